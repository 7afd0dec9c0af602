// SPDX-License-Identifier: GPL-2.0
/* What becomes of masks that do not hold. */
#include <sched.h>
#include <stdio.h>

#include "support/model.h"

static double stall_seconds;

static void run(int ticks, double residency, double pressure)
{
	const double interval = at_config_seconds(&host.config, 1);
	char text[96];

	while (ticks--) {
		stall_seconds += pressure * interval;
		snprintf(text, sizeof(text), "some avg10=0.00 avg60=0.00 avg300=0.00 total=%.0f\n",
			 stall_seconds * 1e6);
		fake_write("/a", "cpu.pressure", text);
		/* Two of its threads do the work, which model_run() books. */
		fake_run(1, interval);
		fake_run(2, interval);
		fake_work("/a", -2 * interval);
		model_run("/a", 2, residency);
		model_tick();
	}
}

static const struct at_feedback *feedback(void)
{
	return &fake_workload("/a")->feedback;
}

static int ticks_until_withdrawn(bool withdrawn)
{
	int ticks = 0;

	for (; ticks < 1000 && (feedback()->withdrawn != AT_FAULT_NONE) != withdrawn; ticks++)
		run(1, 0.1, 0);
	return ticks;
}

static void start(double pressure)
{
	for (int i = 0; i < 12; i++)
		fake_thread("/a", "0-15", SCHED_OTHER);
	run(6, 1, pressure);
	assert_int_equal(model_size("/a"), 4);
	fake_log();
}

static void a_passing_dip_changes_nothing(AT_UNUSED void **state)
{
	start(0);
	for (int round = 0; round < 10; round++) {
		run(4, 0.1, 0);
		run(4, 0.9, 0);
	}
	assert_string_equal(fake_log(), "");
}

static void a_mask_that_bursts_outgrow_is_grown_for_a_while(AT_UNUSED void **state)
{
	start(0);
	run(8, 0.3, 0);
	assert_contains(fake_log(), "/a: residency is 0.30, so it asks for more CPUs");
	assert_contains(fake_workload("/a")->why, "its bursts need more CPUs");
	run(600, 0.7, 0);
	assert_int_equal(model_size("/a"), 8);
	assert_int_equal(feedback()->withdrawals, 0);
	run(400, 0.7, 0);
	assert_int_equal(model_size("/a"), 4);
}

/* Another workload spills onto it, so that load is not foreign. */
static void a_mask_that_others_fill_is_moved(AT_UNUSED void **state)
{
	start(0);
	assert_cpus(model_mask("/a"), "0-3");
	fake_start("/b");
	for (int second = 0; second < 9; second++) {
		fake_work("/b", 3);
		model_occupy("0-3", 3);
		run(1, 0.3, 0);
	}
	assert_contains(fake_log(), "/a: residency is 0.30, so it asks for other CPUs");
	assert_true(hwloc_bitmap_first(model_mask("/a")) > 3);
}

static void withdrawals_and_remedies_follow_the_interval(AT_UNUSED void **state)
{
	fake_configure("interval-ms = 250");
	start(0);
	assert_in_range(ticks_until_withdrawn(true), 18, 24);
	assert_contains(fake_log(), "withdrawn for 15 s");
	assert_int_equal(ticks_until_withdrawn(false), 60);
	run(8, 0.3, 0);
	run(600, 0.7, 0);
	assert_int_equal(model_size("/a"), 8);
	run(400, 0.7, 0);
	assert_int_equal(model_size("/a"), 4);
}

static void what_nothing_helps_is_withdrawn_and_tried_ever_later(AT_UNUSED void **state)
{
	start(0);
	assert_in_range(ticks_until_withdrawn(true), 18, 24);
	assert_null(model_entry("/a"));
	assert_int_equal(feedback()->withdrawn, AT_FAULT_RESIDENCY);
	assert_contains(fake_log(), "-> none: withdrawn for 60 s: residency is 0.10");
	run(10, 0.1, 0);
	assert_contains(fake_workload("/a")->why, "withdrawn for 60 s");
	assert_int_equal(ticks_until_withdrawn(false), 50);
	assert_int_equal(model_size("/a"), 4);
	ticks_until_withdrawn(true);
	assert_int_equal(ticks_until_withdrawn(false), 120);

	run(900, 1, 0);
	ticks_until_withdrawn(true);
	assert_int_equal(ticks_until_withdrawn(false), 60);
	assert_int_equal(feedback()->withdrawals, 3);
}

static void a_saturated_machine_does_not_churn(AT_UNUSED void **state)
{
	start(0);
	for (int second = 0; second < 120; second++) {
		model_occupy("0-15", 13);
		run(1, 0.2, 0.9);
		assert_int_equal(feedback()->remedies, 0);
	}
	assert_int_equal(feedback()->withdrawals, 0);
}

static void wait_in_a_full_mask(int seconds)
{
	while (seconds--) {
		for (int cpu = 0; model_mask("/a") && cpu < MODEL_CPUS; cpu++)
			model.busy[cpu] = hwloc_bitmap_isset(model_mask("/a"), cpu);
		run(1, 1, 0.6);
	}
}

static void pressure_that_came_with_the_mask_counts(AT_UNUSED void **state)
{
	start(0.1);
	wait_in_a_full_mask(40);
	assert_int_equal(feedback()->withdrawn, AT_FAULT_PRESSURE);
	assert_contains(fake_log(), "CPU pressure is 0.60, against 0.10 without a mask");
}

static void pressure_that_was_there_before_does_not(AT_UNUSED void **state)
{
	start(0.5);
	wait_in_a_full_mask(40);
	assert_int_equal(feedback()->remedies + feedback()->withdrawals, 0);
}

static void nor_does_pressure_beside_idle_cpus_of_the_mask(AT_UNUSED void **state)
{
	start(0);
	run(40, 1, 0.6);
	assert_string_equal(fake_log(), "");
}

static void nor_that_of_a_quota(AT_UNUSED void **state)
{
	start(0);
	fake_write("/a", "cpu.max", "200000 100000\n");
	run(AT_REVIEW_TICKS, 1, 0);
	wait_in_a_full_mask(40);
	assert_int_equal(feedback()->remedies + feedback()->withdrawals, 0);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		model_test(a_passing_dip_changes_nothing),
		model_test(a_mask_that_bursts_outgrow_is_grown_for_a_while),
		model_test(a_mask_that_others_fill_is_moved),
		model_test(withdrawals_and_remedies_follow_the_interval),
		model_test(what_nothing_helps_is_withdrawn_and_tried_ever_later),
		model_test(a_saturated_machine_does_not_churn),
		model_test(pressure_that_came_with_the_mask_counts),
		model_test(pressure_that_was_there_before_does_not),
		model_test(nor_does_pressure_beside_idle_cpus_of_the_mask),
		model_test(nor_that_of_a_quota),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
