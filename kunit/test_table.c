// SPDX-License-Identifier: GPL-2.0
#include <kunit/test.h>
#include <linux/bitmap.h>
#include <linux/slab.h>

#include "table/table.h"

#define NR_TEST_CPUS 8190 /* not a whole number of words */
#define MISSING_ID 404
#define DELETE (-1)
#define LEASE_END 1000

/* A change that sets a one-CPU mask, or deletes. */
struct step {
	u64 id;
	int cpu;
};

static DEFINE_MUTEX(lock);
static struct at_table table;
static int references, open_changes, events[AT_EVENT_CGROUP_GONE + 1];
static u64 failed_id;

static struct cgroup *get_cgroup(u64 id)
{
	if (id == MISSING_ID)
		return NULL;
	references++;
	return (struct cgroup *)&references;
}

static void put_cgroup(struct cgroup *cgroup)
{
	references--;
}

static void changing(const struct at_entry *entry)
{
	open_changes++;
}

static void changed(struct at_entry *entry, enum at_event event)
{
	open_changes--;
	events[event]++;
}

static const struct at_table_ops ops = { get_cgroup, put_cgroup, changing, changed };

static int set_up(struct kunit *test)
{
	memset(events, 0, sizeof(events));
	return at_table_init(&table, NR_TEST_CPUS, &lock, &ops);
}

static void tear_down(struct kunit *test)
{
	at_table_destroy(&table);
	KUNIT_EXPECT_EQ(test, references, 0);
	KUNIT_EXPECT_EQ(test, open_changes, 0);
}

static struct at_mask *one_cpu(unsigned int cpu)
{
	static u32 words[AT_MAX_CPUS / 32];

	memset(words, 0, sizeof(words));
	words[cpu / 32] = BIT(cpu % 32);
	return at_mask_from_words(&table, words, ARRAY_SIZE(words));
}

static int apply_steps(struct at_request request, const struct step *steps)
{
	struct at_change changes[4] = {};
	int err;

	request.changes = changes;
	for (; steps->id; steps++)
		changes[request.count++] =
			(struct at_change){ steps->id,
					    steps->cpu == DELETE ? NULL : one_cpu(steps->cpu) };
	err = at_table_apply(&table, &request);
	failed_id = request.failed ? request.failed->id : 0;
	while (request.count--)
		kfree(changes[request.count].mask);
	return err;
}

#define apply(request, ...) apply_steps(request, (const struct step[]){ __VA_ARGS__, {} })

static const struct at_request by_operator = { .owner = AT_OWNER_OPERATOR };
static const struct at_request by_agent = { .owner = AT_OWNER_AGENT, .expires = LEASE_END };

static int cpu_of(u64 id)
{
	const struct at_entry *entry = at_table_find(&table, id);

	return entry ? find_first_bit(rcu_access_pointer(entry->mask)->cpus, NR_TEST_CPUS) : DELETE;
}

static void set_change_delete(struct kunit *test)
{
	const u64 id = BIT_ULL(40) + 7;

	KUNIT_EXPECT_EQ(test, apply(by_operator, { id, 3 }), 0);
	KUNIT_EXPECT_EQ(test, cpu_of(id), 3);
	KUNIT_EXPECT_EQ(test, cpu_of(7), DELETE);
	KUNIT_EXPECT_EQ(test, apply(by_operator, { id, NR_TEST_CPUS - 1 }), 0);
	KUNIT_EXPECT_EQ(test, cpu_of(id), NR_TEST_CPUS - 1);
	KUNIT_EXPECT_EQ(test, apply(by_operator, { id, DELETE }), 0);
	KUNIT_EXPECT_EQ(test, apply(by_operator, { id, DELETE }), -ENOENT);
	KUNIT_EXPECT_EQ(test, events[AT_EVENT_SET], 2);
	KUNIT_EXPECT_EQ(test, events[AT_EVENT_DELETED], 1);
}

