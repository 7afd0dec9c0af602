// SPDX-License-Identifier: GPL-2.0
#include "changes.h"

size_t at_changes_count_lost(const struct at_workloads *workloads, const struct at_entries *entries)
{
	size_t lost = 0;

	for (size_t i = 0; i < workloads->count; i++) {
		const struct at_workload_state *workload = workloads->items[i];

		/* A cgroup removed since the walk took its entry with it, and is no loss. */
		lost += !hwloc_bitmap_iszero(workload->mask) &&
			!at_entries_find(entries, workload->cgroup.id) &&
			at_cgroup_id(workloads->metering.tree, workload->cgroup.path) ==
				workload->cgroup.id;
	}
	return lost;
}

static bool is_unwanted(const struct at_entry *entry, const struct at_workloads *workloads)
{
	const struct at_workload_state *workload = at_workloads_find(workloads, entry->id);

	return entry->owner == AT_OWNER_AGENT && (!workload || hwloc_bitmap_iszero(workload->mask));
}

struct at_changes at_changes_needed(const struct at_workloads *workloads,
				    const struct at_entries *entries, int64_t renew_below_ms,
				    int64_t lease_ms)
{
	struct at_changes changes = {
		.items = at_calloc(workloads->count + entries->count, sizeof(*changes.items)),
	};

	for (size_t i = 0; i < entries->count; i++) {
		if (is_unwanted(&entries->items[i], workloads))
			changes.items[changes.count++].id = entries->items[i].id;
	}
	for (size_t i = 0; i < workloads->count; i++) {
		const struct at_workload_state *workload = workloads->items[i];
		const struct at_entry *entry = at_entries_find(entries, workload->cgroup.id);
		const uint32_t wait_us = at_hints_wait_us(&workload->hints);

		if (hwloc_bitmap_iszero(workload->mask))
			continue;
		if (!entry || !hwloc_bitmap_isequal(entry->cpus, workload->mask) ||
		    entry->wait_us != wait_us || entry->lease_ms < renew_below_ms ||
		    entry->lease_ms > lease_ms)
			changes.items[changes.count++] =
				(struct at_change){ workload->cgroup.id, workload->mask, wait_us };
	}
	return changes;
}
