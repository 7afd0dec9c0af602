// SPDX-License-Identifier: GPL-2.0
/* The benchmark's trace analysis, on traces short enough to work out. */
#include "bench/analysis.h"
#include "lib/machine/mask.h"
#include "support/scratch.h"

/* Two workloads, and a task that belongs to neither. */
enum pid {
	IDLE,
	A1,
	A2,
	A3,
	B1,
	OTHER
};

#define SMT "pack:1 l3:2 core:2 pu:2"
#define THREE_CPUS "pack:1 l3:1 core:3 pu:1"

static struct figures figures;

/* The window is from 100 to 200. A prefers CPU 0 and, from 150, CPU 1 too; B has no mask. */
static void replay(const char *machine, bool confined, struct event *events, size_t count)
{
	struct member members[] = { { A1, 0 }, { A2, 0 }, { A3, 0 }, { B1, 1 } };
	struct mask_change changes[] = { { 0, 0, at_mask_new() }, { 150, 0, at_mask_new() } };
	struct at_topology *topo;
	struct at_error err;

	assert_int_equal(at_topology_synthetic(&topo, machine, &err), 0);
	hwloc_bitmap_set(changes[0].cpus, 0);
	hwloc_bitmap_set_range(changes[1].cpus, 0, 1);
	figures_free(&figures);
	analyse(&(struct recording){ topo, 100, 200, confined, 2, members, ARRAY_SIZE(members),
				     changes, ARRAY_SIZE(changes), events, count },
		&figures);
	hwloc_bitmap_free(changes[0].cpus);
	hwloc_bitmap_free(changes[1].cpus);
	at_topology_free(topo);
}

static void time_is_cut_to_the_window_and_the_mask(void **state AT_UNUSED)
{
	struct event events[] = {
		{ 90, EVENT_PREEMPT, 0, IDLE, A1 },  { 110, EVENT_SLEEP, 0, A1, OTHER },
		{ 130, EVENT_PREEMPT, 1, IDLE, A2 }, { 170, EVENT_SLEEP, 1, A2, IDLE },
		{ 198, EVENT_PREEMPT, 4, IDLE, A1 }, { 250, EVENT_SLEEP, 7, B1, IDLE },
	};

	replay(SMT, false, events, ARRAY_SIZE(events));
	assert_int_equal(figures.workloads[0].cpu_ns, 10 + 40 + 2);
	assert_int_equal(figures.workloads[0].inside_ns, 10 + 20);
	assert_int_equal(figures.workloads[0].room_ns, 10 + 40 + 2);
	assert_int_equal(figures.workloads[0].llc_ns[1], 2);
	assert_int_equal(llcs_touched(&figures.workloads[0], 2), 1);
	/* Only its last switch tells that B ran all along. */
	assert_int_equal(figures.workloads[1].cpu_ns, 100);
	assert_int_equal(figures.workloads[1].inside_ns, 0);
}

static void moves_count_between_llcs_and_switches_between_workloads(void **state AT_UNUSED)
{
	struct event events[] = {
		{ 50, EVENT_PREEMPT, 0, IDLE, B1 },  { 60, EVENT_SLEEP, 0, B1, A1 },
		{ 110, EVENT_SLEEP, 0, A1, OTHER },  { 115, EVENT_SLEEP, 0, OTHER, A2 },
		{ 120, EVENT_PREEMPT, 1, IDLE, B1 }, { 130, EVENT_PREEMPT, 2, IDLE, A1 },
		{ 140, EVENT_SLEEP, 2, A1, IDLE },   { 150, EVENT_PREEMPT, 4, IDLE, A1 },
	};

	replay(SMT, false, events, ARRAY_SIZE(events));
	assert_int_equal(figures.workloads[0].core_takeovers, 0);
	assert_int_equal(figures.workloads[1].core_takeovers, 1);
	assert_int_equal(figures.workloads[0].room_ns, 10 + 35 + 2 * 50);
	assert_int_equal(figures.workloads[0].llc_migrations, 1);
	assert_int_equal(figures.workloads[1].llc_migrations, 0);
	assert_int_equal(llcs_touched(&figures.workloads[0], 2), 2);
}

static void waiting_counts_while_a_usable_cpu_is_idle(void **state AT_UNUSED)
{
	struct event events[] = {
		{ 90, EVENT_PREEMPT, 0, IDLE, A1 },
		{ 105, EVENT_WAKEUP, 0, A1, IDLE }, /* it was still running */
		{ 110, EVENT_WAKEUP, 0, A2, IDLE },
		{ 120, EVENT_PREEMPT, 0, A1, A2 },
		{ 125, EVENT_PREEMPT, 2, IDLE, B1 },
		{ 130, EVENT_WAKEUP, 1, OTHER, IDLE }, /* now no CPU is idle */
		{ 132, EVENT_PREEMPT, 1, IDLE, OTHER },
		{ 140, EVENT_SLEEP, 1, OTHER, IDLE },
		{ 160, EVENT_MIGRATE, 1, A1, IDLE },
		{ 161, EVENT_SLEEP, 2, B1, IDLE },
		{ 165, EVENT_PREEMPT, 1, IDLE, A1 },
		{ 170, EVENT_MIGRATE, 0, A3, IDLE }, /* it is asleep */
	};

	replay(THREE_CPUS, false, events, ARRAY_SIZE(events));
	assert_int_equal(figures.workloads[0].idle_wait_ns, 20 + 20);
	assert_int_equal(figures.wakeup_p99_ns, 10);
	replay(THREE_CPUS, true, events, ARRAY_SIZE(events));
	assert_int_equal(figures.workloads[0].idle_wait_ns, 10);
	assert_int_equal(figures.workloads[0].stranded_wait_ns, 20 + 20);
}

static void the_second_task_sent_to_an_idle_cpu_waits(void **state AT_UNUSED)
{
	struct event events[] = {
		{ 110, EVENT_WAKEUP, 0, B1, IDLE },
		{ 111, EVENT_WAKEUP, 0, A1, IDLE },
		{ 115, EVENT_PREEMPT, 0, IDLE, B1 },
		{ 120, EVENT_SLEEP, 0, B1, A1 },
	};

	replay(THREE_CPUS, false, events, ARRAY_SIZE(events));
	assert_int_equal(figures.workloads[0].idle_wait_ns, 9);
	assert_int_equal(figures.workloads[1].idle_wait_ns, 0);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(time_is_cut_to_the_window_and_the_mask),
		cmocka_unit_test(moves_count_between_llcs_and_switches_between_workloads),
		cmocka_unit_test(waiting_counts_while_a_usable_cpu_is_idle),
		cmocka_unit_test(the_second_task_sent_to_an_idle_cpu_waits),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
