// SPDX-License-Identifier: GPL-2.0
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "atctl/cli/session.h"
#include "lib/base/clock.h"
#include "lib/base/file.h"
#include "lib/base/json.h"
#include "lib/kernel/livepatch.h"
#include "lib/kernel/sysfs.h"

#define DEFAULT_TIMEOUT_S 90
#define MAX_TIMEOUT_S 86400
#define RELEASE_TIMEOUT_S 10 /* a worker drops the patch's hold on the module */
#define PROGRESS_AFTER_S 3
#define POLL_US 50000

static int remove_module(void)
{
	return syscall(SYS_delete_module, AT_MODULE_NAME, O_NONBLOCK) ? -errno : 0;
}

static int explain_stall(double timeout, struct at_error *err)
{
	struct at_transition transition;
	char *holdouts;

	if (!at_livepatch_find_transition("", &transition))
		return at_fail(err, ETIMEDOUT, "timed out after %g s; run 'atctl unload' again",
			       timeout);
	holdouts = at_livepatch_holdouts("", &transition);
	at_error_set(
		err,
		"timed out after %g s: the transition of livepatch %s is held up by %s; it goes on, so wake or end what holds it, then run 'atctl unload' again",
		timeout, transition.patch, holdouts);
	free(holdouts);
	return -ETIMEDOUT;
}

/* Starts the transition unless it is under way. EBUSY is another patch's, which we wait out. */
static int disable_patch(struct at_error *err)
{
	int ret;

	if (!at_file_is("1", AT_SYSFS_PATCH_DIR "/enabled"))
		return 0;
	ret = at_file_write(AT_SYSFS_PATCH_DIR "/enabled", "0");
	if (ret == -EACCES || ret == -EPERM || ret == -EROFS)
		return at_fail(err, -ret,
			       "cannot disable the livepatch: %s; run this as root on the host",
			       strerror(-ret));
	return 0;
}

static int remove_patch(double timeout, struct at_error *err)
{
	const double began = at_clock_seconds();
	bool tell = isatty(STDERR_FILENO);

	while (!access(AT_SYSFS_PATCH_DIR, F_OK)) {
		const double waited = at_clock_seconds() - began;
		int ret = disable_patch(err);

		if (ret)
			return ret;
		if (waited >= timeout)
			return explain_stall(timeout, err);
		if (tell && waited >= PROGRESS_AFTER_S) {
			remark("waiting up to %g s for every task to leave the patch", timeout);
			tell = false;
		}
		usleep(POLL_US);
	}
	return 0;
}

static int remove_released_module(struct at_error *err)
{
	const double deadline = at_clock_seconds() + RELEASE_TIMEOUT_S;
	int ret;

	while ((ret = remove_module()) == -EWOULDBLOCK && at_clock_seconds() < deadline)
		usleep(POLL_US);
	if (ret == -EWOULDBLOCK)
		return at_fail(
			err, EBUSY,
			"the module is still in use; end any program that is reading its entries and try again, or reboot if a transition was forced");
	if (ret && ret != -ENOENT)
		return at_fail(err, -ret, "cannot remove the module: %s", strerror(-ret));
	return 0;
}

static int unload(double timeout, struct at_error *err)
{
	int ret;

	if (access(AT_SYSFS_MODULE_DIR, F_OK))
		return at_module_missing(err);
	/* A disabled patch cannot be enabled again, so first learn whether we may finish the job. */
	ret = remove_module();
	if (ret == -EPERM)
		return at_fail(
			err, EPERM,
			"unloading needs CAP_SYS_MODULE and kernel.modules_disabled=0; run this as root on the host");
	if (!ret)
		return 0;
	ret = remove_patch(timeout, err);
	return ret ? ret : remove_released_module(err);
}

static enum at_exit run_unload(const struct invocation *call, struct at_error *err)
{
	double timeout = DEFAULT_TIMEOUT_S;
	struct json_object *object;

	if (option_number(call, "timeout", 0, MAX_TIMEOUT_S, &timeout, err))
		return AT_EXIT_USAGE;
	if (unload(timeout, err))
		return AT_EXIT_FAILED;
	if (call->json) {
		object = json_object_new_object();
		json_object_object_add(object, "state", at_json_text("unloaded"));
		at_json_print(stdout, object);
	}
	return AT_EXIT_DONE;
}

const struct command unload_command = {
	.name = "unload",
	.summary = "take the hooks off and remove the module",
	.details = "Takes the hooks off, waits until every task has left them, and removes the\n"
		   "module with all its masks. After a time-out it names the tasks that hold the\n"
		   "livepatch's transition up, and can be run again.\n",
	.options = { { "timeout", "SECONDS", "give up waiting after this long (90)" } },
	.run = run_unload,
};
