// SPDX-License-Identifier: GPL-2.0
/* The files of the configuration, and what they do on a host. */
#include <errno.h>
#include <stdlib.h>

#include "agent/config/sources.h"
#include "agent/config/unmatched.h"
#include "agent/steer/fixed.h"
#include "lib/base/file.h"
#include "lib/kernel/alias.h"
#include "support/scratch.h"

static struct at_cgroup_tree tree;
static struct at_config config;
static struct at_error err;

static int setup(void **state)
{
	scratch_setup(state);
	scratch_mkdir("/cg/system.slice/nginx.service/worker");
	scratch_mkdir("/cg/system.slice/postgresql@15-main.service");
	scratch_mkdir("/cg/kubepods/pod12");
	scratch_mkdir("/var/log/pods/shop_web-0_12");
	setenv(AT_HOST_ROOT_ENV, scratch_root(), 1);
	return at_cgroup_open(&tree, scratch_path("/cg"), &err);
}

static int teardown(void **state)
{
	at_config_free(&config);
	at_cgroup_close(&tree);
	return scratch_teardown(state);
}

static int load(void)
{
	at_config_free(&config);
	at_config_init(&config);
	return at_sources_read(&config, scratch_path("/conf"), false, &err);
}

static void configure(const char *text)
{
	scratch_write("/conf", text);
	assert_int_equal(load(), 0);
}

static void drop_ins_follow_in_order_of_name(void **state AT_UNUSED)
{
	scratch_write("/conf.d/20-b.conf", "percentile = 20\n");
	scratch_write("/conf.d/10-a.conf", "percentile = 10\nwindow-samples = 10\n");
	scratch_write("/conf.d/30-c.conf.dpkg-old", "rubbish\n");
	scratch_write("/conf.d/.#30-c.conf", "rubbish\n");
	assert_int_equal(load(), 0);
	assert_true(config.percentile == 20);
	configure("percentile = 5\nwindow-samples = 5\ninterval-ms = 500\n");
	assert_true(config.percentile == 20 && config.window_samples == 10);
	assert_int_equal(config.interval_ms, 500);
}

static void an_error_elsewhere_does_not_hide_the_off_switch(void **state AT_UNUSED)
{
	scratch_write("/conf.d/a.conf", "\nrubbish\n");
	scratch_write("/conf.d/b.conf", "[module]\nenabled = no\n[workload]\nmatch = /\n");
	assert_int_equal(load(), -EINVAL);
	assert_contains(err.message, "/conf.d/a.conf:2: ");
	assert_true(at_tunables_disable(&config.module));
}

static void the_stamp_follows_the_files_that_are_watched(void **state AT_UNUSED)
{
	const uint64_t all = at_sources_stamp(scratch_path("/conf"), true);
	const uint64_t persisted = at_sources_stamp(scratch_path("/conf"), false);

	scratch_write("/conf.d/a.conf", "\n");
	assert_int_not_equal(at_sources_stamp(scratch_path("/conf"), true), all);
	assert_int_equal(at_sources_stamp(scratch_path("/conf"), false), persisted);
	scratch_write("/conf.d/zz-atctl.conf", "\n");
	assert_int_not_equal(at_sources_stamp(scratch_path("/conf"), false), persisted);
}

static void keep_message(const char *message, void *data)
{
	snprintf(data, sizeof(err.message), "%s", message);
}

static void a_pattern_matches_or_is_named_with_a_guess(void **state AT_UNUSED)
{
	static const char *const cases[][2] = {
		{ "nginx", "" },
		{ "/system.slice/nginx", "" },
		{ "nginx.service, postgresql@*", "" },
		{ "pod:shop/web-*", "" },
		{ "pod:*/web-0", "" },
		{ "ngin",
		  "conf:1: 'ngin' matches no cgroup now; did you mean '/system.slice/nginx.s" },
		{ "Nginx.service", "did you mean '/system.slice/nginx.service'?" },
		{ "/nginx.service", "did you mean '/system.slice/nginx.service'?" },
		{ "0::/system.slice", "matches no cgroup now; did you mean '/system.slice'?" },
		{ "postgresql.service",
		  "did you mean '/system.slice/postgresql@15-main.service'?" },
		{ "shop/web-0", "did you mean 'pod:shop/web-0'?" },
		{ "nginx|redis", "put commas between names" },
		{ "nginx, gone", "'gone' matches no cgroup now" },
	};

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		char *text = at_format("[workload]\nmatch = %s\nsteer = no\n", cases[i][0]);
		struct at_error said = { "" };

		configure(text);
		at_unmatched_find(&config.rules, &tree, keep_message, said.message);
		assert_contains(said.message, cases[i][1]);
		assert_int_equal(!*said.message, !*cases[i][1]);
		free(text);
	}
}

