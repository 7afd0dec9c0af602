// SPDX-License-Identifier: GPL-2.0
#include <linux/prandom.h>

#include "model.h"

struct wake_row {
	const char *name;
	int want;
	struct scene scene;
	enum at_wake_kind kind;
	int waker;
};

/* clang-format off */
static const struct wake_row wake_rows[] = {
	{ "previous CPU", 5, { .mask = "4-7", .cpu = 5 } },
	{ "previous CPU despite its sibling", 5, { .mask = "4-7", .cpu = 5, .busy = "4" } },
	{ "home before an idle previous CPU", 4, { .mask = "4-7", .cpu = 1 } },
	{ "idle core before a sibling", 6, { .mask = "4-7", .cpu = 4, .busy = "4" } },
	{ "last LLC before an idle core", 5, { .mask = "0-7", .cpu = 4, .busy = "4,6-7" } },
	{ "other LLC at home before spill", 0, { .mask = "0,4", .cpu = 4, .busy = "4" } },
	{ "own node at home before the other", 0, { .mask = "0,7-8", .cpu = 7, .busy = "7" } },
	{ "a claimed sibling is not idle", 6, { .mask = "4-7", .claimed = "4" } },
	{ "a best CPU that was taken meanwhile", 7,
	  { .mask = "4-7", .busy = "4,6", .taken = "5", .allowed = "0,4-7" } },
	{ "the last tier's best CPU was taken", 15,
	  { .mask = "0", .busy = "0-12,14", .taken = "13", .neighbours = "all" } },
	{ "a wakeup minds no throttling", 4, { .mask = "4-7", .throttled = "all" } },
	{ "background previous CPU", 4, { .mask = "4-7", .cpu = 4, .background = "4" } },
	{ "idle thread before background", 7,
	  { .mask = "4-7", .cpu = 4, .busy = "4,6", .background = "5" } },
	{ "background at home before spill", 5,
	  { .mask = "4-5", .cpu = 4, .busy = "4", .background = "5" } },
	{ "background does not displace its kind", 6,
	  { .mask = "4-5", .cpu = 4, .background = "4-5", .task_is_background = true } },
	{ "lost race for the previous CPU", 5, { .mask = "4-5", .cpu = 4, .raced = "4" } },
	{ "lost race in the search", 7, { .mask = "4-7", .cpu = 4, .busy = "4-5", .raced = "6" } },

	{ "a passing waker leaves the previous CPU free", 0,
	  { .mask = "0-3", .busy = "0", .waker_is_passing = true } },
	{ "a passing waker frees no crowded CPU", 2,
	  { .mask = "0-3", .crowded = "0", .waker_is_passing = true } },
	{ "a passing waker frees no other CPU", 6,
	  { .mask = "0,4-7", .cpu = 4, .busy = "0,4", .waker_is_passing = true } },
	{ "a passing waker frees nothing for background", 2,
	  { .mask = "0-3", .busy = "0", .waker_is_passing = true, .task_is_background = true } },
	{ "home before a passing waker's CPU", 4,
	  { .mask = "4-7", .busy = "0", .waker_is_passing = true } },
	{ "spill stays with a passing waker", 0,
	  { .mask = "1", .busy = "0-1", .waker_is_passing = true } },

	{ "sync follows the waker's LLC", 2,
	  { .mask = "0-7", .cpu = 5, .busy = "0" }, AT_WAKE_SYNC, 0 },
	{ "sync keeps a previous CPU in that LLC", 1,
	  { .mask = "0-7", .cpu = 1, .busy = "0" }, AT_WAKE_SYNC, 0 },
	{ "sync ignores a waker away from home", 5,
	  { .mask = "4-7", .cpu = 5, .busy = "0" }, AT_WAKE_SYNC, 0 },
	{ "sync ignores a crowded waker", 5,
	  { .mask = "0-7", .cpu = 5, .crowded = "0" }, AT_WAKE_SYNC, 0 },
	{ "sync spills past a long-running waker", 2,
	  { .mask = "0", .cpu = 0, .busy = "0" }, AT_WAKE_SYNC, 0 },
	{ "sync waits for a brief waker", 0,
	  { .mask = "0", .cpu = 3, .busy = "0" }, AT_WAKE_SYNC_BRIEF, 0 },
	{ "idle at home before a brief waker", 1,
	  { .mask = "0-1", .cpu = 0, .busy = "0" }, AT_WAKE_SYNC_BRIEF, 0 },
	{ "handover at home", 6, { .mask = "4-7", .cpu = 4, .busy = "6" }, AT_WAKE_HANDOVER, 6 },
	{ "handover from outside", 4, { .mask = "4-7", .cpu = 4, .busy = "0" }, AT_WAKE_HANDOVER },
	{ "fork spreads over cores", 4, { .mask = "0-7", .cpu = 0, .busy = "0,2" }, AT_WAKE_FORK },
	{ "exec stays when alone at home", 2, { .mask = "0-7", .cpu = 2, .busy = "2" }, AT_WAKE_EXEC },
	{ "exec goes home", 4, { .mask = "4-7", .cpu = 2, .busy = "2" }, AT_WAKE_EXEC },
	{ "exec stays when home is full", 9, { .mask = "4", .cpu = 9, .busy = "4,9" }, AT_WAKE_EXEC },

	{ "spill within the LLC", 6, { .mask = "4-5", .cpu = 12, .busy = "4-5" } },
	{ "spill within any LLC of the mask", 10, { .mask = "4-9", .cpu = 4, .busy = "4-9", .neighbours = "10-11" } },
	{ "spill within the node", 0, { .mask = "4-7", .cpu = 7, .busy = "4-7" } },
	{ "spill anywhere", 8, { .mask = "4-7", .cpu = 4, .busy = "0-7" } },
	{ "spill to nobody's CPU first", 2,
	  { .mask = "4-7", .cpu = 4, .busy = "4-7", .neighbours = "0-1" } },
	{ "spill to a near neighbour before far", 0,
	  { .mask = "4-7", .cpu = 4, .busy = "4-7", .neighbours = "0-3" } },
	{ "spill on the task's own node first", 0,
	  { .mask = "7-8", .cpu = 7, .busy = "4-11" } },
	{ "spill past a home as large as the limit", 4, { 16, 4, .mask = "0-3", .busy = "0-3" } },
	{ "spill past a stale home beyond the limit", 12,
	  { 16, 4, .mask = "0-11", .busy = "0-11", .stale = "0-11" } },
	{ "spill to the one free CPU of 8192", 5000,
	  { 8192, 4, .mask = "0-99", .busy = "0-4999,5001-8191" } },
	{ "spill stays where it was", 3, { .mask = "4-7", .cpu = 3, .busy = "2,4-7" } },

	{ "the only free CPU", 13, { .mask = "4-7", .cpu = 4, .busy = "0-12,14-15" } },
	{ "the only free CPU is not allowed", AT_NO_CPU, { .mask = "4-7", .busy = "0-14", .allowed = "0-14" } },
	{ "the only free CPU is isolated", AT_NO_CPU, { .mask = "4-7", .busy = "0-14", .isolated = "15" } },
	{ "the only free CPU is claimed", AT_NO_CPU, { .mask = "4-7", .busy = "0-14", .claimed = "15" } },
	{ "the only free CPU has the task's kind", AT_NO_CPU,
	  { .mask = "4-7", .busy = "0-14", .background = "15", .task_is_background = true } },
	{ "a brief waker before the only free CPU", 0, { .mask = "0", .busy = "0-14" }, AT_WAKE_SYNC_BRIEF, 0 },

	{ "all busy: queue where it was", 4, { .mask = "4-7", .cpu = 4, .busy = "all" } },
	{ "all busy: not if that is away", AT_NO_CPU, { .mask = "4-7", .cpu = 8, .busy = "all" } },
	{ "all busy: not if the waker has less", AT_NO_CPU, { .mask = "4-7", .cpu = 4, .busy = "all", .crowded = "4" } },
	{ "all busy: not behind real time", AT_NO_CPU, { .mask = "4-7", .cpu = 4, .busy = "all", .realtime = "0,4" } },
	{ "all busy: not with a wait to begin", AT_NO_CPU, { .mask = "4-7", .cpu = 4, .busy = "all", .wait_us = 900 } },
	{ "all busy: not if the waker will sleep", AT_NO_CPU, { .mask = "4-7", .cpu = 4, .busy = "all" }, AT_WAKE_SYNC },
	{ "all busy: not without a preference", AT_NO_HOME, { .mask = "all", .cpu = 4, .busy = "all" } },

	{ "a light task stays on a small CPU", 4, { .mask = "4-7", .cpu = 4, .small = "4-15" } },
	{ "a heavy task takes a large core at home", 2,
	  { .mask = "2-7", .cpu = 4, .small = "4-15", .task_is_heavy = true } },
	{ "a heavy task spills to a large core", 0,
	  { .mask = "4-7", .cpu = 4, .small = "4-15", .task_is_heavy = true } },
	{ "a small core at home before a large one's sibling", 4,
	  { .mask = "4-7", .cpu = 12, .busy = "0,2", .small = "4-15", .task_is_heavy = true } },

	{ "affinity cuts the mask", 7, { .mask = "4-7", .allowed = "7-9", .cpu = 8 } },
	{ "affinity bounds spill", AT_NO_CPU,
	  { .mask = "4-7", .allowed = "7-8", .cpu = 8, .busy = "7-8" } },
	{ "affinity misses the mask", AT_NO_HOME, { .mask = "4-7", .allowed = "0-3" } },
	{ "mask holds the whole affinity", AT_NO_HOME,
	  { .mask = "4-7", .allowed = "4-5", .cpu = 4, .busy = "4" } },
	{ "offline previous CPU", 5, { .mask = "4-5", .cpu = 4, .offline = "4" } },
	{ "offline mask", AT_NO_HOME, { .mask = "4-5", .cpu = 4, .offline = "4-5" } },
	{ "isolated mask", AT_NO_HOME, { .mask = "4-5", .cpu = 4, .isolated = "4-5" } },
	{ "no spill onto isolated or offline CPUs", AT_NO_CPU,
	  { .mask = "0", .busy = "0-7", .isolated = "8-11", .offline = "12-15" } },
	{ "across a word boundary", 64, { 72, .mask = "63-64", .cpu = 63, .busy = "63" } },
	{ "last of 8192 CPUs", 8191, { 8192, .mask = "8191" } },
	{ "spill among 8192 CPUs", 8184, { 8192, .mask = "8188-8191", .busy = "8188-8191" } },
};

