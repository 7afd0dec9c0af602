// SPDX-License-Identifier: GPL-2.0
/* What weakens a CPU, when the balancer may take a task from home, and when a mask yields. */
#include "model.h"
#include "sched/capacity.h"
#include "sched/wakeups.h"

struct row {
	const char *name;
	bool want;
	struct scene scene;
	int to;
};

/* clang-format off */
static const struct row veto_rows[] = {
	{ "stay at home", true, { .mask = "4-7", .cpu = 4 }, 0 },
	{ "move at home", false, { .mask = "4-7", .cpu = 4 }, 5 },
	{ "move outside", false, { .mask = "4-7", .cpu = 1 }, 0 },
	{ "leave a dying CPU", false, { .mask = "4", .cpu = 4, .offline = "4" }, 0 },
	{ "leave a weak CPU", false, { .mask = "4", .cpu = 4, .weak = "4" }, 0 },
	{ "a light task stays beside a busy sibling", true, { .mask = "4-7", .cpu = 4, .busy = "5" }, 0 },
	{ "a heavy task leaves it", false, { .mask = "4-7", .cpu = 4, .busy = "5", .task_is_heavy = true }, 0 },
	{ "but not for another", true, { .mask = "4-7", .cpu = 4, .busy = "1,5", .task_is_heavy = true }, 0 },
	{ "a heavy spill keeps its whole core", true, { .mask = "4-7", .cpu = 8, .busy = "1", .task_is_heavy = true }, 0 },
	{ "but not without a preference", false, { .mask = "all", .cpu = 8, .busy = "1", .task_is_heavy = true }, 0 },
	{ "a heavy task leaves a small CPU", false, { .mask = "4-7", .cpu = 4, .small = "4-7", .task_is_heavy = true }, 0 },
	{ "but not for another small one", true, { .mask = "4-7", .cpu = 4, .small = "0-7", .task_is_heavy = true }, 0 },
};
/* clang-format on */

NAME_ROWS(veto_rows);

static void veto(struct kunit *test)
{
	const struct row *row = test->param_value;
	struct model_task *subject = model_load(test, &row->scene);
	struct at_task task;

	KUNIT_EXPECT_EQ(test,
			model_on(0, at_describe(&task, &subject->task, subject->cpu) &&
					    at_had_better_stay(&task, row->to)),
			row->want);
}

static bool is_weak(int cpu)
{
	return !test_bit(cpu, at_machine.strong);
}

/* For a quarter of a second, @task runs on CPU 4 for @busy_us of every 1,000. */
static bool weakens(struct model_task *task, unsigned int busy_us)
{
	int i;

	for (i = 0; i < 250; i++) {
		model_enqueue(task, 4);
		model.now_ns += busy_us * NSEC_PER_USEC;
		model_dequeue(task);
		model.now_ns += (1000 - busy_us) * NSEC_PER_USEC;
	}
	return is_weak(4);
}

static void bound_work_weakens_a_cpu(struct kunit *test)
{
	const struct scene pinned = { .mask = "0", .allowed = "4" };

	KUNIT_EXPECT_TRUE(test, weakens(model_load(test, &pinned), 100));
	KUNIT_EXPECT_FALSE_MSG(test, weakens(model_load(test, &pinned), 30), "too little of it");
}

static void work_that_can_step_aside_does_not(struct kunit *test)
{
	const struct scene steered = { .mask = "4", .allowed = "4,8" };
	const struct scene background = { .allowed = "4", .task_is_background = true };

	KUNIT_EXPECT_FALSE(test, weakens(model_load(test, &(struct scene){}), 500));
	KUNIT_EXPECT_FALSE(test, weakens(model_load(test, &steered), 500));
	KUNIT_EXPECT_FALSE(test, weakens(model_load(test, &background), 500));
}

static void one_long_run_does_not(struct kunit *test)
{
	model_dequeue(model_load(test, &(struct scene){ .allowed = "4", .cpu = 4, .runs = true }));
	KUNIT_EXPECT_FALSE(test, is_weak(4));
}

