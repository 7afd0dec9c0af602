// SPDX-License-Identifier: GPL-2.0
#include <kunit/test.h>

#include "kernel.h"
#include "sched/wakeups.h"

#define START (1000UL * HZ)

static struct at_pair pairs[AT_NR_PAIRS];

static int set_up(struct kunit *test)
{
	memset(pairs, 0, sizeof(pairs));
	return 0;
}

static u32 rate(u64 waker, u64 wakee, unsigned long now)
{
	u32 sum = 0;
	int i;

	for (i = 0; i < AT_NR_PAIRS; i++) {
		if (pairs[i].waker == waker && pairs[i].wakee == wakee)
			sum += at_pair_rate(&pairs[i], now);
	}
	return sum;
}

static void a_steady_rate_reads_alike_at_any_moment(struct kunit *test)
{
	unsigned long now;

	for (now = START; now < START + 4 * HZ; now++) {
		if (now >= START + HZ)
			KUNIT_ASSERT_EQ(test, rate(1, 2, now), 8 * HZ);
		at_pairs_count(pairs, 1, 2, 8, now);
	}
	KUNIT_EXPECT_EQ(test, rate(2, 1, now), 0);
}

static void silence_is_forgotten(struct kunit *test)
{
	at_pairs_count(pairs, 1, 2, 800, START);
	KUNIT_EXPECT_EQ(test, rate(1, 2, START + HZ + HZ / 2), 400);
	KUNIT_EXPECT_EQ(test, rate(1, 2, START + 2 * HZ), 0);
	at_pairs_count(pairs, 1, 2, 8, START + 2 * HZ);
	KUNIT_EXPECT_EQ(test, rate(1, 2, START + 2 * HZ), 8);
}

static void a_crowd_of_quiet_pairs_displaces_no_busy_one(struct kunit *test)
{
	u64 id;

	at_pairs_count(pairs, 1, 2, 16, START);
	for (id = 3; id < 1000; id++) {
		at_pairs_count(pairs, id, 1, 8, START);
		at_pairs_count(pairs, 1, 2, 8, START);
	}
	KUNIT_EXPECT_EQ(test, rate(1, 2, START), 16 + 997 * 8);
	KUNIT_EXPECT_EQ(test, rate(999, 1, START), 8);
}

static struct kunit_case cases[] = {
	KUNIT_CASE(a_steady_rate_reads_alike_at_any_moment),
	KUNIT_CASE(silence_is_forgotten),
	KUNIT_CASE(a_crowd_of_quiet_pairs_displaces_no_busy_one),
	{},
};

static struct kunit_suite suite = {
	.name = "affinity_tailor_pairs",
	.init = set_up,
	.test_cases = cases,
};
kunit_test_suite(suite);
