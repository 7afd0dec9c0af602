// SPDX-License-Identifier: GPL-2.0
/* Sampling and reviews, while cgroups and the clock misbehave. */
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>

#include "support/fake_cgroups.h"

static void use_is_cpu_time_over_real_time(AT_UNUSED void **state)
{
	fake_start("/a");
	fake_burn("/a", 5000);
	fake_tick(1);
	assert_int_equal(fake_workload("/a")->demand.count, 0);
	fake_burn("/a", 2.5);
	fake_tick(1);
	assert_near(fake_workload("/a")->use, 2.5);
}

static void a_late_tick_is_one_true_sample(AT_UNUSED void **state)
{
	fake_start("/a");
	fake_tick(1);
	fake_burn("/a", 2 * 3600);
	fake_tick(3600);
	assert_near(fake_workload("/a")->use, 2);
	assert_int_equal(fake_workload("/a")->demand.count, 1);
}

static void an_early_tick_loses_no_time(AT_UNUSED void **state)
{
	fake_start("/a");
	fake_tick(1);
	fake_burn("/a", 0.01);
	fake_tick(0.001);
	assert_int_equal(fake_workload("/a")->demand.count, 0);
	fake_burn("/a", 0.99);
	fake_tick(0.999);
	assert_near(fake_workload("/a")->use, 1);
}

static int clock_reads;

/* The second look at the clock comes 0.4 s late, and the workload has run on meanwhile. */
static double stalling_clock(void)
{
	if (++clock_reads == 2) {
		host.now += 0.4;
		fake_burn("/a", 0.4);
	}
	return host.now;
}

static void a_stall_within_a_reading_skews_nothing(AT_UNUSED void **state)
{
	struct at_error err;

	fake_start("/a");
	fake_tick(1);
	fake_burn("/a", 1);
	host.now++;
	host.workloads.metering.clock = stalling_clock;
	assert_int_equal(at_workloads_sample(&host.workloads, &host.config, 16, &err), 0);
	assert_near(fake_workload("/a")->use, 1);
}

static void a_jumping_counter_makes_no_absurd_sample(AT_UNUSED void **state)
{
	fake_start("/a");
	fake_tick(1);
	fake_burn("/a", 86400);
	fake_tick(1);
	assert_near(fake_workload("/a")->use, 16);
	fake_burn("/a", -100);
	fake_tick(1);
	assert_int_equal(fake_workload("/a")->demand.count, 1);
}

static void a_reused_name_starts_afresh(AT_UNUSED void **state)
{
	fake_start("/a");
	fake_tick(1);
	fake_burn("/a", 8);
	fake_tick(1);
	fake_remove("/a");
	fake_start("/a");
	fake_tick(1);
	fake_burn("/a", 1);
	fake_tick(1);
	assert_int_equal(host.workloads.count, 1);
	assert_near(at_demand_predict(&fake_workload("/a")->demand, 100), 1);
}

/* Without a descriptor of its own, a workload is read by name, and the name may be another's. */
static void cgroups_may_change_between_walk_and_read(AT_UNUSED void **state)
{
	struct at_error err;

	host.workloads.metering.spare_fds = 0;
	fake_start("/gone");
	fake_start("/reused");
	fake_tick(1);
	fake_remove("/gone");
	fake_remove("/reused");
	fake_start("/reused");
	fake_burn("/reused", 3);
	host.now++;
	assert_int_equal(at_workloads_sample(&host.workloads, &host.config, 16, &err), 0);
	assert_int_equal(host.workloads.items[0]->demand.count, 0);
	assert_int_equal(host.workloads.items[1]->demand.count, 0);
}

static void one_unreadable_file_spares_the_rest(AT_UNUSED void **state)
{
	struct at_error err;

	fake_start("/bad");
	fake_start("/good");
	fake_tick(1);
	fake_write("/bad", "cpu.stat", "usage_usec many\n");
	fake_burn("/good", 1);
	host.now++;
	assert_int_equal(at_workloads_sample(&host.workloads, &host.config, 16, &err), -EBADMSG);
	assert_contains(err.message, "/bad/cpu.stat");
	assert_near(fake_workload("/good")->use, 1);
}

static void thousands_of_cgroups_fit_few_descriptors(AT_UNUSED void **state)
{
	struct rlimit old;
	char path[32];

	getrlimit(RLIMIT_NOFILE, &old);
	assert_int_equal(setrlimit(RLIMIT_NOFILE, &(struct rlimit){ 128, old.rlim_max }), 0);
	host.workloads.metering.spare_fds = 64;
	for (int i = 0; i < 3000; i++) {
		snprintf(path, sizeof(path), "/s%d.service", i);
		fake_start(path);
	}
	fake_tick(1);
	for (size_t i = 0; i < host.workloads.count; i++)
		fake_burn(host.workloads.items[i]->cgroup.path, i / 1000.0);
	fake_tick(1);
	setrlimit(RLIMIT_NOFILE, &old);

	assert_int_equal(host.workloads.count, 3000);
	for (size_t i = 0; i < host.workloads.count; i++)
		assert_near(host.workloads.items[i]->use, i / 1000.0);
	at_workloads_free(&host.workloads);
	assert_int_equal(host.workloads.metering.spare_fds, 64);
}

