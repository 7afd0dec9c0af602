// SPDX-License-Identifier: GPL-2.0
#include "outcome.h"

#include <math.h>

#include "lib/kernel/cgfile.h"

/* The pressure since the last call, or NAN. */
static double read_pressure(struct at_workload_state *workload, const struct at_metering *metering,
			    double use)
{
	struct at_outcome *outcome = &workload->outcome;
	const uint64_t stall_usec = outcome->stall_usec;
	const double since = outcome->stall_at;

	outcome->stall_at = 0;
	if (use < AT_JUDGED_CPUS ||
	    !at_cgfile_stall(metering->tree->mount, workload->cgroup.path, &outcome->stall_usec))
		return NAN;
	outcome->stall_at = metering->clock();
	if (since == 0 || outcome->stall_at <= since || outcome->stall_usec < stall_usec)
		return NAN;
	return (double)(outcome->stall_usec - stall_usec) / 1e6 / (outcome->stall_at - since);
}

void at_outcomes_sample(struct at_workloads *workloads)
{
	for (size_t i = 0; i < workloads->count; i++) {
		struct at_workload_state *workload = workloads->items[i];
		double *stock = &workload->outcome.stock_pressure;
		double pressure;

		if (!hwloc_bitmap_iszero(workload->mask))
			continue;
		pressure = read_pressure(workload, &workloads->metering, workload->use);
		if (!isnan(pressure))
			*stock = *stock > 0 ? (*stock + pressure) / 2 : pressure;
	}
}

static void read_entry(struct at_workload_state *workload, const struct at_entry *entry,
		       double seconds)
{
	struct at_outcome *outcome = &workload->outcome;
	const uint64_t inside_ns = entry->stats[AT_STAT_INSIDE_NS];
	const uint64_t outside_ns = entry->stats[AT_STAT_OUTSIDE_NS];
	const uint64_t placements = entry->stats[AT_STAT_PREFERRED] + entry->stats[AT_STAT_SPILLS];

	/* An entry that has been lost and set again counts from 0. */
	if (outcome->had_entry && inside_ns >= outcome->inside_ns &&
	    outside_ns >= outcome->outside_ns && placements >= outcome->placements) {
		outcome->wakeups = (double)(placements - outcome->placements) / seconds;
		if (outcome->mask_changes == workload->mask_changes &&
		    hwloc_bitmap_isequal(entry->cpus, workload->mask))
			outcome->residency = at_residency(inside_ns - outcome->inside_ns,
							  outside_ns - outcome->outside_ns);
	}
	outcome->inside_ns = inside_ns;
	outcome->outside_ns = outside_ns;
	outcome->placements = placements;
}

void at_outcomes_measure(struct at_workloads *workloads, const struct at_entries *entries,
			 double seconds)
{
	for (size_t i = 0; i < workloads->count; i++) {
		struct at_workload_state *workload = workloads->items[i];
		const struct at_entry *entry = at_entries_find(entries, workload->cgroup.id);
		struct at_outcome *outcome = &workload->outcome;

		outcome->use = outcome->cpu_seconds / seconds;
		outcome->cpu_seconds = outcome->wakeups = outcome->pressure = 0;
		outcome->residency = NAN;
		if (entry)
			read_entry(workload, entry, seconds);
		if (!hwloc_bitmap_iszero(workload->mask))
			outcome->pressure = fmax(
				read_pressure(workload, &workloads->metering, outcome->use), 0);
		outcome->had_entry = entry;
		outcome->mask_changes = workload->mask_changes;
	}
}
