// SPDX-License-Identifier: GPL-2.0
/*
 * The kernel already keeps every cgroup's run time CPU by CPU, so residency costs the scheduler
 * nothing. An entry's figure is
 *
 *	offset + the lifetime run time of the cgroups that it covers, split by its present mask.
 *
 * Whatever changes the second term without any task having run (a new mask, a cgroup that starts
 * or ceases to be covered) is cancelled in the offset, modulo 2^64.
 */
#include "account.h"

#include <linux/cgroup.h>

#include "cgroups.h"
#include "compat/layout.h"

static void add_runtime(struct at_residency *sum, const struct at_entry *entry,
			const struct cgroup *cgroup)
{
	const struct at_mask *mask = at_entry_mask_locked(&at_table, entry);
	int cpu;

	for_each_possible_cpu(cpu) {
		if (test_bit(cpu, mask->cpus))
			sum->inside_ns += at_cgroup_runtime(cgroup, cpu);
		else
			sum->outside_ns += at_cgroup_runtime(cgroup, cpu);
	}
}

/* Adds @top and those of its descendants that @entry covers. */
static void add_subtree(struct at_residency *sum, const struct at_entry *entry, struct cgroup *top)
{
	struct cgroup_subsys_state *css;

	css_for_each_descendant_pre(css, &top->self) {
		if (at_cgroup_is_live(css->cgroup) && at_covering_entry(css->cgroup) == entry)
			add_runtime(sum, entry, css->cgroup);
		cond_resched();
	}
}

void at_account_close(struct cgroup *cgroup)
{
	struct at_entry *entry = at_covering_entry(cgroup);

	if (entry)
		add_subtree(&entry->offset, entry, cgroup);
}

void at_account_open(struct cgroup *cgroup)
{
	struct at_entry *entry = at_covering_entry(cgroup);
	struct at_residency past = {};

	if (!entry)
		return;
	add_subtree(&past, entry, cgroup);
	entry->offset.inside_ns -= past.inside_ns;
	entry->offset.outside_ns -= past.outside_ns;
}

void at_account_removal(struct at_entry *entry, const struct cgroup *cgroup)
{
	add_runtime(&entry->offset, entry, cgroup);
}

struct at_residency at_account_residency(const struct at_entry *entry)
{
	struct at_residency sum = entry->offset;

	add_subtree(&sum, entry, entry->cgroup);
	return sum;
}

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
