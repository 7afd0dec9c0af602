// SPDX-License-Identifier: GPL-2.0
/* Moves of running tasks, from their cause to the stopper. */
#include "model.h"
#include "sched/move.h"

/* The subject runs. @want is where it ends, and @spill_at where the scene's spill does, if it moves. */
struct row {
	const char *name;
	enum at_reason reason;
	int want;
	struct scene scene;
	int spill_at;
};

#define HEAVY .task_is_heavy = true
#define SPILL_ON_4 .spill = "4", .spill_mask = "9"

/* clang-format off */
static const struct row rows[] = {
	{ "no pull at home", AT_PULL_BACK, 4, { .mask = "4-7", .cpu = 4 } },
	{ "pull to an idle core", AT_PULL_BACK, 6, { .mask = "4-7", .busy = "4" } },
	{ "pull within the LLC", AT_PULL_BACK, 6, { .mask = "0-3,6", .cpu = 7 } },
	{ "no pull from a whole CPU to background work", AT_PULL_BACK, 0, { .mask = "4", .background = "4" } },
	{ "pull from background work to more of it", AT_PULL_BACK, 4, { .mask = "4", .background = "0,4" } },
	{ "no pull to a full home", AT_PULL_BACK, 0, { .mask = "4-7", .busy = "4-7" } },
	{ "no pull against affinity", AT_PULL_BACK, 0, { .mask = "4-7", .allowed = "0" } },
	{ "no pull to a throttled CPU", AT_PULL_BACK, 6, { .mask = "4-6", .throttled = "4-5" } },
	{ "no pull off an isolated CPU", AT_PULL_BACK, 0, { .mask = "4", .isolated = "0" } },
	{ "no pull to a weak CPU", AT_PULL_BACK, 0, { .mask = "4", .weak = "4" } },
	{ "no pull from one weak CPU to another", AT_PULL_BACK, 0, { .mask = "4", .weak = "all" } },
	{ "no idle pull to a weak CPU", AT_IDLE_PULL, 0, { .mask = "4", .busy = "0", .weak = "4" } },
	{ "no pull of a heavy task beside a busy sibling", AT_PULL_BACK, 0, { .mask = "4-5", .busy = "4", HEAVY } },
	{ "unless it has one already", AT_PULL_BACK, 5, { .mask = "4-5", .busy = "1,4", HEAVY } },
	{ "a heavy task is not its own busy sibling", AT_PULL_BACK, 1, { .mask = "1", HEAVY } },
	{ "no pull of a heavy task to a small core", AT_PULL_BACK, 0,
	  { .mask = "4-7", SPILL_ON_4, .small = "4-15", HEAVY } },
	{ "a heavy task goes home from another small core", AT_PULL_BACK, 4,
	  { .mask = "4-7", .cpu = 8, .busy = "0-3", .small = "4-15", HEAVY } },

	{ "an idle CPU before a swap", AT_PULL_BACK, 5, { .mask = "4-5", SPILL_ON_4 } },
	{ "a swap", AT_PULL_BACK, 4, { .mask = "4", .cpu = 1, .busy = "9", SPILL_ON_4 }, 1 },
	{ "a swap on a full machine", AT_PULL_BACK, 4, { .mask = "4", .cpu = 1, .busy = "0,2-3,5-15", SPILL_ON_4 }, 1 },
	{ "the spill goes to its own home", AT_PULL_BACK, 4, { .mask = "4", SPILL_ON_4 }, 9 },
	{ "the spill passes over its weak home", AT_PULL_BACK, 4, { .mask = "4", .cpu = 1, SPILL_ON_4, .weak = "9" }, 1 },
	{ "no swap for a throttled task", AT_PULL_BACK, 0, { .mask = "4", SPILL_ON_4, .throttled = "4" } },
	{ "no swap to a throttled CPU", AT_PULL_BACK, 0, { .mask = "4", SPILL_ON_4, .spill_throttled = "0,9" } },
	{ "no swap to a weak CPU", AT_PULL_BACK, 0, { .mask = "4", SPILL_ON_4, .weak = "0" } },
	{ "no swap for a weak CPU", AT_PULL_BACK, 0, { .mask = "4", SPILL_ON_4, .weak = "4" } },
	{ "no swap that gives a heavy spill a busy sibling", AT_PULL_BACK, 0,
	  { .mask = "4", .busy = "1", SPILL_ON_4, .spill_is_heavy = true } },
	{ "background evicts no foreground", AT_PULL_BACK, 0, { .mask = "4", SPILL_ON_4, .task_is_background = true } },
	{ "background evicts its own kind", AT_PULL_BACK, 4,
	  { .mask = "4", SPILL_ON_4, .task_is_background = true, .spill_is_background = true }, 9 },
	{ "no eviction from a shared home", AT_PULL_BACK, 0, { .mask = "4", .spill = "4", .spill_mask = "4,9" } },
	{ "no eviction against affinity", AT_PULL_BACK, 0, { .mask = "4", .busy = "9", SPILL_ON_4, .spill_allowed = "4,9" } },
	{ "no eviction of a task without a home", AT_PULL_BACK, 0, { .mask = "4", SPILL_ON_4, .offline = "9" } },
	{ "no swap from a queue", AT_PULL_BACK, 0, { .mask = "4", .busy = "0", SPILL_ON_4 } },
	{ "no swap into a queue", AT_PULL_BACK, 0, { .mask = "4", .busy = "4", SPILL_ON_4 } },

	{ "a push out of a queue", AT_PUSH, 1, { .mask = "0-1", .busy = "0" } },
	{ "a push minds throttling", AT_PUSH, 9, { .mask = "0-1", .busy = "0", .throttled = "1-8,10-15" } },
	{ "a push out of a queue may take a weak CPU", AT_PUSH, 1, { .mask = "0", .busy = "0,2-15", .weak = "1" } },
	{ "background work is no queue", AT_PUSH, 0, { .mask = "0", .background = "0" } },
	{ "but it is for its own kind", AT_PUSH, 2, { .mask = "0", .background = "0", .task_is_background = true } },
	{ "a push off a weak CPU", AT_PUSH, 2, { .mask = "0", .weak = "0" } },
	{ "no push among weak CPUs", AT_PUSH, 0, { .mask = "0", .weak = "all" } },
	{ "a push from a busy sibling", AT_PUSH, 2, { .mask = "0-1", .busy = "1", HEAVY } },
	{ "a light task stays beside one", AT_PUSH, 0, { .mask = "0-1", .busy = "1" } },
	{ "no push to another busy sibling", AT_PUSH, 0, { .mask = "0-1", .busy = "1-15:1/2", HEAVY } },
	{ "a push to a large core", AT_PUSH, 0, { .mask = "4-7", .cpu = 4, .small = "4-15", HEAVY } },
	{ "no push among small cores", AT_PUSH, 4, { .mask = "4-7", .cpu = 4, .busy = "0-3", .small = "4-15", HEAVY } },
};
/* clang-format on */