struct row {
	const char *name;
	int want;
	struct scene scene;
	int other_cpu;
	bool flag;
};

/* other_cpu is the stock scheduler's choice. */
static const struct row queue_rows[] = {
	{ "stock choice at home", 5, { .mask = "4-7", .cpu = 4, .busy = "4", .crowded = "5" }, 5 },
	{ "previous CPU when no heavier", 6, { .mask = "4-7", .cpu = 6, .busy = "all" }, 0 },
	{ "lightest CPU at home", 7, { .mask = "4-7", .busy = "7", .crowded = "0-6" }, 0 },
	{ "no move home for an equal queue", 0, { .mask = "4-7", .busy = "all" }, 0 },
	{ "stock choice when home is heavier", 0,
	  { .mask = "4-7", .cpu = 4, .busy = "0", .crowded = "4-7" }, 0 },
	{ "a mask out of reach is no preference", AT_NO_HOME, { .mask = "4", .allowed = "0-3", .busy = "all" }, 0 },
	{ "never behind real time", 0, { .mask = "4", .cpu = 4, .realtime = "0,4" }, 0 },
};

/* other_cpu is the balancer's destination, and flag says that it insists. */
static const struct row veto_rows[] = {
	{ "veto leaving for a busy CPU", true, { .mask = "4-7", .cpu = 4, .busy = "0" }, 0 },
	{ "allow leaving for an idle CPU", false, { .mask = "4-7", .cpu = 4 }, 0 },
	{ "allow leaving for background", false, { .mask = "4-7", .cpu = 4, .background = "0" }, 0 },
	{ "give in to insistence", false, { .mask = "4-7", .cpu = 4, .busy = "0" }, 0, true },
	{ "allow moves at home", false, { .mask = "4-7", .cpu = 4, .busy = "5" }, 5 },
	{ "allow moves outside", false, { .mask = "4-7", .cpu = 1, .busy = "0" }, 0 },
	{ "allow a heavy task to leave a small CPU", false,
	  { .mask = "4-7", .cpu = 4, .busy = "0", .small = "4-7", .task_is_heavy = true }, 0 },
	{ "veto its leaving for another small one", true,
	  { .mask = "4-7", .cpu = 4, .busy = "0", .small = "0-7", .task_is_heavy = true }, 0 },
	{ "allow leaving a dying CPU", false, { .mask = "4", .cpu = 4, .busy = "0", .offline = "4" }, 0 },
};

