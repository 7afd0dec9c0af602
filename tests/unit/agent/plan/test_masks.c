// SPDX-License-Identifier: GPL-2.0
/* The agent's decisions, against a model of the module's table, on 4 LLCs of 4 CPUs. */
#include <sched.h>

#include "agent/steer/changes.h"
#include "lib/machine/mask.h"
#include "support/model.h"

/* Runs for @seconds with every workload using @cpus, and returns how many changes were sent. */
static size_t run(int seconds, double cpus)
{
	size_t sent = 0;

	while (seconds--) {
		for (size_t i = 0; i < host.workloads.count; i++)
			fake_burn(host.workloads.items[i]->cgroup.path, cpus);
		sent += model_tick();
	}
	return sent;
}

static void assert_within(const char *path, const char *list)
{
	hwloc_bitmap_t cpus = at_mask_new();

	hwloc_bitmap_list_sscanf(cpus, list);
	assert_non_null(model_entry(path));
	assert_true(hwloc_bitmap_isincluded(model_mask(path), cpus));
	hwloc_bitmap_free(cpus);
}

static void the_first_mask_follows_three_samples(AT_UNUSED void **state)
{
	fake_start("/a");
	assert_int_equal(run(3, 2), 0);
	assert_int_equal(run(1, 2), 1);
	assert_in_range(model_size("/a"), 2, 4);
	assert_contains(fake_log(), ": first mask (demand 2.00)\n");
}

static void a_short_window_is_warm_when_full(AT_UNUSED void **state)
{
	fake_configure("window-samples = 1\n");
	fake_start("/a");
	assert_int_equal(run(2, 2), 1);
}

static void steady_demand_only_renews(AT_UNUSED void **state)
{
	fake_start("/a");
	run(4, 2);
	fake_log();
	assert_int_equal(run(100, 2), 10);
	assert_string_equal(fake_log(), "");
}

static void growth_is_followed_at_once_and_explained(AT_UNUSED void **state)
{
	fake_start("/a");
	run(4, 2);
	fake_log();
	run(1, 6.5);
	assert_in_range(model_size("/a"), 7, 8);
	assert_contains(fake_log(), "demand grew (demand 6.50)");
}

static void the_operators_entry_covers_what_is_below(AT_UNUSED void **state)
{
	fake_start("/db.slice/pg.service");
	fake_start("/own");
	fake_start("/web");
	run(4, 2);
	model_set("/db.slice", "0-7", AT_OWNER_OPERATOR);
	model_set("/own", "8-11", AT_OWNER_OPERATOR);
	run(1, 2);
	assert_null(model_entry("/db.slice/pg.service"));
	assert_within("/web", "12-15");
	assert_contains(fake_log(), "-> none: the operator's entry covers it");

	model_set("/db.slice", "", AT_OWNER_OPERATOR);
	run(1, 2);
	assert_within("/db.slice/pg.service", "0-7,12-15");
	assert_int_equal(model_entry("/own")->owner, AT_OWNER_OPERATOR);
}

static void an_entry_on_the_root_covers_everything(AT_UNUSED void **state)
{
	fake_start("/a");
	model_set("/", "0-3", AT_OWNER_OPERATOR);
	assert_int_equal(run(10, 1), 0);
}

static void a_restart_adopts_masks_and_removes_strays(AT_UNUSED void **state)
{
	fake_start("/a");
	fake_start("/b");
	fake_start("/init.scope");
	model_set("/a", "8-15", AT_OWNER_AGENT);
	model_set("/b", "4-5", AT_OWNER_AGENT);
	model_set("/init.scope", "0", AT_OWNER_AGENT);
	run(30, 1);
	assert_cpus(model_mask("/a"), "8-15");
	assert_cpus(model_mask("/b"), "4-5");
	assert_null(model_entry("/init.scope"));
	assert_contains(fake_log(), "/a: none -> 8-15: adopted the mask in force\n");
}

/* Under systemd every restart has a newcomer: the agent's own cgroup. */
static void a_newcomer_does_not_upset_adopted_masks(AT_UNUSED void **state)
{
	fake_start("/a");
	fake_start("/new");
	model_set("/a", "8-15", AT_OWNER_AGENT);
	run(30, 0.1);
	assert_cpus(model_mask("/a"), "8-15");
}

