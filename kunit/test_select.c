// SPDX-License-Identifier: GPL-2.0
/* Where a waking task goes. */
#include <linux/prandom.h>

#include "model.h"

#define SYNC (AT_WF_TTWU | AT_WF_SYNC)
#define HANDOVER (AT_WF_TTWU | AT_WF_CURRENT_CPU)

struct row {
	const char *name;
	int want;
	struct scene scene;
	int flags; /* a plain wakeup if 0 */
	int waker;
};

/* clang-format off */
static const struct row rows[] = {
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
	{ "lost race for the previous CPU", 5, { .mask = "4-5", .cpu = 4, .claimed = "4" } },
	{ "lost race in the search", 7, { .mask = "4-7", .cpu = 4, .busy = "4-5", .raced = "6" } },

	{ "a passing waker leaves the previous CPU free", 0,
	  { .mask = "0-3", .busy = "0", .waker_is_passing = true } },
	{ "a passing waker frees no crowded CPU", 2,
	  { .mask = "0-3", .crowded = "0", .waker_is_passing = true } },
	{ "a passing waker frees no other CPU", 6,
	  { .mask = "0,4-7", .cpu = 4, .busy = "0,4", .waker_is_passing = true } },
	{ "a passing waker leaves background work behind", 2,
	  { .mask = "0-3", .busy = "0", .background = "0", .waker_is_passing = true } },
	{ "home before a passing waker's CPU", 4,
	  { .mask = "4-7", .busy = "0", .waker_is_passing = true } },
	{ "a passing waker's CPU that is not allowed", 2,
	  { .mask = "1", .allowed = "1-15", .busy = "0-1", .waker_is_passing = true } },
	{ "spill stays with a passing waker", 0,
	  { .mask = "1", .busy = "0-1", .waker_is_passing = true } },

	{ "sync follows the waker's LLC", 2,
	  { .mask = "0-7", .cpu = 5, .busy = "0" }, SYNC, 0 },
	{ "sync keeps a previous CPU in that LLC", 1,
	  { .mask = "0-7", .cpu = 1, .busy = "0" }, SYNC, 0 },
	{ "sync ignores a waker away from home", 5,
	  { .mask = "4-7", .cpu = 5, .busy = "0" }, SYNC, 0 },
	{ "sync ignores a crowded waker", 5,
	  { .mask = "0-7", .cpu = 5, .crowded = "0" }, SYNC, 0 },
	{ "sync spills past a long-running waker", 2,
	  { .mask = "0", .cpu = 0, .busy = "0" }, SYNC, 0 },
	{ "sync waits for a brief waker", 0,
	  { .mask = "0", .cpu = 3, .busy = "0", .waker_is_brief = true }, SYNC, 0 },
	{ "idle at home before a brief waker", 1,
	  { .mask = "0-1", .cpu = 0, .busy = "0", .waker_is_brief = true }, SYNC, 0 },
	{ "handover at home", 6, { .mask = "4-7", .cpu = 4, .busy = "6" }, HANDOVER, 6 },
	{ "handover from outside", 4, { .mask = "4-7", .cpu = 4, .busy = "0" }, HANDOVER },
	{ "fork spreads over cores", 4, { .mask = "0-7", .cpu = 0, .busy = "0,2" }, AT_WF_FORK },
	{ "exec stays when alone at home", 2, { .mask = "0-7", .cpu = 2, .busy = "2" }, AT_WF_EXEC },
	{ "exec goes home", 4, { .mask = "4-7", .cpu = 2, .busy = "2" }, AT_WF_EXEC },
	{ "exec stays when home is full", 9, { .mask = "4", .cpu = 9, .busy = "4,9" }, AT_WF_EXEC },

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
	{ "the only free CPU is not allowed", STOCK, { .mask = "4-7", .busy = "0-14", .allowed = "0-14" } },
	{ "the only free CPU is isolated", STOCK, { .mask = "4-7", .busy = "0-14", .isolated = "15" } },
	{ "the only free CPU is claimed", STOCK, { .mask = "4-7", .busy = "0-14", .claimed = "15" } },
	{ "the only free CPU has the task's kind", STOCK,
	  { .mask = "4-7", .busy = "0-14", .background = "15", .task_is_background = true } },
	{ "a brief waker before the only free CPU", 0, { .mask = "0", .busy = "0-14", .waker_is_brief = true }, SYNC, 0 },

	{ "no CPU is free", STOCK, { .mask = "4-7", .cpu = 4, .busy = "all" } },

	{ "a weak previous CPU is left", 5, { .mask = "4-5", .cpu = 4, .weak = "4" } },
	{ "a spill before a weak home", 6, { .mask = "4-5", .cpu = 4, .weak = "4-5" } },
	{ "a weak home before a weak spill", 5, { .mask = "4-5", .cpu = 5, .weak = "all" } },
	{ "a weak CPU before a queue", 9, { .mask = "4", .busy = "0-8,10-15", .weak = "9" } },
	{ "a spill before a weak brief waker", 2,
	  { .mask = "0", .busy = "0", .weak = "0", .waker_is_brief = true }, SYNC, 0 },
	{ "a light task shares a core at home", 5, { .mask = "4-5", .busy = "4" } },
	{ "a heavy task takes a whole core", 6, { .mask = "4-5", .busy = "4", .task_is_heavy = true } },
	{ "a heavy task shares a core at home if it must", 5,
	  { .mask = "4-5", .busy = "0-15:1/2", .task_is_heavy = true } },
	{ "a light task stays on a small CPU", 4, { .mask = "4-7", .cpu = 4, .small = "4-15" } },
	{ "a heavy task takes a large core at home", 2,
	  { .mask = "2-7", .cpu = 4, .small = "4-15", .task_is_heavy = true } },
	{ "a heavy task spills to a large core", 0,
	  { .mask = "4-7", .cpu = 4, .small = "4-15", .task_is_heavy = true } },
	{ "a small core at home before a large one's sibling", 4,
	  { .mask = "4-7", .cpu = 12, .busy = "0,2", .small = "4-15", .task_is_heavy = true } },

	{ "affinity cuts the mask", 7, { .mask = "4-7", .allowed = "7-9", .cpu = 8 } },
	{ "affinity bounds spill", STOCK,
	  { .mask = "4-7", .allowed = "7-8", .cpu = 8, .busy = "7-8" } },
	{ "affinity misses the mask", STOCK, { .mask = "4-7", .allowed = "0-3" } },
	{ "mask holds the whole affinity", STOCK,
	  { .mask = "4-7", .allowed = "4-5", .cpu = 4, .busy = "4" } },
	{ "offline previous CPU", 5, { .mask = "4-5", .cpu = 4, .offline = "4" } },
	{ "offline mask", STOCK, { .mask = "4-5", .cpu = 4, .offline = "4-5" } },
	{ "isolated mask", STOCK, { .mask = "4-5", .cpu = 4, .isolated = "4-5" } },
	{ "no spill onto isolated or offline CPUs", STOCK,
	  { .mask = "0", .busy = "0-7", .isolated = "8-11", .offline = "12-15" } },
	{ "across a word boundary", 64, { 72, .mask = "63-64", .cpu = 63, .busy = "63" } },
	{ "last of 8192 CPUs", 8191, { 8192, .mask = "8191" } },
	{ "spill among 8192 CPUs", 8184, { 8192, .mask = "8188-8191", .busy = "8188-8191" } },
};
/* clang-format on */