static void a_cgroup_of_short_jobs_keeps_its_place(AT_UNUSED void **state)
{
	fake_start("/jobs");
	fake_tick(1);
	fake_stop("/jobs");
	for (int second = 0; second < 30; second++) {
		fake_burn("/jobs", 0.5);
		fake_tick(1);
	}
	assert_int_equal(fake_workload("/jobs")->demand.count, 30);

	hwloc_bitmap_set(fake_workload("/jobs")->mask, 3);
	for (int second = 0; second < 20; second++)
		fake_tick(1);
	assert_null(fake_workload("/jobs"));
	assert_string_equal(fake_log(), "/jobs: 3 -> none: it has no processes left\n");
}

static void a_changed_cpuset_is_noticed(AT_UNUSED void **state)
{
	fake_start("/a");
	fake_write("/a", "cpuset.cpus.effective", "0-15\n");
	for (int second = 0; second < 5 + AT_REVIEW_TICKS; second++) {
		if (second == 5)
			fake_write("/a", "cpuset.cpus.effective", "4-7\n");
		fake_tick(1);
	}
	assert_cpus(fake_workload("/a")->limits.allowed, "4-7");
}

static void reviews_and_lingering_follow_the_interval(AT_UNUSED void **state)
{
	fake_configure("interval-ms = 20");
	fake_start("/a");
	for (int tick = 0; tick < 5; tick++)
		fake_tick(0.02);
	fake_write("/a", "cpuset.cpus.effective", "4-7\n");
	for (int tick = 0; tick <= AT_REVIEW_TICKS; tick++) {
		fake_burn("/a", 0.02);
		fake_tick(0.02);
	}
	assert_cpus(fake_workload("/a")->limits.allowed, "4-7");
	fake_stop("/a");
	for (int tick = 1; tick <= 16; tick++) {
		assert_true(tick > 10 || fake_workload("/a"));
		fake_tick(0.02);
	}
	assert_null(fake_workload("/a"));
}

static size_t count_narrowed(void)
{
	size_t narrowed = 0;

	for (size_t i = 0; i < host.workloads.count; i++)
		narrowed += host.workloads.items[i]->limits.allowed != NULL;
	return narrowed;
}

static void tick_with_30_busy(void)
{
	for (size_t i = 0; i < 30; i++)
		fake_burn(host.workloads.items[i]->cgroup.path, 0.5);
	fake_tick(1);
}

static void among_many_only_the_idle_wait_for_their_review(AT_UNUSED void **state)
{
	char path[32];

	for (int i = 0; i < 300; i++) {
		snprintf(path, sizeof(path), "/s%d.service", i);
		fake_start(path);
	}
	for (int second = 0; second < 4; second++)
		fake_tick(1);
	tick_with_30_busy();
	tick_with_30_busy(); /* the shorter period starts with the sample that finds them busy */
	fake_write("", "cpuset.cpus.effective", "4-7\n");
	for (int second = 1; second <= AT_IDLE_REVIEW_TICKS; second++) {
		tick_with_30_busy();
		if (second != AT_REVIEW_TICKS)
			continue;
		for (size_t i = 0; i < 30; i++)
			assert_cpus(host.workloads.items[i]->limits.allowed, "4-7");
		assert_in_range(count_narrowed(), 30, 150);
	}
	assert_int_equal(count_narrowed(), 300);
	assert_in_range(host.workloads.items[0]->demand.count, 64, 65);
	assert_in_range(host.workloads.items[299]->demand.count, 34, 35);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		fake_host_test(use_is_cpu_time_over_real_time),
		fake_host_test(a_late_tick_is_one_true_sample),
		fake_host_test(an_early_tick_loses_no_time),
		fake_host_test(a_stall_within_a_reading_skews_nothing),
		fake_host_test(a_jumping_counter_makes_no_absurd_sample),
		fake_host_test(a_reused_name_starts_afresh),
		fake_host_test(cgroups_may_change_between_walk_and_read),
		fake_host_test(one_unreadable_file_spares_the_rest),
		fake_host_test(thousands_of_cgroups_fit_few_descriptors),
		fake_host_test(a_cgroup_of_short_jobs_keeps_its_place),
		fake_host_test(a_changed_cpuset_is_noticed),
		fake_host_test(reviews_and_lingering_follow_the_interval),
		fake_host_test(among_many_only_the_idle_wait_for_their_review),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
