// SPDX-License-Identifier: GPL-2.0
#include "assignment.h"

#include <math.h>

static const char *const reason_texts[] = {
	[AT_REASON_UNCHANGED] = "unchanged",
	[AT_REASON_NEW] = "first mask",
	[AT_REASON_CONSTRAINED] = "some of its CPUs are no longer open to it",
	[AT_REASON_GREW] = "demand grew",
	[AT_REASON_IDLE] = "demand fell, so it joins the light workloads",
	[AT_REASON_ROOM] = "given spare cores as room for bursts",
	[AT_REASON_YIELDED] = "gave up cores that it can spare",
	[AT_REASON_COMPACTED] = "now fits in fewer LLCs",
	[AT_REASON_REBALANCED] = "moved to even out the load",
	[AT_REASON_NO_FIT] = "no CPUs are left for it",
	[AT_REASON_GROUPED] = "shares a mask with its group",
	[AT_REASON_UNGROUPED] = "left its group",
	[AT_REASON_AVOIDED] = "moved off CPUs where its mask did not hold",
	[AT_REASON_NO_GAIN] = "no two cores share a cache, so a mask would gain nothing",
	[AT_REASON_CACHE] = "moved to a cache of another size",
};

const char *at_reason_text(enum at_reason reason)
{
	return reason_texts[reason];
}

static uint64_t largest_cache(const struct at_topology *topo, hwloc_const_bitmap_t cpus)
{
	uint64_t bytes = 0;

	for (const struct at_llc *llc = topo->llcs; llc < topo->llcs + topo->nr_llcs; llc++)
		if (llc->bytes > bytes && hwloc_bitmap_intersects(llc->cpus, cpus))
			bytes = llc->bytes;
	return bytes;
}

static enum at_reason compare_masks(const struct at_topology *topo, hwloc_const_bitmap_t old,
				    hwloc_const_bitmap_t new, double needed)
{
	if (hwloc_bitmap_weight(old) < fmin(needed, hwloc_bitmap_weight(new)))
		return AT_REASON_GREW;
	if (hwloc_bitmap_isincluded(old, new))
		return AT_REASON_ROOM;
	if (at_topology_llcs_touched(topo, new) < at_topology_llcs_touched(topo, old))
		return AT_REASON_COMPACTED;
	if (hwloc_bitmap_isincluded(new, old))
		return AT_REASON_YIELDED;
	return largest_cache(topo, old) != largest_cache(topo, new) ? AT_REASON_CACHE :
								      AT_REASON_REBALANCED;
}

enum at_reason at_reason_find(const struct at_topology *topo, const struct at_workload *workload,
			      const struct at_assignment *result, hwloc_const_bitmap_t open)
{
	const struct at_history *before = &workload->history, *after = &result->history;
	hwloc_const_bitmap_t old = workload->current, new = result->cpus;

	if (!at_workload_has_mask(workload))
		return hwloc_bitmap_iszero(new) ? AT_REASON_UNCHANGED : AT_REASON_NEW;
	if (hwloc_bitmap_isequal(old, new))
		return AT_REASON_UNCHANGED;
	if (after->grouped != before->grouped)
		return after->grouped ? AT_REASON_GROUPED : AT_REASON_UNGROUPED;
	if (workload->avoid && hwloc_bitmap_intersects(old, workload->avoid) &&
	    !hwloc_bitmap_intersects(open, workload->avoid))
		return AT_REASON_AVOIDED;
	if (hwloc_bitmap_iszero(new))
		return AT_REASON_NO_FIT;
	if (!hwloc_bitmap_isincluded(old, open))
		return AT_REASON_CONSTRAINED;
	if (after->light != before->light && before->known)
		return after->light ? AT_REASON_IDLE : AT_REASON_GREW;
	return compare_masks(topo, old, new,
			     fmax(at_workload_demand(workload), workload->min_cpus));
}
