// SPDX-License-Identifier: GPL-2.0
#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "lib/kernel/cgroup.h"
#include "support/scratch.h"

#define USER "/user.slice/user@1000.service"

static struct at_cgroup_tree tree;
static struct at_error err;

static uint64_t inode(const char *path)
{
	char *full = at_format("%s/cg%s", scratch_root(), path);
	struct stat st;

	assert_int_equal(stat(full, &st), 0);
	free(full);
	return st.st_ino;
}

static int setup(void **state)
{
	scratch_setup(state);
	scratch_mkdir("/cg/system.slice/at-web.service");
	scratch_mkdir("/cg/system.slice/_cpu.service");
	scratch_mkdir("/cg/system.slice/system-a\\x2db.slice");
	scratch_mkdir("/cg" USER "/at-web.service");
	scratch_mkdir("/cg" USER "/at-mine.service");
	scratch_mkdir("/cg" USER "/at-twice.service");
	scratch_mkdir("/cg/user.slice/user@1001.service/at-twice.service");
	scratch_mkdir("/cg/odd\x1b\xff");
	scratch_mkdir("/cg-other/x");
	scratch_write("/cg/cgroup.procs", "");
	return at_cgroup_open(&tree, scratch_path("/cg/"), &err);
}

static int teardown(void **state)
{
	at_cgroup_close(&tree);
	return scratch_teardown(state);
}

static void assert_resolves(const char *text, const char *path)
{
	struct at_cgroup cgroup = { 0 };

	if (at_cgroup_resolve(&tree, text, &cgroup, &err))
		assert_string_equal(err.message, path);
	assert_string_equal(cgroup.path, path);
	assert_int_equal(cgroup.id, inode(path));
	free(cgroup.path);
}

static void assert_refused(const char *text, int code, const char *message)
{
	struct at_cgroup cgroup;

	assert_int_equal(at_cgroup_resolve(&tree, text, &cgroup, &err), -code);
	assert_contains(err.message, message);
}

static void paths(void **state AT_UNUSED)
{
	assert_resolves("/", "/");
	assert_resolves(scratch_path("/cg"), "/");
	assert_resolves(scratch_path("/cg/system.slice/"), "/system.slice");
	assert_resolves("/system.slice/at-web.service", "/system.slice/at-web.service");
	assert_resolves("system.slice//at-web.service/..", "/system.slice");
	assert_resolves("0::/system.slice", "/system.slice");
	assert_resolves("/odd\x1b\xff", "/odd\x1b\xff");
	assert_resolves("/odd\\x1b\\xff", "/odd\x1b\xff");
}

/* None of these may come out as the root, whose mask would cover the whole machine. */
static void other_paths_are_refused(void **state AT_UNUSED)
{
	static const char *const texts[] = { "",      ".",
					     "./",    "..",
					     "/nope", "/cgroup.procs",
					     "/tmp",  "/../cg-other/x",
					     "0::",   "at-web.scope" };

	for (size_t i = 0; i < ARRAY_SIZE(texts); i++)
		assert_refused(texts[i], ENOENT, "no such cgroup");
	assert_refused(scratch_path("/cg-other/x"), ENOENT, "no such cgroup");
}

static void units(void **state AT_UNUSED)
{
	assert_resolves("at-web.service", "/system.slice/at-web.service");
	assert_resolves("at-web", "/system.slice/at-web.service");
	assert_resolves("at-mine", USER "/at-mine.service");
	assert_resolves("user@1000.service", USER);
	assert_resolves("cpu.service", "/system.slice/_cpu.service");
	assert_resolves("system-a\\x2db.slice", "/system.slice/system-a\\x2db.slice");
	assert_resolves("-.slice", "/");
	assert_refused("at-twice", ENOTUNIQ, "give the path");
	assert_contains(err.message, "user@1001.service/at-twice.service");
}

/* /proc names another cgroup for this process, as it does in a private cgroup namespace. */
static void processes_and_ids(void **state AT_UNUSED)
{
	char text[64];

	snprintf(text, sizeof(text), "pid:%d", getpid());
	assert_refused(text, ENOENT, "is in no cgroup under");
	scratch_write("/cg" USER "/cgroup.threads", text + strlen("pid:"));
	assert_resolves(text, USER);
	snprintf(text, sizeof(text), "id:%" PRIu64, inode(USER));
	assert_resolves(text, USER);
	assert_refused("pid:99999999", ESRCH, "there is no process 99999999");
	assert_refused("pid:-1", EINVAL, "'pid:-1' needs a number");
	assert_refused("pid:", EINVAL, "needs a number");
	assert_refused("id:99999999999999999999", EINVAL, "needs a number");
}

static void ids_to_paths(void **state AT_UNUSED)
{
	const uint64_t id = inode(USER "/at-mine.service");
	char *name;

	assert_int_equal(at_cgroup_id(&tree, USER "/at-mine.service"), id);
	assert_int_equal(at_cgroup_id(&tree, "/cgroup.procs"), 0);
	assert_null(at_cgroup_path(&tree, id));
	at_cgroup_scan(&tree);
	assert_string_equal(at_cgroup_path(&tree, id), USER "/at-mine.service");
	assert_string_equal(at_cgroup_path(&tree, inode("/")), "/");
	name = at_cgroup_name(&tree, UINT64_MAX);
	assert_string_equal(name, "id:18446744073709551615");
	free(name);
}

static void parents(void **state AT_UNUSED)
{
	char path[] = "/a/b";

	assert_true(at_cgroup_parent(path));
	assert_string_equal(path, "/a");
	assert_true(at_cgroup_parent(path));
	assert_string_equal(path, "/");
	assert_false(at_cgroup_parent(path));
}

static void root_from_the_environment(void **state AT_UNUSED)
{
	setenv(AT_CGROUP_ROOT_ENV, scratch_path("/cg-other"), 1);
	assert_int_equal(at_cgroup_open(&tree, NULL, &err), 0);
	assert_true(at_cgroup_id(&tree, "/x"));
	assert_int_equal(at_cgroup_open(&tree, scratch_path("/nope"), &err), -ENOENT);
	assert_contains(err.message, "/nope' as the cgroup root");
	unsetenv(AT_CGROUP_ROOT_ENV);
}

#define tree_test(test) cmocka_unit_test_setup_teardown(test, setup, teardown)

int main(void)
{
	const struct CMUnitTest tests[] = {
		tree_test(paths),	   tree_test(other_paths_are_refused),
		tree_test(units),	   tree_test(processes_and_ids),
		tree_test(ids_to_paths),   tree_test(root_from_the_environment),
		cmocka_unit_test(parents),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
