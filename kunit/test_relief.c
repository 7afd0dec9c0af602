// SPDX-License-Identifier: GPL-2.0
#include <kunit/test.h>

#include "sched/relief.h"

/* About 30 ms at 100, 250, 300 and 1,000 Hz. */
static const unsigned int limits[] = { 4, 8, 10, 32 };

static unsigned int ticks_to_search(struct at_relief *relief, unsigned int limit)
{
	unsigned int ticks = 1;

	while (!at_relief_is_due(relief, limit))
		ticks++;
	at_relief_searched(relief);
	return ticks;
}

static void each_queue_gets_the_whole_first_wait(struct kunit *test)
{
	struct at_relief relief = {};

	KUNIT_EXPECT_EQ(test, ticks_to_search(&relief, 8), 8);
	at_relief_reset(&relief);
	KUNIT_EXPECT_FALSE(test, at_relief_is_due(&relief, 8));
	at_relief_reset(&relief);
	KUNIT_EXPECT_EQ(test, ticks_to_search(&relief, 8), 8);
}

static void a_search_stays_due_until_it_is_made(struct kunit *test)
{
	struct at_relief relief = {};
	unsigned int tick;

	for (tick = 1; tick < 20; tick++)
		KUNIT_EXPECT_EQ(test, at_relief_is_due(&relief, 8), tick >= 8);
}

static void a_lasting_queue_costs_one_search_per_limit(struct kunit *test)
{
	struct at_relief relief = {};
	unsigned int ticks = 0;

	while (relief.searches < 1000)
		ticks += ticks_to_search(&relief, 8);
	KUNIT_EXPECT_GE(test, ticks, 8000);
	KUNIT_EXPECT_LE(test, ticks, 9000);
}

/* How many searches it takes to meet every one of @tasks that run for @turn ticks each. */
static unsigned int searches_to_meet_all(unsigned int limit, unsigned int tasks, unsigned int turn,
					 unsigned int now)
{
	struct at_relief relief = {};
	unsigned long met = 0;

	while (met != BIT(tasks) - 1 && relief.searches < 1000) {
		now += ticks_to_search(&relief, limit);
		met |= BIT(now / turn % tasks);
	}
	return relief.searches;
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
	KUNIT_CASE(each_queue_gets_the_whole_first_wait),
	KUNIT_CASE(a_search_stays_due_until_it_is_made),
	KUNIT_CASE(a_lasting_queue_costs_one_search_per_limit),
	KUNIT_CASE(searches_meet_every_task_in_a_queue),
	{},
};

static struct kunit_suite suite = { .name = "affinity_tailor_relief", .test_cases = cases };
kunit_test_suite(suite);