NAME_ROWS(rows);

static struct model_task *start(struct kunit *test, struct scene scene)
{
	scene.runs = true;
	return model_load(test, &scene);
}

static void move(struct kunit *test)
{
	const struct row *row = test->param_value;
	struct model_task *task = start(test, row->scene), *spill = model_running(4);
	const bool moves = row->want != row->scene.cpu;

	KUNIT_EXPECT_EQ(test, model_move(task->cpu, row->reason), moves ? row->want : AT_NO_CPU);
	KUNIT_EXPECT_EQ(test, model_run_stoppers(), moves + !!row->spill_at);
	KUNIT_EXPECT_EQ(test, task->cpu, row->want);
	if (row->scene.spill)
		KUNIT_EXPECT_EQ(test, spill->cpu, row->spill_at ?: 4);
}

/* Starts a pull-back from CPU 0 to CPU 4, and leaves its stopper about to decide. */
static struct model_task *start_stopper(struct kunit *test)
{
	struct model_task *task = start(test, (struct scene){ .mask = "4,6" });

	KUNIT_ASSERT_EQ(test, model_move(0, AT_PULL_BACK), 4);
	model_wake_stoppers();
	return task;
}

static void expect_end(struct kunit *test, const struct model_task *task, int cpu)
{
	model_run_stoppers();
	KUNIT_EXPECT_EQ(test, task->cpu, cpu);
	KUNIT_EXPECT_EQ(test, task->entry->counters->pullbacks, cpu != 0);
}

