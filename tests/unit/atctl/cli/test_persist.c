// SPDX-License-Identifier: GPL-2.0
#include <errno.h>
#include <stdlib.h>

#include "agent/config/sources.h"
#include "atctl/cli/persist.h"
#include "lib/base/file.h"
#include "lib/kernel/alias.h"
#include "support/scratch.h"

#define OWN "/conf.d/zz-atctl.conf"
#define WEB "/system.slice/web.service"

static struct at_error err;

static int setup(void **state)
{
	scratch_setup(state);
	setenv(AT_HOST_ROOT_ENV, scratch_root(), 1);
	return setenv(AT_CONFIG_ENV, scratch_path("/conf"), 1);
}

/* atctl's file, less the comment on its first line. */
static const char *saved(void)
{
	static char text[1024];

	at_file_read(text, sizeof(text), "%s", scratch_path(OWN));
	return strchrnul(text, '\n');
}

static bool is_fixed(const char *path)
{
	char *origin = persist_find_origin(path);
	const bool fixed = origin;

	free(origin);
	return fixed;
}

static void a_mask_is_saved_replaced_and_removed(void **state AT_UNUSED)
{
	assert_int_equal(persist_mask(WEB, "0", -1, PERSIST_TRY, &err), 0);
	assert_string_equal(saved(), "");
	assert_int_equal(persist_mask(WEB, "0", 500, PERSIST_WRITE, &err), 0);
	assert_string_equal(saved(), "\n\n[workload]\nmatch = " WEB "\ncpus = 0\nwait-us = 500");
	assert_int_equal(persist_mask(WEB, "core:0", -1, PERSIST_WRITE, &err), 0);
	assert_string_equal(saved(), "\n\n[workload]\nmatch = " WEB "\ncpus = core:0");
	assert_int_equal(persist_no_mask(WEB, "pid:1", &err), 0);
	assert_string_equal(saved(), "");
	assert_int_equal(persist_no_mask(WEB, "web", &err), -ENOENT);
}

static void a_stopped_service_is_found_by_name(void **state AT_UNUSED)
{
	assert_int_equal(persist_mask(WEB, "0", -1, PERSIST_WRITE, &err), 0);
	assert_int_equal(persist_mask("/other/web.service", "0", -1, PERSIST_WRITE, &err), 0);
	assert_int_equal(persist_no_mask(NULL, "web", &err), -ENOTUNIQ);
	assert_int_equal(persist_no_mask(NULL, "/other/web.service", &err), 0);
	assert_true(is_fixed(WEB));
	assert_int_equal(persist_no_mask(NULL, "web", &err), 0);
	assert_false(is_fixed(WEB));
}

static void a_pod_is_saved_by_name(void **state AT_UNUSED)
{
	scratch_mkdir("/var/log/pods/shop_web-0_12");
	scratch_mkdir("/var/log/pods/shop_web-0_34");
	assert_int_equal(persist_mask("/kubepods/pod12", "0", -1, PERSIST_WRITE, &err), 0);
	assert_true(is_fixed("/kubepods/pod34"));
}

static void a_name_stays_one_name_or_is_refused(void **state AT_UNUSED)
{
	static const char *const names[] = { "/a*",  "/b, /c",	 "/d ;e #f",
					     "/[g]", "/h\\x2di", "/\"j\"" };
	char *too_long = at_format("/%0200d", 0);

	for (size_t i = 0; i < ARRAY_SIZE(names); i++)
		assert_int_equal(persist_mask(names[i], "0", -1, PERSIST_WRITE, &err), 0);
	assert_int_equal(persist_mask("/k\nsteer = no", "0", -1, PERSIST_WRITE, &err), -EINVAL);
	assert_int_equal(persist_mask("/\xff", "0", -1, PERSIST_WRITE, &err), -EINVAL);
	assert_int_equal(persist_mask(too_long, "0", -1, PERSIST_WRITE, &err), -EINVAL);
	assert_int_equal(persist_mask("/", "0", -1, PERSIST_WRITE, &err), -EINVAL);
	for (size_t i = 0; i < ARRAY_SIZE(names); i++)
		assert_true(is_fixed(names[i]));
	assert_false(is_fixed("/ab") || is_fixed("/c") || is_fixed("/d") || is_fixed("/g"));
	free(too_long);
}

static void others_files_are_overruled_and_never_edited(void **state AT_UNUSED)
{
	scratch_write("/conf", "[module]\nenabled = no\n[workload]\nmatch = web\ncpus = 0\n");
	assert_int_equal(persist_no_mask(WEB, "web", &err), 0);
	assert_int_equal(persist_enabled(true, &err), 0);
	assert_string_equal(saved(), "\n\n[module]\nenabled = yes\n\n[workload]\nmatch = " WEB
				     "\ncpus = auto");
	scratch_write("/conf.d/zzz.conf",
		      "[module]\nenabled = yes\n[workload]\nmatch = web\ncpus = 0\n");
	assert_int_equal(persist_enabled(false, &err), -EEXIST);
	assert_int_equal(persist_mask(WEB, "0", -1, PERSIST_WRITE, &err), -EEXIST);
	assert_contains(err.message, "zzz.conf:3 overrules it");
}

static void the_switch_leaves_the_masks(void **state AT_UNUSED)
{
	assert_int_equal(persist_mask(WEB, "0", -1, PERSIST_WRITE, &err), 0);
	assert_int_equal(persist_enabled(false, &err), 0);
	assert_contains(saved(), "[module]\nenabled = no\n");
	assert_int_equal(persist_enabled(true, &err), 0);
	assert_string_equal(saved(), "\n\n[workload]\nmatch = " WEB "\ncpus = 0");
}

static void settings_added_by_hand_are_not_lost(void **state AT_UNUSED)
{
	scratch_write(OWN, "[agent]\npercentile = 90\n");
	assert_int_equal(persist_enabled(false, &err), -EINVAL);
	assert_string_equal(saved(), "\npercentile = 90");
}

#define persist_test(test) cmocka_unit_test_setup_teardown(test, setup, scratch_teardown)

int main(void)
{
	const struct CMUnitTest tests[] = {
		persist_test(a_mask_is_saved_replaced_and_removed),
		persist_test(a_stopped_service_is_found_by_name),
		persist_test(a_pod_is_saved_by_name),
		persist_test(a_name_stays_one_name_or_is_refused),
		persist_test(others_files_are_overruled_and_never_edited),
		persist_test(the_switch_leaves_the_masks),
		persist_test(settings_added_by_hand_are_not_lost),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