static void lost_entries_come_back_unchanged(AT_UNUSED void **state)
{
	fake_start("/a");
	fake_start("/b");
	run(4, 2);
	fake_log();
	model_clear();
	assert_int_equal(at_changes_count_lost(&host.workloads, &model.table), 2);
	assert_int_equal(run(1, 2), 2);
	assert_int_equal(at_changes_count_lost(&host.workloads, &model.table), 0);
	assert_string_equal(fake_log(), "");

	model_clear();
	fake_remove("/b");
	assert_int_equal(at_changes_count_lost(&host.workloads, &model.table), 1);
}

static void reserved_isolated_and_forbidden_cpus_stay_out(AT_UNUSED void **state)
{
	fake_configure("reserved-cpus = 0-5\n");
	hwloc_bitmap_set_range(model.machine.isolated, 12, 15);
	fake_start("/big");
	fake_start("/pinned");
	fake_write("/pinned", "cpuset.cpus.effective", "4-7\n");
	run(4, 2);
	assert_within("/big", "6-11");
	assert_within("/pinned", "6-7");
	assert_int_equal(model.load.capacity, 6);
}

static void reserving_every_cpu_leaves_no_mask(AT_UNUSED void **state)
{
	fake_start("/a");
	run(4, 1);
	fake_configure("reserved-cpus = 0-15\n");
	run(1, 1);
	assert_int_equal(model.table.count, 0);
}

static void hints_and_quota_size_the_mask(AT_UNUSED void **state)
{
	fake_configure("[workload]\nmatch = roomy\nmin-cpus = 7\n"
		       "[workload]\nmatch = calm\npercentile = 50\n");
	fake_start("/roomy");
	fake_start("/calm");
	fake_start("/capped");
	fake_write("/capped", "cpu.max", "200000 100000\n");
	run(10, 1);
	assert_in_range(model_size("/roomy"), 7, 8);
	run(1, 6);
	assert_float_equal(model.load.demand, 6 + 1 + 2, 1e-6);
}

static void a_reload_can_withdraw_a_mask(AT_UNUSED void **state)
{
	fake_start("/a");
	run(4, 1);
	fake_configure("[workload]\nmatch = a\nsteer = no\n");
	run(1, 1);
	assert_int_equal(model.table.count, 0);
	assert_contains(fake_log(), "-> none: it is now left alone");
}

static void names_stay_text_in_the_log(AT_UNUSED void **state)
{
	fake_start("/a\n\x1b[2J%n\xff");
	run(4, 1);
	assert_contains(fake_log(), "/a\\x0a\\x1b[2J%n\\xff: none -> ");
}

static void real_time_work_gets_no_mask(AT_UNUSED void **state)
{
	const pid_t thread = fake_thread("/rt", "0-15", SCHED_FIFO);

	for (int second = 0; second < 5; second++) {
		fake_run(thread, 1);
		model_tick();
	}
	assert_null(model_entry("/rt"));
	assert_contains(fake_workload("/rt")->why, "real-time");
}

static void every_workload_says_why(AT_UNUSED void **state)
{
	fake_start("/a");
	run(1, 1);
	assert_string_equal(fake_workload("/a")->why, "it has too few samples yet");
	run(10, 1);
	assert_string_equal(fake_workload("/a")->why, "first mask (demand 1.00)");
	fake_remove("/a");
	model_tick();
	assert_int_equal(at_workloads_mask_changes(&host.workloads), 2);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		model_test(the_first_mask_follows_three_samples),
		model_test(a_short_window_is_warm_when_full),
		model_test(steady_demand_only_renews),
		model_test(growth_is_followed_at_once_and_explained),
		model_test(the_operators_entry_covers_what_is_below),
		model_test(an_entry_on_the_root_covers_everything),
		model_test(a_restart_adopts_masks_and_removes_strays),
		model_test(a_newcomer_does_not_upset_adopted_masks),
		model_test(lost_entries_come_back_unchanged),
		model_test(reserved_isolated_and_forbidden_cpus_stay_out),
		model_test(reserving_every_cpu_leaves_no_mask),
		model_test(hints_and_quota_size_the_mask),
		model_test(a_reload_can_withdraw_a_mask),
		model_test(names_stay_text_in_the_log),
		model_test(real_time_work_gets_no_mask),
		model_test(every_workload_says_why),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
