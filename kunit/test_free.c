// SPDX-License-Identifier: GPL-2.0
/* Claims, and the map of free CPUs. */
#include "model.h"
#include "sched/free.h"

static unsigned long map(void)
{
	unsigned long cpus;

	at_free_read(&cpus);
	return cpus;
}

static void a_claim_ends_when_its_task_starts(struct kunit *test)
{
	struct model_task *task = model_load(test, &(struct scene){});

	KUNIT_EXPECT_TRUE(test, at_cpu_claim(3));
	KUNIT_EXPECT_FALSE(test, at_cpu_claim(3));
	model_enqueue(task, 3);
	KUNIT_EXPECT_FALSE(test, at_cpu_awaits_task(3));
}

static void a_claim_ends_if_no_task_comes(struct kunit *test)
{
	model_load(test, &(struct scene){ .claimed = "3" });
	model_pass_us(249);
	KUNIT_EXPECT_FALSE(test, at_cpu_claim(3));
	model_pass_us(1);
	KUNIT_EXPECT_TRUE(test, at_cpu_claim(3));
}

static void a_claim_from_just_ahead_holds(struct kunit *test)
{
	model_load(test, &(struct scene){ .claimed = "3" });
	model.now_ns -= NSEC_PER_USEC;
	KUNIT_EXPECT_FALSE(test, at_cpu_claim(3));
}

/* A wakeup claims the CPU that a move was going to. */
static void nobody_drops_anothers_claim(struct kunit *test)
{
	const struct scene scene = { .mask = "4-7", .runs = true, .claimed = "1-3,5-15" };

	model_load(test, &scene);
	KUNIT_EXPECT_EQ(test, model_move(0, AT_PULL_BACK), 4);
	KUNIT_EXPECT_TRUE(test, at_cpu_claim(4));
	model_run_stoppers();
	KUNIT_EXPECT_FALSE(test, at_cpu_claim(4));
}

static void the_map_follows_the_runqueues(struct kunit *test)
{
	struct model_task *task =
		model_load(test, &(struct scene){ .busy = "0-11", .background = "12" });

	KUNIT_EXPECT_EQ(test, map(), 0xf000);
	model_dequeue(model_running(5));
	KUNIT_EXPECT_EQ(test, map(), 0xf020);
	model_enqueue(task, 5);
	KUNIT_EXPECT_EQ_MSG(test, map(), 0xf020, "a wakeup writes nothing");
	model_tick(5, false);
	KUNIT_EXPECT_EQ(test, map(), 0xf000);
}

static void a_full_machine_is_known_at_once(struct kunit *test)
{
	const struct scene scene = { 8192, .mask = "8-4095", .busy = "all", .stale = "17,5000" };

	KUNIT_EXPECT_EQ(test, model_wake(model_load(test, &scene), AT_WF_TTWU, 0), STOCK);
	KUNIT_EXPECT_EQ(test, model.looks, 0);
	KUNIT_EXPECT_FALSE(test, test_bit(5000, at_free_part(5000)));
}

static void only_a_tick_takes_a_part_off_the_shared_list(struct kunit *test)
{
	struct model_task *task =
		model_load(test, &(struct scene){ .mask = "0-3", .busy = "0-13" });

	KUNIT_EXPECT_EQ(test, model_wake(task, AT_WF_TTWU, 0), 14);
	KUNIT_EXPECT_EQ(test, at_machine.free_parts[0], 0x1111);
	model_tick(4, false);
	KUNIT_EXPECT_EQ(test, at_machine.free_parts[0], 0x1101);
	model_dequeue(model_running(6));
	model_tick(4, false);
	KUNIT_EXPECT_EQ(test, at_machine.free_parts[0], 0x1111);
}

static void isolated_and_offline_cpus_leave_the_map(struct kunit *test)
{
	model_load(test, &(struct scene){ .busy = "0-12", .isolated = "13" });
	KUNIT_EXPECT_EQ(test, map(), 0xc000);
	model.rqs[14].has_domain = false;
	model.rqs[15].has_domain = false;
	__clear_bit(15, model.active.bits);
	KUNIT_EXPECT_FALSE(test, model_on(0, at_free_has_any(0)));
	KUNIT_EXPECT_EQ(test, map(), 0);

	/* The partition is dissolved while its CPU sleeps. */
	model.rqs[14].has_domain = true;
	model_tick(0, false);
	model_tick(0, false);
	KUNIT_EXPECT_EQ(test, map(), 0x4000);
	KUNIT_EXPECT_EQ(test, at_machine.recheck[0], 0);
}

static struct kunit_case cases[] = {
	KUNIT_CASE(a_claim_ends_when_its_task_starts),
	KUNIT_CASE(a_claim_ends_if_no_task_comes),
	KUNIT_CASE(a_claim_from_just_ahead_holds),
	KUNIT_CASE(nobody_drops_anothers_claim),
	KUNIT_CASE(the_map_follows_the_runqueues),
	KUNIT_CASE(a_full_machine_is_known_at_once),
	KUNIT_CASE(only_a_tick_takes_a_part_off_the_shared_list),
	KUNIT_CASE(isolated_and_offline_cpus_leave_the_map),
	{},
};

static struct kunit_suite suite = {
	.name = "affinity_tailor_free",
	.test_cases = cases,
	.exit = model_unload,
};

kunit_test_suite(suite);