static void the_stopper_decides_again(struct kunit *test)
{
	struct model_task *task = start_stopper(test);

	KUNIT_EXPECT_EQ_MSG(test, model_wake(model_new_task(task), AT_WF_TTWU, 1), 4,
			    "a wakeup has the better right");
	expect_end(test, task, 6);

	task = start_stopper(test);
	task->throttled[4] = true;
	expect_end(test, task, 6);

	task = start_stopper(test);
	__clear_bit(4, task->allowed.bits);
	model_enqueue(model_new_task(NULL), 6);
	expect_end(test, task, 0);

	task = start_stopper(test);
	model_dequeue(task);
	expect_end(test, task, 0);

	task = start_stopper(test);
	task->realtime = true;
	expect_end(test, task, 0);

	task = start_stopper(test);
	at_machine.pullback_interval_ms = 0;
	expect_end(test, task, 0);
}

static void the_second_half_of_a_swap_decides_again(struct kunit *test)
{
	struct model_task *task =
		start(test, (struct scene){ .mask = "4", .busy = "9", SPILL_ON_4 });
	struct model_task *spill = model_running(4);

	model_move(0, AT_PULL_BACK);
	model_wake_stoppers();
	spill->throttled[0] = true;
	expect_end(test, task, 0);
	KUNIT_EXPECT_EQ(test, spill->cpu, 4);
}

/* Each reason would move the task, if the last move from its CPU were not so recent. */
static void all_reasons_share_the_guard_and_the_rate_limit(struct kunit *test)
{
	static const enum at_reason reasons[] = { AT_PULL_BACK, AT_IDLE_PULL, AT_EVICTION,
						  AT_PUSH };
	int i;

	for (i = 0; i < ARRAY_SIZE(reasons); i++) {
		struct model_task *task = start(test, (struct scene){ .mask = "4-7", .weak = "0" });

		at_machine.pullback_interval_ms = 0;
		KUNIT_EXPECT_EQ(test, model_move(0, reasons[i]), AT_NO_CPU);
		at_machine.pullback_interval_ms = 5;
		KUNIT_EXPECT_EQ(test, model_move(0, AT_PULL_BACK), 4);
		KUNIT_EXPECT_EQ(test, model_move(0, reasons[i]), AT_LATER);
		model_run_stoppers();
		model_enqueue(model_new_task(task), 0);
		model_pass_us(4999);
		KUNIT_EXPECT_EQ(test, model_move(0, reasons[i]), AT_LATER);
		model_pass_us(1);
		KUNIT_EXPECT_EQ(test, model_move(0, reasons[i]), 6);
	}
}

static void a_swap_minds_the_other_cpus_rate_limit(struct kunit *test)
{
	struct model_task *task = start(test, (struct scene){ .mask = "4", SPILL_ON_4 });

	at_cpu(4)->move.next_ns = model.now_ns + 1000;
	model_move(0, AT_PULL_BACK);
	expect_end(test, task, 0);
}

static void a_waking_task_reclaims_its_cpu(struct kunit *test)
{
	const struct scene scene = { .mask = "4", .busy = "9", SPILL_ON_4 };
	struct model_task *task = model_load(test, &scene), *spill = model_running(4);

	KUNIT_EXPECT_EQ(test, model_wake(task, AT_WF_TTWU, 0), 4);
	model_enqueue(task, 4);
	KUNIT_EXPECT_EQ(test, model_run_stoppers(), 1);
	KUNIT_EXPECT_EQ(test, spill->cpu, 10);

	task = model_load(test, &scene);
	at_cpu(4)->move.next_ns = model.now_ns + 1000;
	KUNIT_EXPECT_EQ_MSG(test, model_wake(task, AT_WF_TTWU, 0), 6, "too soon, so it spills");
}

