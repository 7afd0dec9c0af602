// SPDX-License-Identifier: GPL-2.0
/* Who is grouped with whom, when, and for how long. */
#include "support/model.h"

static bool grouped(const char *a, const char *b)
{
	const uint64_t id = fake_workload(a)->group.id;

	return id && id == fake_workload(b)->group.id;
}

static void tick(void)
{
	for (size_t i = 0; i < host.workloads.count; i++)
		model_run(host.workloads.items[i]->cgroup.path, 1, 1);
	model_tick();
}

static void talk(int seconds, uint32_t there, uint32_t back)
{
	while (seconds--) {
		model_wake("/a", "/b", there);
		model_wake("/b", "/a", back);
		tick();
	}
}

static void start(void)
{
	fake_start("/a");
	fake_start("/b");
	fake_start("/c");
	talk(5, 0, 0);
}

static void talkers_are_grouped_in_three_seconds_and_it_is_said(AT_UNUSED void **state)
{
	start();
	talk(2, 300, 200);
	assert_false(grouped("/a", "/b"));
	talk(1, 300, 200);
	assert_true(grouped("/a", "/b"));
	assert_int_equal(fake_workload("/c")->group.id, 0);
	assert_true(hwloc_bitmap_isequal(model_mask("/a"), model_mask("/b")));
	assert_false(hwloc_bitmap_intersects(model_mask("/a"), model_mask("/c")));
	assert_int_equal(fake_workload("/a")->group.partner, fake_workload("/b")->cgroup.id);
	assert_contains(fake_log(), "/a: grouped with /b: they wake each other 500 times a second");
}

static void they_part_after_the_shrink_delay(AT_UNUSED void **state)
{
	start();
	talk(10, 300, 300);
	talk(59, 0, 0);
	assert_true(grouped("/a", "/b"));
	talk(1, 0, 0);
	assert_false(grouped("/a", "/b"));
	assert_false(hwloc_bitmap_intersects(model_mask("/a"), model_mask("/b")));
	assert_contains(fake_log(), "/b: no longer in a group");
	assert_int_equal(model.talk.count, 0);
}

static void their_times_follow_the_interval(AT_UNUSED void **state)
{
	fake_configure("interval-ms = 20");
	start();
	/* The module has counted too few of these for the threshold, as the masks are so new. */
	talk(2, 100, 100);
	assert_false(grouped("/a", "/b"));
	talk(1, 100, 100);
	assert_true(grouped("/a", "/b"));
	talk(59, 0, 0);
	assert_true(grouped("/a", "/b"));
	talk(1, 0, 0);
	assert_false(grouped("/a", "/b"));
}

static void talk_near_the_threshold_does_not_flap(AT_UNUSED void **state)
{
	start();
	talk(3, 13, 13);
	for (int round = 0; round < 20; round++) {
		talk(7, 7, 7);
		assert_true(grouped("/a", "/b"));
		talk(5, 0, 0);
		assert_true(grouped("/a", "/b"));
	}
}

/* Has /a, which is woken @own_wakeups times a second, wake /b, which uses @b_cpus. */
static bool grouped_one_way(uint32_t own_wakeups, double b_cpus)
{
	start();
	for (int second = 0; second < 20; second++) {
		model_wake("/a", "/a", own_wakeups);
		model_wake("/a", "/b", second < 5 ? 0 : 900);
		model_run("/a", 2, 1);
		model_run("/b", b_cpus, 1);
		model_tick();
	}
	return grouped("/a", "/b");
}

static void one_way_traffic_is_not_talk(AT_UNUSED void **state)
{
	assert_false(grouped_one_way(500, 1));
}

static void unless_it_is_a_saturated_servers_answers(AT_UNUSED void **state)
{
	assert_true(grouped_one_way(6, 0.6));
}

static void a_busy_workloads_log_is_no_such_answer(AT_UNUSED void **state)
{
	assert_false(grouped_one_way(6, 0.05));
}

/* The module samples, so a rare message can look like many for a second. */
static void stray_samples_neither_start_talk_nor_prolong_it(AT_UNUSED void **state)
{
	start();
	for (int round = 0; round < 10; round++) {
		talk(5, 1, 1);
		talk(1, 64, 64);
		assert_false(grouped("/a", "/b"));
	}
	talk(3, 64, 64);
	assert_true(grouped("/a", "/b"));
	for (int round = 0; round < 10; round++) {
		talk(5, 1, 1);
		talk(1, 64, 64);
	}
	assert_false(grouped("/a", "/b"));
}

static void talk_is_weighed_against_cpu_time(AT_UNUSED void **state)
{
	start();
	for (int second = 0; second < 10; second++) {
		model_run("/a", 3, 1);
		talk(1, 20, 20);
	}
	assert_false(grouped("/a", "/b"));
	talk(3, 20, 20);
	assert_true(grouped("/a", "/b"));
}

static void and_against_all_of_a_workloads_wakeups(AT_UNUSED void **state)
{
	start();
	for (int second = 0; second < 20; second++) {
		model_wake("/a", "/a", 50000);
		model_wake("/b", "/b", 50000);
		talk(1, second < 5 ? 0 : 100, second < 5 ? 0 : 100);
	}
	assert_false(grouped("/a", "/b"));
}

static void rates_of_one_pair_add_up(AT_UNUSED void **state)
{
	start();
	for (int second = 0; second < 3; second++) {
		model_wake("/a", "/b", 7);
		model_wake("/b", "/a", 7);
		talk(1, 7, 7);
	}
	assert_near(fake_workload("/a")->group.wakeups, 28);
}

static void hints_force_and_forbid(AT_UNUSED void **state)
{
	fake_configure("[workload]\nmatch = a\ngroup = none\n"
		       "[workload]\nmatch = b\nmatch = c\ngroup = shop\n");
	start();
	talk(10, 300, 300);
	assert_int_equal(fake_workload("/a")->group.id, 0);
	assert_true(grouped("/b", "/c") && fake_workload("/c")->group.hinted);
	assert_contains(fake_log(), "/c: in the group 'shop', by a hint");
}

static void the_operators_entry_outranks_a_group(AT_UNUSED void **state)
{
	start();
	talk(5, 300, 300);
	model_set("/a", "12-15", AT_OWNER_OPERATOR);
	talk(1, 300, 300);
	assert_int_equal(fake_workload("/a")->group.id, 0);
	assert_int_equal(fake_workload("/b")->group.id, 0);
}

static void a_group_ends_with_its_member(AT_UNUSED void **state)
{
	start();
	talk(5, 300, 300);
	fake_remove("/a");
	model_tick();
	assert_int_equal(fake_workload("/b")->group.id, 0);
	assert_int_equal(model.talk.count, 0);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		model_test(talkers_are_grouped_in_three_seconds_and_it_is_said),
		model_test(they_part_after_the_shrink_delay),
		model_test(their_times_follow_the_interval),
		model_test(talk_near_the_threshold_does_not_flap),
		model_test(one_way_traffic_is_not_talk),
		model_test(unless_it_is_a_saturated_servers_answers),
		model_test(a_busy_workloads_log_is_no_such_answer),
		model_test(stray_samples_neither_start_talk_nor_prolong_it),
		model_test(talk_is_weighed_against_cpu_time),
		model_test(and_against_all_of_a_workloads_wakeups),
		model_test(rates_of_one_pair_add_up),
		model_test(hints_force_and_forbid),
		model_test(the_operators_entry_outranks_a_group),
		model_test(a_group_ends_with_its_member),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
