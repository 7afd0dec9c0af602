// SPDX-License-Identifier: GPL-2.0
/* Waits at home, from the choice of a queue to their end. */
#include "model.h"
#include "sched/wait.h"

/* The running tasks are the scene's spills, which are at home here. A spill would go to CPU 0. */
struct row {
	const char *name;
	int want;
	struct scene scene;
	u32 wait_us;
};

#define WAITERS .mask = "4-7", .wait_us = 900, .spill_mask = "4-7"
#define PATIENT WAITERS, .spill = "4-7", .spill_wait_us = 900

/* clang-format off */
static const struct row rows[] = {
	{ "wait on the previous CPU", 6, { .cpu = 6, PATIENT }, 900 },
	{ "the shorter wait counts", 4, { WAITERS, .spill = "4-7", .spill_wait_us = 100 }, 100 },
	{ "the shorter wait is its own", 4, { WAITERS, .spill = "4-7", .spill_wait_us = 5000 }, 900 },
	{ "not behind a task without a wait", 0, { WAITERS, .spill = "4-7" } },
	{ "not behind a task without a mask", 0, { WAITERS, .busy = "4-7" } },
	{ "not behind a task that cannot be moved", 0, { PATIENT, .spill_allowed = "4-7" } },
	{ "never third", 7, { PATIENT, .busy = "4-6" }, 900 },
	{ "not behind one that is on its way", 5, { PATIENT, .claimed = "4" }, 900 },
	{ "not on a weak CPU", 6, { PATIENT, .weak = "4-5" }, 900 },
	{ "not if the LLC has room", 6,
	  { .mask = "4-5", .wait_us = 900, .spill = "4-5", .spill_mask = "4-5", .spill_wait_us = 900 } },
	{ "not if no CPU is free", STOCK, { PATIENT, .busy = "0-3,8-15" } },
};
/* clang-format on */

NAME_ROWS(rows);

static void choice(struct kunit *test)
{
	const struct row *row = test->param_value;

	KUNIT_ASSERT_EQ(test, model_wake(model_load(test, &row->scene), AT_WF_TTWU, 0), row->want);
	if (row->want >= 0)
		KUNIT_EXPECT_EQ(test, at_cpu(row->want)->wait_us, row->wait_us);
}

static struct model_task *wait_on_4(struct kunit *test)
{
	struct model_task *task = model_load(test, &(struct scene){ PATIENT });

	KUNIT_ASSERT_EQ(test, model_wake(task, AT_WF_TTWU, 0), 4);
	model_enqueue(task, 4);
	return task;
}

static bool holds(struct model_task *waiter)
{
	struct at_task task;

	return model_on(0, at_describe(&task, &waiter->task, waiter->cpu) && at_wait_holds(&task));
}

/* Even with all other moves switched off, and just after one. */
static void a_wait_ends_on_time(struct kunit *test)
{
	struct model_task *task = wait_on_4(test);

	at_machine.pullback_interval_ms = 0;
	KUNIT_EXPECT_EQ(test, model_pass_us(899), 0);
	KUNIT_EXPECT_TRUE(test, holds(task));
	at_cpu(4)->move.next_ns = model.now_ns + 1000;
	KUNIT_EXPECT_EQ(test, model_pass_us(1), 1);
	KUNIT_EXPECT_PTR_EQ(test, model_running(4), task);
	KUNIT_EXPECT_FALSE(test, holds(task));
	model_pass_us(100);
	KUNIT_EXPECT_FALSE(test, hrtimer_is_queued(&at_cpu(4)->wait_timer));
}

static void a_queue_that_has_gone_costs_no_move(struct kunit *test)
{
	wait_on_4(test);
	model_pass_us(500);
	model_dequeue(model_running(4));
	KUNIT_EXPECT_EQ(test, model_pass_us(2000), 0);
}

static void the_timer_does_not_give_up(struct kunit *test)
{
	struct model_task *task = wait_on_4(test), *running = model_running(4);

	running->realtime = true;
	KUNIT_EXPECT_EQ(test, model_pass_us(50000), 0);
	running->realtime = false;
	KUNIT_EXPECT_EQ(test, model_pass_us(4000), 1);
	KUNIT_EXPECT_PTR_EQ(test, model_running(4), task);
}

static void an_idle_cpu_at_home_ends_a_wait(struct kunit *test)
{
	struct model_task *task = wait_on_4(test), *running = model_running(4);

	model_dequeue(model_running(6));
	KUNIT_EXPECT_EQ(test, model_run_stoppers(), 1);
	KUNIT_EXPECT_EQ(test, running->cpu, 6);
	KUNIT_EXPECT_PTR_EQ(test, model_running(4), task);
}

static void a_burst_breaks_up_the_queues_and_stops_waits(struct kunit *test)
{
	struct model_task *task = wait_on_4(test), *last = model_new_task(task);
	int cpu;

	for (cpu = 5; cpu < 8; cpu++) {
		KUNIT_ASSERT_EQ(test, model_wake(last, AT_WF_TTWU, 0), cpu);
		model_enqueue(model_new_task(task), cpu);
	}
	KUNIT_EXPECT_EQ(test, model_wake(last, AT_WF_TTWU, 0), 0);
	KUNIT_EXPECT_EQ(test, model_pass_us(1), 4);

	model_pass_us(4 * 900 - 2);
	KUNIT_EXPECT_FALSE(test, in_range(model_wake(last, AT_WF_TTWU, 0), 4, 4));
	model_pass_us(1);
	KUNIT_EXPECT_EQ(test, model_wake(last, AT_WF_TTWU, 0), 4);
}

static struct kunit_case cases[] = {
	KUNIT_CASE_PARAM(choice, rows_gen_params),
	KUNIT_CASE(a_wait_ends_on_time),
	KUNIT_CASE(a_queue_that_has_gone_costs_no_move),
	KUNIT_CASE(the_timer_does_not_give_up),
	KUNIT_CASE(an_idle_cpu_at_home_ends_a_wait),
	KUNIT_CASE(a_burst_breaks_up_the_queues_and_stops_waits),
	{},
};

static struct kunit_suite suite = {
	.name = "affinity_tailor_wait",
	.test_cases = cases,
	.exit = model_unload,
};

kunit_test_suite(suite);