static void a_short_spill_is_evicted_only_to_its_home(struct kunit *test)
{
	struct model_task *task =
		model_load(test, &(struct scene){ .mask = "4", .busy = "9", SPILL_ON_4 });

	model_running(4)->started_ns = model.now_ns;
	KUNIT_EXPECT_EQ(test, model_wake(task, AT_WF_TTWU, 0), 6);
	model_dequeue(model_running(9));
	KUNIT_EXPECT_EQ(test, model_wake(task, AT_WF_TTWU, 0), 4);
}

/* Spills to CPU 0, as its home is busy. Then that goes idle. */
static struct model_task *spill_for_a_moment(struct kunit *test, unsigned long sleeps)
{
	struct model_task *task = model_load(test, &(struct scene){ .mask = "4-7", .busy = "4-7" });

	task->task.se.sum_exec_runtime = NSEC_PER_SEC;
	task->task.nvcsw = sleeps;
	KUNIT_ASSERT_EQ(test, model_wake(task, AT_WF_TTWU, 0), 0);
	model_enqueue(task, 0);
	model_dequeue(model_running(4));
	return task;
}

static void a_timer_pulls_a_lasting_spill_back(struct kunit *test)
{
	struct model_task *task = spill_for_a_moment(test, 100);

	KUNIT_EXPECT_EQ(test, model_pass_us(999), 0);
	KUNIT_EXPECT_EQ(test, model_pass_us(1), 1);
	KUNIT_EXPECT_EQ(test, task->cpu, 4);
}

static void a_task_of_short_runs_is_moved_only_in_a_long_one(struct kunit *test)
{
	struct model_task *task = spill_for_a_moment(test, 1000);

	KUNIT_EXPECT_EQ(test, model_pass_us(1999), 0);
	KUNIT_EXPECT_EQ(test, model_move(0, AT_PULL_BACK), AT_NO_CPU);
	model_pass_us(1);
	model_tick(0, false);
	expect_end(test, task, 4);
}

static struct model_task *ask_for_idle_pull(struct kunit *test)
{
	struct model_task *task = start(test, (struct scene){ .mask = "4", .busy = "4" });

	model_tick(0, false);
	KUNIT_ASSERT_EQ(test, model_run_stoppers(), 0);
	return task;
}

static void an_idle_cpu_pulls_the_task_that_asked(struct kunit *test)
{
	struct model_task *task = ask_for_idle_pull(test);

	model_dequeue(model_running(4));
	expect_end(test, task, 4);
}

static void an_idle_cpu_pulls_no_other(struct kunit *test)
{
	struct model_task *task = ask_for_idle_pull(test);

	model_dequeue(task);
	model_enqueue(model_new_task(task), 0);
	model_pass_us(3000);
	model_dequeue(model_running(4));
	KUNIT_EXPECT_EQ(test, model_run_stoppers(), 0);
}

static void a_cpu_that_found_work_wakes_no_stopper(struct kunit *test)
{
	ask_for_idle_pull(test);
	model_dequeue(model_running(4));
	model_enqueue(model_new_task(NULL), 4);
	KUNIT_EXPECT_EQ(test, model_run_stoppers(), 0);
}

static void a_cancelled_idle_pull_keeps_its_request(struct kunit *test)
{
	struct model_task *task = ask_for_idle_pull(test), *other = model_running(4);

	model_dequeue(other);
	model_wake_stoppers();
	model_enqueue(other, 4);
	model_dequeue(other); /* while the stopper runs in the task's place */
	model_enqueue(other, 4);
	expect_end(test, task, 0);

	model_dequeue(other);
	KUNIT_EXPECT_EQ_MSG(test, model_run_stoppers(), 0, "too soon");
	model_enqueue(other, 4);
	model_pass_us(1000);
	model_dequeue(other);
	expect_end(test, task, 4);
}