/* other_cpu is the evict_to, and flag says that a task is evicted. */
static const struct row pull_rows[] = {
	{ "no pull at home", AT_NO_CPU, { .mask = "4-7", .cpu = 4, .busy = "4" } },
	{ "pull to an idle core", 6, { .mask = "4-7", .busy = "0,4" } },
	{ "pull within the LLC", 6, { .mask = "0-3,6", .cpu = 7, .busy = "7" } },
	{ "a heavy task is lifted to a large core", 0,
	  { .mask = "4-7", .cpu = 4, .busy = "4", .small = "4-15", .task_is_heavy = true } },
	{ "a heavy task is not shuffled among small cores", AT_NO_CPU,
	  { .mask = "4-7", .cpu = 4, .busy = "0-4", .small = "4-15", .task_is_heavy = true } },
	{ "a heavy task is not pulled onto a small core", AT_NO_CPU,
	  { .mask = "4-7", .busy = "0", .spill = "4", .spill_mask = "9", .small = "4-15", .task_is_heavy = true } },
	{ "a heavy task goes home from another small core", 4,
	  { .mask = "4-7", .cpu = 8, .busy = "0-3,8", .small = "4-15", .task_is_heavy = true } },
	{ "no pull to a full home", AT_NO_CPU, { .mask = "4-7", .busy = "0,4-7" } },
	{ "no pull against affinity", AT_NO_CPU, { .mask = "4-7", .allowed = "0", .busy = "0" } },
	{ "no pull to a throttled CPU", 6, { .mask = "4-6", .busy = "0", .throttled = "4-5" } },
	{ "no pull to a throttled home", AT_NO_CPU, { .mask = "4-5", .busy = "0", .throttled = "4-5" } },
	{ "no eviction for a throttled task", AT_NO_CPU,
	  { .mask = "4", .busy = "0", .spill = "4", .spill_mask = "9", .throttled = "4" } },
	{ "no eviction to a throttled CPU", AT_NO_CPU,
	  { .mask = "4", .busy = "0", .spill = "4", .spill_mask = "9", .spill_throttled = "0,9" } },
	{ "background evicts no foreground", AT_NO_CPU,
	  { .mask = "4", .background = "0", .spill = "4", .spill_mask = "9", .task_is_background = true } },
	{ "background evicts its own kind", 4,
	  { .mask = "4", .background = "0", .spill = "4", .spill_mask = "9",
	    .task_is_background = true, .spill_is_background = true }, 9, true },
	{ "idle CPU before an eviction", 5,
	  { .mask = "4-5", .busy = "0", .spill = "4", .spill_mask = "9" } },
	{ "spill trades places", 5,
	  { .mask = "4-5", .cpu = 1, .busy = "1,4,9", .spill = "5", .spill_mask = "9" }, 1, true },
	{ "spill goes to its own home", 5,
	  { .mask = "4-5", .cpu = 1, .busy = "1,4", .spill = "5", .spill_mask = "9" }, 9, true },
	{ "no eviction from a shared home", AT_NO_CPU,
	  { .mask = "4", .busy = "0", .spill = "4", .spill_mask = "4,9" } },
	{ "no eviction against affinity", AT_NO_CPU,
	  { .mask = "4", .busy = "0,9", .spill = "4", .spill_mask = "9", .spill_allowed = "4,9" } },
	{ "no eviction of a task without a home", AT_NO_CPU,
	  { .mask = "4", .busy = "0", .spill = "4", .spill_mask = "9", .offline = "9" } },
	{ "no trade from a crowded CPU", AT_NO_CPU,
	  { .mask = "4", .crowded = "0", .spill = "4", .spill_mask = "9" } },
	{ "no trade into a crowded CPU", AT_NO_CPU,
	  { .mask = "4", .busy = "0,4", .spill = "4", .spill_mask = "9" } },
	{ "no trade onto an isolated CPU", AT_NO_CPU,
	  { .mask = "4", .busy = "0", .spill = "4", .spill_mask = "9", .isolated = "0" } },
};

