// SPDX-License-Identifier: GPL-2.0
/* atctl set */
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include "atctl/cli/persist.h"
#include "lib/base/file.h"
#include "lib/kernel/sysfs.h"
#include "lib/machine/mask.h"
#include "lib/machine/topology.h"
#include "show.h"

struct wish {
	hwloc_bitmap_t mask;
	long wait_us; /* negative if not given */
};

/* The CPUs of @mask that a file's CPU list leaves out: none if there is no such file. */
static hwloc_bitmap_t not_listed(hwloc_const_bitmap_t mask, const char *dir, const char *file)
{
	hwloc_bitmap_t rest = at_mask_new();

	if (!at_file_read_cpus(rest, "%s/%s", dir, file))
		hwloc_bitmap_andnot(rest, mask, rest);
	return rest;
}

/* Frees @cpus. */
static void remark_unused(hwloc_bitmap_t cpus, const char *why)
{
	char *list = at_mask_format(cpus);

	if (*list)
		remark("the mask is set, but CPU %s will not be preferred while %s", list, why);
	free(list);
	hwloc_bitmap_free(cpus);
}

/* The nearest cgroup in which the cpuset controller is on has the CPUs that apply. */
static hwloc_bitmap_t outside_cpuset(const struct session *session, hwloc_const_bitmap_t mask)
{
	char *path = at_must(strdup(session->cgroup.path));
	hwloc_bitmap_t rest = at_mask_new();

	do {
		if (!at_file_read_cpus(rest, "%s%s/cpuset.cpus.effective", session->tree.mount,
				       path)) {
			hwloc_bitmap_andnot(rest, mask, rest);
			break;
		}
	} while (at_cgroup_parent(path));
	free(path);
	return rest;
}

static void remark_on_mask(const struct session *session, hwloc_const_bitmap_t mask)
{
	hwloc_bitmap_t offline = not_listed(mask, AT_CPU_DIR, "online");
	hwloc_bitmap_t isolated = at_mask_new(), rest = at_mask_new();

	hwloc_bitmap_andnot(rest, mask, offline);
	at_file_read_cpus(isolated, AT_CPU_DIR "/isolated");
	hwloc_bitmap_and(isolated, isolated, rest);
	hwloc_bitmap_andnot(rest, rest, isolated);
	remark_unused(offline, "offline");
	remark_unused(isolated, "isolated");
	remark_unused(outside_cpuset(session, rest), "outside the cgroup's cpuset");
	hwloc_bitmap_free(rest);
}

static int save(const struct session *session, const struct wish *wish, enum persist_mode mode,
		struct at_error *err)
{
	if (!option_text(session->call, "persist"))
		return 0;
	return persist_mask(session->cgroup.path, session->call->operands[1], (int)wish->wait_us,
			    mode, err);
}

static int set(struct session *session, void *data, struct at_error *err)
{
	const struct wish *wish = data;
	const struct at_change change = { session->cgroup.id, wish->mask, MAX(wish->wait_us, 0) };
	int ret = at_module_check_mask(wish->mask, err) ?: save(session, wish, PERSIST_TRY, err);

	if (!ret)
		ret = at_client_set(session->client, AT_OWNER_OPERATOR, &change, err);
	if (!ret)
		ret = save(session, wish, PERSIST_WRITE, err);
	if (ret)
		return ret;
	remark_on_mask(session, wish->mask);
	return session->call->json ? show_cgroup(session, err) : 0;
}

static enum at_exit run_set(const struct invocation *call, struct at_error *err)
{
	struct wish wish = { at_mask_new(), -1 };
	int ret = option_integer(call, "wait-us", 0, AT_MAX_WAIT_US, &wish.wait_us, err) ?:
			  at_mask_parse(call->operands[1], NULL, wish.mask, err);
	enum at_exit status = ret == -EINVAL ? AT_EXIT_USAGE : AT_EXIT_FAILED;

	if (!ret)
		status = exit_status(session_run(call, set, &wish, err));
	hwloc_bitmap_free(wish.mask);
	return status;
}

const struct command set_command = {
	.name = "set",
	.operands = { "CGROUP", "MASK" },
	.summary = "give a cgroup and its descendants preferred CPUs",
	.details =
		"The mask is a hint: tasks run elsewhere when its CPUs are busy. It stays until\n"
		"it is cleared or the cgroup or the module goes. With --persist, the agent sets\n"
		"it again whenever the cgroup appears. Either way, it plans around it.\n"
		"\n" CGROUP_HELP "\n"
		"MASK is a CPU list (3 or 0-3,8), hex after 0x (0xf0 or 0xff,00000000), or hwloc\n"
		"places (l3:2 or numa:1).\n",
	.options = { { "wait-us", "N", "queue in the mask for up to N microseconds (0)" },
		     PERSIST_OPTION },
	.run = run_set,
};