static void bad_masks(struct kunit *test)
{
	KUNIT_EXPECT_EQ(test, PTR_ERR(one_cpu(NR_TEST_CPUS)), -ERANGE);
	KUNIT_EXPECT_EQ(test, PTR_ERR(at_mask_from_words(&table, (u32[]){ 0, 0 }, 2)), -EINVAL);
}

static void operator_outranks_agent(struct kunit *test)
{
	KUNIT_EXPECT_EQ(test, apply(by_agent, { 1, 1 }), 0);
	KUNIT_EXPECT_EQ(test, apply(by_operator, { 1, 1 }), 0);
	KUNIT_EXPECT_EQ(test, apply(by_agent, { 1, 2 }), -EBUSY);
	KUNIT_EXPECT_EQ(test, apply(by_agent, { 1, DELETE }), -EBUSY);
	KUNIT_EXPECT_EQ(test, cpu_of(1), 1);
}

static void failed_batch_changes_nothing(struct kunit *test)
{
	unsigned long generation;

	KUNIT_ASSERT_EQ(test, apply(by_operator, { 1, 1 }, { 2, 2 }), 0);
	generation = table.generation;

	KUNIT_EXPECT_EQ(test,
			apply(by_operator, { MISSING_ID, 0 }, { 1, 5 }, { 2, DELETE }, { 3, 3 }),
			-ENOENT);
	KUNIT_EXPECT_EQ(test, failed_id, MISSING_ID);
	KUNIT_EXPECT_EQ(test, apply(by_operator, { 3, 3 }, { 1, 5 }, { 3, 4 }), -EINVAL);
	KUNIT_EXPECT_EQ(test, failed_id, 3);

	KUNIT_EXPECT_EQ(test, cpu_of(1), 1);
	KUNIT_EXPECT_EQ(test, cpu_of(2), 2);
	KUNIT_EXPECT_EQ(test, cpu_of(3), DELETE);
	KUNIT_EXPECT_EQ(test, table.generation, generation);
	KUNIT_EXPECT_EQ(test, events[AT_EVENT_SET], 2);
	KUNIT_EXPECT_EQ(test, references, 2);
}

static void stale_changes_can_be_skipped(struct kunit *test)
{
	struct at_request lenient = by_agent;

	lenient.skip_stale = true;
	KUNIT_ASSERT_EQ(test, apply(by_operator, { 1, 1 }), 0);
	KUNIT_EXPECT_EQ(test, apply(lenient, { 1, 5 }, { 2, 2 }, { 3, DELETE }, { MISSING_ID, 0 }),
			0);
	KUNIT_EXPECT_EQ(test, cpu_of(1), 1);
	KUNIT_EXPECT_EQ(test, cpu_of(2), 2);
	KUNIT_EXPECT_EQ(test, table.count, 2);
}

static void capacity_counts_the_whole_batch(struct kunit *test)
{
	table.capacity = 2;
	KUNIT_EXPECT_EQ(test, apply(by_operator, { 1, 1 }, { 2, 2 }, { 3, 3 }), -ENOSPC);
	KUNIT_EXPECT_TRUE(test, xa_empty(&table.entries));
	KUNIT_EXPECT_EQ(test, apply(by_operator, { 2, 2 }, { 3, 3 }), 0);
	KUNIT_EXPECT_EQ(test, apply(by_operator, { 1, 1 }, { 3, DELETE }), 0);
	KUNIT_EXPECT_EQ(test, cpu_of(1), 1);
}

static void leases_lapse_unless_renewed(struct kunit *test)
{
	struct at_request renewal = by_agent;

	renewal.expires = 2 * LEASE_END;
	KUNIT_ASSERT_EQ(test, apply(by_agent, { 1, 1 }, { 2, 2 }), 0);
	KUNIT_ASSERT_EQ(test, apply(by_operator, { 3, 3 }), 0);
	KUNIT_ASSERT_EQ(test, apply(renewal, { 2, 2 }), 0);
	KUNIT_EXPECT_EQ(test, events[AT_EVENT_SET], 3);

	at_table_sweep(&table, LEASE_END - 1);
	KUNIT_EXPECT_EQ(test, table.count, 3);
	at_table_sweep(&table, LEASE_END);
	KUNIT_EXPECT_EQ(test, cpu_of(1), DELETE);
	KUNIT_EXPECT_EQ(test, table.count, 2);
	KUNIT_EXPECT_EQ(test, events[AT_EVENT_LAPSED], 1);
}