/* The running tasks are the model's spills. other_cpu is the wait. */
#define WAITERS .wait_us = 900, .spill_mask = "4-7"
static const struct row wait_rows[] = {
	{ "wait on the previous CPU", 6, { .mask = "4-7", .cpu = 6, .spill = "4-7", WAITERS, .spill_wait_us = 900 }, 900 },
	{ "the shorter wait counts", 4, { .mask = "4-7", .spill = "4-7", WAITERS, .spill_wait_us = 100 }, 100 },
	{ "the shorter wait is its own", 4, { .mask = "4-7", .spill = "4-7", WAITERS, .spill_wait_us = 5000 }, 900 },
	{ "not behind a task without a wait", AT_NO_CPU, { .mask = "4-7", .spill = "4-7", WAITERS } },
	{ "not behind a task without a mask", AT_NO_CPU, { .mask = "4-7", .busy = "4-7", WAITERS, .spill_wait_us = 900 } },
	{ "not behind a spill", AT_NO_CPU, { .mask = "8", .spill = "8", WAITERS, .spill_wait_us = 900 } },
	{ "not behind a task that cannot be moved", AT_NO_CPU,
	  { .mask = "4-7", .spill = "4-7", WAITERS, .spill_wait_us = 900, .spill_allowed = "4-7" } },
	{ "never third", 7, { .mask = "4-7", .busy = "4-6", .spill = "4-7", WAITERS, .spill_wait_us = 900 }, 900 },
	{ "not behind one that is on its way", 5,
	  { .mask = "4-7", .spill = "4-7", .claimed = "4", WAITERS, .spill_wait_us = 900 }, 900 },
};

