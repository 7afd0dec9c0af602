// SPDX-License-Identifier: GPL-2.0
/*
 * The kernel already keeps every cgroup's run time CPU by CPU, so residency costs the scheduler
 * nothing. An entry's figure is
 *
 *	offset + the lifetime run time of the cgroups that it covers, split by its present mask.
 *
 * Whatever changes the second term without any task having run (a new mask, a cgroup that starts
 * or ceases to be covered) is cancelled in the offset, modulo 2^64.
 *
 * That term takes a reading for each cgroup on each CPU, which can be millions. So the lock is held
 * only to pick the cgroups. One that is removed afterwards can still be read, and since its time
 * reaches the offset only then, it is counted exactly once.
 */
#include "account.h"

#include <linux/cgroup.h>
#include <linux/slab.h>

#include "cgroups.h"
#include "compat/layout.h"

/* The one change that the table's lock allows at a time, and the entry that loses its cgroups. */
static struct at_tally change;
static struct at_entry *former;

static void add_time(struct at_residency *sum, const unsigned long *mask, int cpu, u64 time)
{
	if (mask && test_bit(cpu, mask))
		sum->inside_ns += time;
	else
		sum->outside_ns += time;
}

static void add_cgroup(struct at_tally *tally, const struct cgroup *cgroup)
{
	int cpu;

	for_each_possible_cpu(cpu) {
		const u64 time = at_cgroup_runtime(cgroup, cpu);

		add_time(&tally->sums[0], tally->masks[0], cpu, time);
		if (tally->masks[1])
			add_time(&tally->sums[1], tally->masks[1], cpu, time);
	}
}

/* Picks @top and those of its descendants that @entry covers. */
static void pick(struct at_tally *tally, const struct at_entry *entry, struct cgroup *top)
{
	struct cgroup_subsys_state *css;

	css_for_each_descendant_pre(css, &top->self) {
		struct cgroup *cgroup = css->cgroup;

		if (!at_cgroup_is_live(cgroup) || at_covering_entry(cgroup) != entry)
			continue;
		if (tally->count < tally->room) {
			cgroup_get(cgroup);
			tally->cgroups[tally->count++] = cgroup;
		} else {
			add_cgroup(tally, cgroup);
		}
	}
}

static void add_picked(struct at_tally *tally)
{
	while (tally->count) {
		struct cgroup *cgroup = tally->cgroups[--tally->count];

		add_cgroup(tally, cgroup);
		at_cgroup_put(cgroup);
		cond_resched();
	}
}

void at_tally_init(struct at_tally *tally, const struct cgroup *top)
{
	const unsigned int room = READ_ONCE(top->nr_descendants) + 1;

	*tally = (struct at_tally){
		.cgroups = kvmalloc_array(room, sizeof(*tally->cgroups),
					  GFP_KERNEL_ACCOUNT | __GFP_NOWARN),
	};
	tally->room = tally->cgroups ? room : 0;
}

void at_tally_free(struct at_tally *tally)
{
	kvfree(tally->cgroups);
}

void at_account_begin_change(struct cgroup *cgroup)
{
	lockdep_assert_held(at_table.lock);
	at_tally_init(&change, cgroup);
	at_tree_lock();
	former = at_covering_entry(cgroup);
	change.masks[0] = former ? at_entry_cpus(former) : NULL;
}

static void settle(struct at_entry *entry, const struct at_residency *time, s64 sign)
{
	if (!entry)
		return;
	entry->offset.inside_ns += sign * time->inside_ns;
	entry->offset.outside_ns += sign * time->outside_ns;
	entry->changing = false;
}

void at_account_end_change(struct cgroup *cgroup)
{
	struct at_entry *heir = at_covering_entry(cgroup);

	if (former)
		former->changing = true;
	if (heir) {
		heir->changing = true;
		change.masks[1] = at_entry_cpus(heir);
	}
	pick(&change, heir, cgroup);
	at_tree_unlock();

	add_picked(&change);
	at_tally_free(&change);

	at_tree_lock();
	settle(former, &change.sums[0], 1);
	settle(heir, &change.sums[1], -1);
	at_tree_unlock();
}

void at_account_removal(struct at_entry *entry, const struct cgroup *cgroup)
{
	struct at_tally tally = { .masks[0] = at_entry_cpus(entry), .sums[0] = entry->offset };

	add_cgroup(&tally, cgroup);
	entry->offset = tally.sums[0];
}

void at_account_begin_reading(struct at_tally *tally, const struct at_entry *entry,
			      unsigned long *cpus)
{
	bitmap_copy(cpus, at_entry_cpus(entry), nr_cpu_ids);
	tally->masks[0] = cpus;
	tally->sums[0] = entry->offset;
	pick(tally, entry, entry->cgroup);
}

struct at_residency at_account_end_reading(struct at_tally *tally)
{
	add_picked(tally);
	return tally->sums[0];
}

/* Each counter has one writer, and nothing relates one to another. */
struct at_counters at_account_counters(const struct at_entry *entry)
{
	struct at_counters sum = {};
	int cpu;

	for_each_possible_cpu(cpu) {
		const struct at_counters *counters = per_cpu_ptr(entry->counters, cpu);

		sum.preferred += READ_ONCE(counters->preferred);
		sum.spills += READ_ONCE(counters->spills);
		sum.vetoes += READ_ONCE(counters->vetoes);
		sum.pullbacks += READ_ONCE(counters->pullbacks);
	}
	return sum;
}
