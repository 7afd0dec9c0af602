// SPDX-License-Identifier: GPL-2.0
#include "placement.h"

#include <math.h>
#include <stdlib.h>

#include "lib/machine/bitmap.h"

static int descending(const void *a, const void *b)
{
	return (int)*(const unsigned int *)b - (int)*(const unsigned int *)a;
}

void at_placement_init(struct at_placement *placement, const struct at_plan_input *machine)
{
	const struct at_topology *topo = machine->topology;
	hwloc_const_bitmap_t usable = machine->usable ?: topo->cpus;

	*placement = (struct at_placement){
		.topology = topo,
		.core_of_cpu = at_calloc(hwloc_bitmap_last(topo->cpus) + 1, sizeof(unsigned int)),
		.nr_masks = at_calloc(topo->nr_cores, sizeof(unsigned int)),
		.llc_sizes = at_calloc(topo->nr_llcs, sizeof(unsigned int)),
	};
	for (unsigned int i = 0; i < topo->nr_cores; i++) {
		at_for_each_bit(cpu, topo->cores[i].cpus) {
			placement->core_of_cpu[cpu] = i;
			placement->llc_sizes[topo->cores[i].llc] += hwloc_bitmap_isset(usable, cpu);
		}
	}
	qsort(placement->llc_sizes, topo->nr_llcs, sizeof(unsigned int), descending);
}

void at_placement_release(struct at_placement *placement)
{
	at_plan_release(&placement->plan);
	free(placement->llc_sizes);
	free(placement->nr_masks);
	free(placement->core_of_cpu);
}

static unsigned int fewest_llcs(const struct at_placement *placement, double demand)
{
	unsigned int count = 0;

	do
		demand -= placement->llc_sizes[count++];
	while (demand > 1e-9 && count < placement->topology->nr_llcs &&
	       placement->llc_sizes[count]);
	return count;
}

void at_placement_judge(struct at_placement *placement, struct at_placed *placed, double demand,
			double use)
{
	placement->use += use;
	placement->covered += fmin(use, placed->size);
	if (!placed->size)
		return;
	if (placed->counted != placement->version) {
		placed->counted = placement->version;
		placed->nr_shared = 0;
		at_for_each_bit(cpu, placed->mask)
			placed->nr_shared += placement->nr_masks[placement->core_of_cpu[cpu]] > 1;
	}
	placement->demand += demand;
	placement->shared += demand * placed->nr_shared / placed->size;
	placement->span += demand * placed->nr_llcs / fewest_llcs(placement, demand);
}

static void count_mask(struct at_placement *placement, hwloc_const_bitmap_t mask, int sign)
{
	const struct at_topology *topo = placement->topology;

	for (unsigned int i = 0; mask && i < topo->nr_cores; i++)
		placement->nr_masks[i] += sign * hwloc_bitmap_intersects(topo->cores[i].cpus, mask);
	placement->version++;
}

void at_placement_forget(struct at_placement *placement, struct at_placed *placed)
{
	count_mask(placement, placed->mask, -1);
	hwloc_bitmap_free(placed->mask);
	*placed = (struct at_placed){};
}

static void apply(struct at_placement *placement, struct at_placed *placed,
		  const struct at_assignment *assignment)
{
	if (assignment->reason != AT_REASON_UNCHANGED) {
		placement->changes += assignment->reason != AT_REASON_NEW;
		at_placement_forget(placement, placed);
		placed->mask = at_mask_dup(assignment->cpus);
		placed->size = hwloc_bitmap_weight(placed->mask);
		placed->nr_llcs = at_topology_llcs_touched(placement->topology, placed->mask);
		count_mask(placement, placed->mask, 1);
	}
	placed->history = assignment->history;
}

void at_placement_plan(struct at_placement *placement, const struct at_plan_input *input,
		       struct at_placed *const *placed)
{
	struct at_plan *plan = &placement->plan;

	at_plan_remake(input, plan);
	for (size_t i = 0; i < plan->nr_assignments; i++)
		apply(placement, placed[i], &plan->assignments[i]);
	placement->plans++;
	placement->overcommitted += plan->overcommitted;
}

static double ratio(double part, double whole, double if_none)
{
	return whole > 0 ? part / whole : if_none;
}

struct at_placement_score at_placement_score(const struct at_placement *placement, double seconds)
{
	return (struct at_placement_score){
		.covered = ratio(placement->covered, placement->use, 1),
		.llc_span = ratio(placement->span, placement->demand, 1),
		.shared = ratio(placement->shared, placement->demand, 0),
		.changes_per_workload_hour = ratio((double)placement->changes, seconds / 3600, 0),
		.overcommitted =
			ratio((double)placement->overcommitted, (double)placement->plans, 0),
		.no_gain = placement->plan.no_gain,
	};
}