static bool interrupts_weaken(struct kunit *test, bool raised_by_task)
{
	int i;

	model_load(test, &(struct scene){ .busy = "4" });
	for (i = 0; i < HZ / 4; i++) {
		model.now_ns += TICK_NSEC;
		model.rqs[4].interrupt_ns += TICK_NSEC / 4;
		if (raised_by_task)
			model_on(4, (at_on_softirq_raise(NULL, 0), 0));
		model_tick(4, false);
	}
	return is_weak(4);
}

static void interrupts_weaken_a_cpu_unless_its_tasks_cause_them(struct kunit *test)
{
	KUNIT_EXPECT_TRUE(test, interrupts_weaken(test, false));
	KUNIT_EXPECT_FALSE(test, interrupts_weaken(test, true));
}

static void an_idle_cpu_recovers_at_anothers_ticks(struct kunit *test)
{
	model_load(test, &(struct scene){ .busy = "0", .weak = "4" });
	model.rqs[4].realtime_util = SCHED_CAPACITY_SCALE / 32;
	model_tick(0, false);
	KUNIT_EXPECT_TRUE_MSG(test, is_weak(4), "between the two limits");
	model.rqs[4].realtime_util = 0;
	model_tick(0, false);
	KUNIT_EXPECT_FALSE(test, is_weak(4));
}

static void tick_for_a_while(void)
{
	int i;

	for (i = 0; i < 256; i++)
		model_tick(4, false);
}

/* After ticks with these loads, one CPU at home comes free. Does a waking task still get it? */
static bool steers(struct kunit *test, const char *busy, const char *crowded, unsigned long home,
		   unsigned long away)
{
	const struct scene scene = {
		.mask = "4-7", .cpu = 4, .runs = true, .busy = busy, .crowded = crowded
	};
	struct model_task *task = model_new_task(model_load(test, &scene));
	int cpu;

	for_each_possible_cpu(cpu)
		model.rqs[cpu].load = cpu / 4 == 1 ? home : away;
	tick_for_a_while();
	model_dequeue(model_running(5));
	return model_wake(task, AT_WF_TTWU, 0) == 5;
}

static void a_mask_yields_if_it_would_change_shares(struct kunit *test)
{
	KUNIT_EXPECT_FALSE(test, steers(test, "5-7", "0-3,8-15", 1200, 1000));
	KUNIT_EXPECT_FALSE(test, steers(test, "5-7", "0-3,8-15", 1000, 1200));
	KUNIT_EXPECT_TRUE_MSG(test, steers(test, "5-7", "0-3,8-15", 1150, 1000),
			      "the loads are alike");
	KUNIT_EXPECT_TRUE_MSG(test, steers(test, "5-7", "0-3,8-14", 9000, 1000), "a CPU is free");
	KUNIT_EXPECT_TRUE_MSG(test, steers(test, "0-3,5-15", NULL, 9000, 1000), "nobody waits");
}

static void a_mask_that_yields_moves_nobody_until_there_is_room(struct kunit *test)
{
	struct model_task *spill;

	KUNIT_ASSERT_FALSE(test, steers(test, "5-7", "0-3,8-15", 2000, 1000));
	spill = model_new_task(model_running(4));
	model_dequeue(model_running(0));
	model_dequeue(model_running(0));
	model_enqueue(spill, 0);
	model_pass_us(1000);
	KUNIT_EXPECT_EQ(test, model_move(0, AT_PULL_BACK), AT_NO_CPU);
	tick_for_a_while();
	KUNIT_EXPECT_EQ(test, model_move(0, AT_PULL_BACK), 5);
}

static struct kunit_case cases[] = {
	KUNIT_CASE_PARAM(veto, veto_rows_gen_params),
	KUNIT_CASE(bound_work_weakens_a_cpu),
	KUNIT_CASE(work_that_can_step_aside_does_not),
	KUNIT_CASE(one_long_run_does_not),
	KUNIT_CASE(interrupts_weaken_a_cpu_unless_its_tasks_cause_them),
	KUNIT_CASE(an_idle_cpu_recovers_at_anothers_ticks),
	KUNIT_CASE(a_mask_yields_if_it_would_change_shares),
	KUNIT_CASE(a_mask_that_yields_moves_nobody_until_there_is_room),
	{},
};

static struct kunit_suite suite = {
	.name = "affinity_tailor_capacity",
	.test_cases = cases,
	.exit = model_unload,
};

kunit_test_suite(suite);