NAME_ROWS(rows);

static void wake(struct kunit *test)
{
	const struct row *row = test->param_value;
	struct model_task *task = model_load(test, &row->scene);

	KUNIT_EXPECT_EQ(test, model_wake(task, row->flags ?: AT_WF_TTWU, row->waker), row->want);
}

static void a_wakers_present_run_counts(struct kunit *test)
{
	const struct scene scene = { .mask = "0", .busy = "0", .waker_is_brief = true };
	struct model_task *task = model_load(test, &scene);

	model_pass_us(49);
	KUNIT_EXPECT_EQ(test, model_wake(task, SYNC, 0), 0);
	model_pass_us(1);
	KUNIT_EXPECT_EQ(test, model_wake(task, SYNC, 0), 2);
}

/* No task is queued in between, so only the claims keep these apart. */
static void simultaneous_choices_differ(struct kunit *test)
{
	struct model_task *task = model_load(test, &(struct scene){ .mask = "4-7" });
	unsigned long chosen = 0;
	int i;

	for (i = 0; i < 16; i++) {
		const int cpu = model_wake(task, AT_WF_TTWU, 0);

		KUNIT_ASSERT_GE(test, cpu, 0);
		KUNIT_EXPECT_FALSE(test, __test_and_set_bit(cpu, &chosen));
		if (i == 3)
			KUNIT_EXPECT_EQ(test, chosen, 0xf0);
	}
	KUNIT_EXPECT_EQ(test, model_wake(task, AT_WF_TTWU, 0), STOCK);
}

/* CPUs with background work stay in the map, and are no use to more of it. */
static void scan_is_bounded(struct kunit *test)
{
	const struct scene scene = { 8192, 32, .mask = "8-15", .background = "all",
				     .task_is_background = true };

	KUNIT_EXPECT_EQ(test, model_wake(model_load(test, &scene), AT_WF_TTWU, 0), STOCK);
	KUNIT_EXPECT_EQ_MSG(test, model.looks, 8 + 32 + 1, "home, one budget, and its own CPU");
}

static void retries_reach_every_cpu(struct kunit *test)
{
	const struct scene scene = { 64, 4, .mask = "0-7", .background = "0-49,51-63",
				     .task_is_background = true };
	struct model_task *task = model_load(test, &scene);
	int tries, cpu = STOCK;

	for (tries = 0; tries < 64 / 3 && cpu < 0; tries++)
		cpu = model_wake(task, AT_WF_TTWU, 0);
	KUNIT_EXPECT_EQ(test, cpu, 50);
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

/* Rules 2 and 3 of steering, on seeded random machines. */
static void wakeups_obey_the_rules(struct kunit *test)
{
	struct rnd_state random;
	char lists[5][64];
	int round;

	prandom_seed_state(&random, 1);
	for (round = 0; round < 5000; round++) {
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
		const int flags[] = { AT_WF_TTWU, SYNC, AT_WF_FORK };
		const int cpu =
			model_wake(model_load(test, &scene), flags[round % 3], round / 16 % 16);

		/* An idle previous CPU is the answer with or without a preference. */
		if (cpu != scene.cpu && (!idle || !(mask & usable) || !(usable & ~mask)))
			KUNIT_ASSERT_EQ(test, cpu, STOCK);
		else
			KUNIT_ASSERT_TRUE(test, cpu >= 0 && (BIT(cpu) & ((idle & mask) ?: idle)));
	}
}

static struct kunit_case cases[] = {
	KUNIT_CASE_PARAM(wake, rows_gen_params),
	KUNIT_CASE(a_wakers_present_run_counts),
	KUNIT_CASE(simultaneous_choices_differ),
	KUNIT_CASE(scan_is_bounded),
	KUNIT_CASE(retries_reach_every_cpu),
	KUNIT_CASE(wakeups_obey_the_rules),
	{},
};

static struct kunit_suite suite = {
	.name = "affinity_tailor_select",
	.test_cases = cases,
	.exit = model_unload,
};

kunit_test_suite(suite);