static void mark_gone(u64 id)
{
	mutex_lock(&lock);
	at_table_mark_gone(&table, at_table_find(&table, id));
	mutex_unlock(&lock);
}

static void gone_entries_hide_until_swept(struct kunit *test)
{
	KUNIT_ASSERT_EQ(test, apply(by_operator, { 1, 1 }, { 900, 2 }), 0);
	mark_gone(1);
	KUNIT_EXPECT_EQ(test, cpu_of(1), DELETE);
	mutex_lock(&lock);
	KUNIT_EXPECT_EQ(test, at_table_find_from(&table, 0)->id, 900);
	KUNIT_EXPECT_NULL(test, at_table_find_from(&table, 901));
	mutex_unlock(&lock);

	at_table_sweep(&table, 0);
	KUNIT_EXPECT_EQ(test, events[AT_EVENT_CGROUP_GONE], 1);
	KUNIT_EXPECT_EQ(test, references, 1);
}

static void gone_entries_leave_before_the_next_request(struct kunit *test)
{
	table.capacity = 1;
	KUNIT_ASSERT_EQ(test, apply(by_operator, { 1, 1 }), 0);
	mark_gone(1);
	KUNIT_EXPECT_EQ(test, apply(by_operator, { 2, 2 }), 0);
	KUNIT_EXPECT_EQ(test, events[AT_EVENT_CGROUP_GONE], 1);
	KUNIT_EXPECT_EQ(test, table.preferred[0], BIT(2));
}

static void preferred_is_the_union(struct kunit *test)
{
	KUNIT_ASSERT_EQ(test, apply(by_operator, { 1, 1 }, { 2, 1 }, { 3, 3 }), 0);
	KUNIT_EXPECT_EQ(test, table.preferred[0], BIT(1) | BIT(3));
	KUNIT_ASSERT_EQ(test, apply(by_operator, { 1, DELETE }, { 3, 4 }), 0);
	KUNIT_EXPECT_EQ(test, table.preferred[0], BIT(1) | BIT(4));
}

static void generation_follows_the_set_of_entries(struct kunit *test)
{
	const unsigned long first = table.generation;

	KUNIT_ASSERT_EQ(test, apply(by_operator, { 1, 1 }), 0);
	KUNIT_ASSERT_EQ(test, apply(by_operator, { 1, 2 }), 0);
	KUNIT_EXPECT_EQ(test, table.generation, first + 1);
	KUNIT_ASSERT_EQ(test, apply(by_operator, { 1, DELETE }), 0);
	KUNIT_EXPECT_EQ(test, table.generation, first + 2);
}

static struct kunit_case cases[] = {
	KUNIT_CASE(set_change_delete),
	KUNIT_CASE(bad_masks),
	KUNIT_CASE(operator_outranks_agent),
	KUNIT_CASE(failed_batch_changes_nothing),
	KUNIT_CASE(stale_changes_can_be_skipped),
	KUNIT_CASE(capacity_counts_the_whole_batch),
	KUNIT_CASE(leases_lapse_unless_renewed),
	KUNIT_CASE(gone_entries_hide_until_swept),
	KUNIT_CASE(gone_entries_leave_before_the_next_request),
	KUNIT_CASE(preferred_is_the_union),
	KUNIT_CASE(generation_follows_the_set_of_entries),
	{},
};

static struct kunit_suite suite = {
	.name = "affinity_tailor_table",
	.init = set_up,
	.exit = tear_down,
	.test_cases = cases,
};
kunit_test_suite(suite);