static void only_real_ticks_lead_to_a_push(struct kunit *test)
{
	struct model_task *task = start(test, (struct scene){ .mask = "0-1", .busy = "0" });
	int i;

	for (i = 0; i < HZ; i++)
		model_tick(0, true);
	for (i = 1; i < DIV_ROUND_UP(HZ, 32); i++)
		model_tick(0, false);
	KUNIT_EXPECT_EQ(test, model_run_stoppers(), 0);
	model_tick(0, false);
	KUNIT_EXPECT_EQ(test, model_run_stoppers(), 1);
	KUNIT_EXPECT_EQ(test, task->cpu, 1);
}

/* About 30 ms at 100, 250, 300 and 1,000 Hz. */
static const unsigned int limits[] = { 4, 8, 10, 32 };

static unsigned int ticks_to_search(struct at_push *push, unsigned int limit)
{
	unsigned int ticks = 1;

	while (!at_push_is_due(push, limit))
		ticks++;
	*push = (struct at_push){ .searches = push->searches + 1 };
	return ticks;
}

static void a_lasting_queue_costs_one_search_per_limit(struct kunit *test)
{
	struct at_push push = {};
	unsigned int ticks = 0;

	while (push.searches < 1000)
		ticks += ticks_to_search(&push, 8);
	KUNIT_EXPECT_GE(test, ticks, 8000);
	KUNIT_EXPECT_LE(test, ticks, 9000);
}

/* How many searches it takes to meet every one of @tasks that run for @turn ticks each. */
static unsigned int searches_to_meet_all(unsigned int limit, unsigned int tasks, unsigned int turn,
					 unsigned int now)
{
	struct at_push push = {};
	unsigned long met = 0;

	while (met != BIT(tasks) - 1 && push.searches < 1000) {
		now += ticks_to_search(&push, limit);
		met |= BIT(now / turn % tasks);
	}
	return push.searches;
}

static void expect_no_beat_hides_a_task(struct kunit *test, unsigned int limit, unsigned int tasks)
{
	unsigned int turn, start;

	for (turn = 1; turn <= limit; turn++) {
		for (start = 0; start < tasks * turn; start++)
			KUNIT_ASSERT_LE_MSG(test, searches_to_meet_all(limit, tasks, turn, start),
					    10 * tasks, "limit %u, turns of %u, from tick %u",
					    limit, turn, start);
	}
}

static void searches_meet_every_task_in_a_queue(struct kunit *test)
{
	unsigned int i, tasks;

	for (i = 0; i < ARRAY_SIZE(limits); i++) {
		for (tasks = 2; tasks <= 6; tasks++)
			expect_no_beat_hides_a_task(test, limits[i], tasks);
	}
}

static struct kunit_case cases[] = {
	KUNIT_CASE_PARAM(move, rows_gen_params),
	KUNIT_CASE(the_stopper_decides_again),
	KUNIT_CASE(the_second_half_of_a_swap_decides_again),
	KUNIT_CASE(all_reasons_share_the_guard_and_the_rate_limit),
	KUNIT_CASE(a_swap_minds_the_other_cpus_rate_limit),
	KUNIT_CASE(a_waking_task_reclaims_its_cpu),
	KUNIT_CASE(a_short_spill_is_evicted_only_to_its_home),
	KUNIT_CASE(a_timer_pulls_a_lasting_spill_back),
	KUNIT_CASE(a_task_of_short_runs_is_moved_only_in_a_long_one),
	KUNIT_CASE(an_idle_cpu_pulls_the_task_that_asked),
	KUNIT_CASE(an_idle_cpu_pulls_no_other),
	KUNIT_CASE(a_cpu_that_found_work_wakes_no_stopper),
	KUNIT_CASE(a_cancelled_idle_pull_keeps_its_request),
	KUNIT_CASE(only_real_ticks_lead_to_a_push),
	KUNIT_CASE(a_lasting_queue_costs_one_search_per_limit),
	KUNIT_CASE(searches_meet_every_task_in_a_queue),
	{},
};

static struct kunit_suite suite = {
	.name = "affinity_tailor_move",
	.test_cases = cases,
	.exit = model_unload,
};

kunit_test_suite(suite);