/* other_cpu was free when the move began, and flag says that the task's own CPU is crowded. */
static const struct row confirm_rows[] = {
	{ "the CPU is still free", 5, { .mask = "4-7", .busy = "0" }, 5 },
	{ "another at home", 6, { .mask = "4-7", .busy = "0,5" }, 5 },
	{ "a wakeup has claimed it", 6, { .mask = "4-7", .busy = "0", .claimed = "5" }, 5 },
	{ "its quota has run out there", 6, { .mask = "4-7", .busy = "0", .throttled = "4-5" }, 5 },
	{ "its affinity has changed", 6, { .mask = "4-7", .busy = "0", .allowed = "0,6-7" }, 5 },
	{ "no move to a queue", AT_NO_CPU, { .mask = "4-7", .busy = "0,4-7" }, 5 },
	{ "any free CPU from a queue", 2, { .mask = "4-7", .busy = "0,4-7" }, 5, true },
};
/* clang-format on */

static void name_wake_row(const struct wake_row *row, char *name)
{
	strscpy(name, row->name, KUNIT_PARAM_DESC_SIZE);
}

static void name_row(const struct row *row, char *name)
{
	strscpy(name, row->name, KUNIT_PARAM_DESC_SIZE);
}

KUNIT_ARRAY_PARAM(wake, wake_rows, name_wake_row);
KUNIT_ARRAY_PARAM(queue, queue_rows, name_row);
KUNIT_ARRAY_PARAM(veto, veto_rows, name_row);
KUNIT_ARRAY_PARAM(pull, pull_rows, name_row);
KUNIT_ARRAY_PARAM(waits, wait_rows, name_row);
KUNIT_ARRAY_PARAM(confirm, confirm_rows, name_row);