static void expect_fixed(const char *text, const char *path)
{
	struct at_fixed_masks masks;

	configure(text);
	masks = at_fixed_find(&config.rules, &tree);
	assert_int_equal(masks.count, path != NULL);
	if (path) {
		assert_string_equal(masks.items[0].cgroup.path, path);
		assert_int_equal(masks.items[0].cgroup.id, at_cgroup_id(&tree, path));
	}
	at_fixed_free(&masks);
}

static void a_fixed_mask_is_for_the_cgroup_that_matches(void **state AT_UNUSED)
{
	expect_fixed("[workload]\nmatch = nginx\ncpus = 0\n", "/system.slice/nginx.service");
	expect_fixed("[workload]\nmatch = /*/*/worker\ncpus = 0\n",
		     "/system.slice/nginx.service/worker");
	expect_fixed("[workload]\nmatch = pod:shop/*\ncpus = 0\n", "/kubepods/pod12");
	expect_fixed("[workload]\nmatch = nginx\ncpus = 0\n[workload]\nmatch = n*\ncpus = auto\n",
		     NULL);
	scratch_write("/conf", "[workload]\nmatch = a\ncpus = 8191\n");
	assert_int_equal(load(), -EINVAL);
	assert_contains(err.message, "conf:3: this machine has no CPU 8191");
}

static void tunables_never_switch_steering_on(void **state AT_UNUSED)
{
	const char *root = scratch_root();

	scratch_write(AT_SYSFS_DIR "/enabled", "0");
	scratch_write(AT_SYSFS_DIR "/scan_limit", "1");
	configure("[module]\nenabled = yes\nscan-limit = 8\n");
	assert_int_equal(at_tunables_apply(&config.module, root, &err), 0);
	assert_true(at_file_is("0", "%s" AT_SYSFS_DIR "/enabled", root));
	assert_true(at_file_is("8", "%s" AT_SYSFS_DIR "/scan_limit", root));

	scratch_write(AT_SYSFS_DIR "/enabled", "1");
	configure("[module]\nenabled = no\nbrief-waker-us = 1\n");
	assert_int_equal(at_tunables_apply_changes(&config.module, &config.module, root, &err), 0);
	assert_true(at_file_is("1", "%s" AT_SYSFS_DIR "/enabled", root));
	assert_int_equal(at_tunables_apply(&config.module, root, &err), -ENOENT);
	assert_contains(err.message, "too old to have brief_waker_us");
	assert_true(at_file_is("0", "%s" AT_SYSFS_DIR "/enabled", root));
}

static void efficiency_cores_are_named_unless_some_are(void **state AT_UNUSED)
{
	const char *root = scratch_root();

	configure("");
	scratch_write(AT_SYSFS_DIR "/small_cpus", "\n");
	assert_int_equal(at_tunables_apply(&config.module, root, &err), 0);
	assert_true(at_file_is("", "%s" AT_SYSFS_DIR "/small_cpus", root));
	scratch_write("/sys/devices/cpu_atom/cpus", "16-23\n");
	assert_int_equal(at_tunables_apply(&config.module, root, &err), 0);
	assert_true(at_file_is("16-23", "%s" AT_SYSFS_DIR "/small_cpus", root));
	scratch_write(AT_SYSFS_DIR "/small_cpus", "20-23\n");
	assert_int_equal(at_tunables_apply(&config.module, root, &err), 0);
	assert_true(at_file_is("20-23", "%s" AT_SYSFS_DIR "/small_cpus", root));
}

#define host_test(test) cmocka_unit_test_setup_teardown(test, setup, teardown)

int main(void)
{
	const struct CMUnitTest tests[] = {
		host_test(drop_ins_follow_in_order_of_name),
		host_test(an_error_elsewhere_does_not_hide_the_off_switch),
		host_test(the_stamp_follows_the_files_that_are_watched),
		host_test(a_pattern_matches_or_is_named_with_a_guess),
		host_test(a_fixed_mask_is_for_the_cgroup_that_matches),
		host_test(tunables_never_switch_steering_on),
		host_test(efficiency_cores_are_named_unless_some_are),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