static void wake(struct kunit *test)
{
	const struct wake_row *row = test->param_value;
	const struct at_task task = model_load(test, &row->scene);

	KUNIT_EXPECT_EQ(test, at_policy_wake(&task, row->kind, row->waker), row->want);
}

static void queue(struct kunit *test)
{
	const struct row *row = test->param_value;
	const struct at_task task = model_load(test, &row->scene);

	KUNIT_EXPECT_EQ(test, at_policy_queue(&task, row->other_cpu), row->want);
}

static void veto(struct kunit *test)
{
	const struct row *row = test->param_value;
	const struct at_task task = model_load(test, &row->scene);

	KUNIT_EXPECT_EQ(test, at_policy_veto(&task, row->other_cpu, row->flag), row->want);
}

static void pull(struct kunit *test)
{
	const struct row *row = test->param_value;
	const struct at_task task = model_load(test, &row->scene);
	const struct at_move move = at_policy_pull(&task);

	KUNIT_EXPECT_EQ(test, move.cpu, row->want);
	KUNIT_EXPECT_EQ(test, !!move.evicted, row->flag);
	KUNIT_EXPECT_EQ(test, move.evict_to, row->other_cpu);
}

static void waits(struct kunit *test)
{
	const struct row *row = test->param_value;
	const struct at_task task = model_load(test, &row->scene);
	u32 wait_us;

	KUNIT_ASSERT_EQ(test, at_policy_wait(&task, &wait_us), row->want);
	if (row->want >= 0)
		KUNIT_EXPECT_EQ(test, wait_us, row->other_cpu);
}

static void confirm(struct kunit *test)
{
	const struct row *row = test->param_value;
	const struct at_task task = model_load(test, &row->scene);

	KUNIT_EXPECT_EQ(test, at_policy_confirm(&task, row->other_cpu, row->flag), row->want);
}

/* No task is queued in between, so only the claims keep these apart. */
static void simultaneous_choices_differ(struct kunit *test)
{
	const struct at_task task = model_load(test, &(struct scene){ .mask = "4-7", .cpu = 0 });
	unsigned long chosen = 0;
	int i;

	for (i = 0; i < 16; i++) {
		int cpu =
			i < 2 ? at_policy_pull(&task).cpu : at_policy_wake(&task, AT_WAKE_PLAIN, 0);

		KUNIT_ASSERT_GE(test, cpu, 0);
		KUNIT_EXPECT_FALSE(test, __test_and_set_bit(cpu, &chosen));
		if (i == 3)
			KUNIT_EXPECT_EQ(test, chosen, 0xf0);
	}
	KUNIT_EXPECT_EQ(test, at_policy_wake(&task, AT_WAKE_PLAIN, 0), AT_NO_CPU);
}

/* Home's eight CPUs, and then one budget for the spill. */
static void scan_is_bounded(struct kunit *test)
{
	const struct scene scene = { 8192, 32, .mask = "8-15", .busy = "all", .stale = "all" };
	const struct at_task task = model_load(test, &scene);

	KUNIT_EXPECT_EQ(test, at_policy_wake(&task, AT_WAKE_PLAIN, 0), AT_NO_CPU);
	KUNIT_EXPECT_EQ(test, model_looks, 8 + 32);
}

static void a_full_machine_is_known_at_once(struct kunit *test)
{
	const struct at_task task =
		model_load(test, &(struct scene){ 8192, .mask = "8-4095", .busy = "all" });

	KUNIT_EXPECT_EQ(test, at_policy_wake(&task, AT_WAKE_PLAIN, 0), AT_NO_CPU);
	KUNIT_EXPECT_EQ(test, model_looks, 0);
	KUNIT_EXPECT_EQ(test, at_policy_queue(&task, 0), 0);
	KUNIT_EXPECT_LE(test, model_looks, 5);
}

/* CPUs with background work stay in the map, and are no use to more of it. */
static void retries_reach_every_cpu(struct kunit *test)
{
	const struct scene scene = { 64, 4, .mask = "0-7", .background = "0-49,51-63",
				     .task_is_background = true };
	const struct at_task task = model_load(test, &scene);
	int tries, cpu = AT_NO_CPU;

	for (tries = 0; tries < 64 / 3 && cpu < 0; tries++)
		cpu = at_policy_wake(&task, AT_WAKE_PLAIN, 0);
	KUNIT_EXPECT_EQ(test, cpu, 50);
}

static void relief_minds_throttling(struct kunit *test)
{
	const struct scene scene = { .mask = "0-1", .crowded = "0", .throttled = "1-8" };
	const struct at_task task = model_load(test, &scene);

	KUNIT_EXPECT_EQ(test, at_policy_relieve(&task), 9);
}

static const char *as_list(char *text, unsigned long cpus)
{
	sprintf(text, "%*pbl", 16, &cpus);
	return text;
}

static u16 a_quarter(struct rnd_state *random)
{
	u32 bits = prandom_u32_state(random);

	return bits & (bits >> 16);
}

static bool leaves_it_to_stock(const struct at_task *task, int cpu)
{
	if (cpu == AT_NO_CPU)
		cpu = at_policy_queue(task, 0) ?: AT_NO_HOME;
	return cpu == AT_NO_HOME;
}

/* Rules 2 and 3 of steering, on seeded random machines. */
static void wakeups_obey_the_rules(struct kunit *test)
{
	struct rnd_state random;
	char lists[5][64];
	int round;

	prandom_seed_state(&random, 1);
	for (round = 0; round < 20000; round++) {
		const u16 mask = a_quarter(&random);
		const u16 allowed = ~a_quarter(&random);
		const u16 busy = ~a_quarter(&random);
		const u16 offline = a_quarter(&random);
		const u16 usable = allowed & ~offline, idle = usable & ~busy;
		const struct scene scene = {
			.mask = as_list(lists[0], mask),
			.allowed = as_list(lists[1], allowed),
			.busy = as_list(lists[2], busy),
			.offline = as_list(lists[3], offline),
			.neighbours = as_list(lists[4], prandom_u32_state(&random)),
			.cpu = round % 16,
		};
		const struct at_task task = model_load(test, &scene);
		const enum at_wake_kind kinds[] = { AT_WAKE_PLAIN, AT_WAKE_SYNC, AT_WAKE_FORK };
		int cpu = at_policy_wake(&task, kinds[round % 3], round / 16 % 16);

		/* An idle previous CPU is the answer with or without a preference. */
		if (cpu == task.cpu && idle)
			KUNIT_ASSERT_TRUE(test, BIT(cpu) & ((idle & mask) ?: idle));
		else if (!(mask & usable) || !(usable & ~mask))
			KUNIT_ASSERT_TRUE(test, leaves_it_to_stock(&task, cpu));
		else if (!idle)
			KUNIT_ASSERT_TRUE(test, cpu == AT_NO_CPU || (cpu == task.cpu &&
								     BIT(cpu) & mask & usable));
		else
			KUNIT_ASSERT_TRUE(test, cpu >= 0 && (BIT(cpu) & ((idle & mask) ?: idle)));
	}
}

static struct kunit_case cases[] = {
	KUNIT_CASE_PARAM(wake, wake_gen_params),
	KUNIT_CASE_PARAM(queue, queue_gen_params),
	KUNIT_CASE_PARAM(veto, veto_gen_params),
	KUNIT_CASE_PARAM(pull, pull_gen_params),
	KUNIT_CASE_PARAM(waits, waits_gen_params),
	KUNIT_CASE_PARAM(confirm, confirm_gen_params),
	KUNIT_CASE(simultaneous_choices_differ),
	KUNIT_CASE(scan_is_bounded),
	KUNIT_CASE(a_full_machine_is_known_at_once),
	KUNIT_CASE(retries_reach_every_cpu),
	KUNIT_CASE(relief_minds_throttling),
	KUNIT_CASE(wakeups_obey_the_rules),
	{},
};

static struct kunit_suite suite = { .name = "affinity_tailor_policy", .test_cases = cases };
kunit_test_suite(suite);
