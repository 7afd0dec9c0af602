// SPDX-License-Identifier: GPL-2.0
#include "available.h"

#include <math.h>

#include "lib/machine/bitmap.h"

#define FILLED 0.5 /* the foreign load at which a CPU is taken out of the masks */
#define WHOLE_CPU_FROM 0.5 /* the demand from which a workload counts in whole CPUs */

/* An operator's mask over the whole machine leaves nothing to plan around. */
hwloc_bitmap_t at_available_cpus(const struct at_plan_input *input)
{
	hwloc_bitmap_t cpus = at_mask_dup(input->topology->cpus);

	hwloc_bitmap_and(cpus, cpus, input->usable ?: cpus);
	if (input->exclusive)
		hwloc_bitmap_andnot(cpus, cpus, input->exclusive);
	if (input->taken && !hwloc_bitmap_isincluded(cpus, input->taken))
		hwloc_bitmap_andnot(cpus, cpus, input->taken);
	return cpus;
}

bool at_available_is_exclusive(const struct at_plan_input *input,
			       const struct at_workload *workload)
{
	return input->exclusive && workload->allowed &&
	       hwloc_bitmap_isincluded(workload->allowed, input->exclusive);
}

void at_available_elsewhere(const struct at_plan_input *input, const struct at_workload *workload,
			    hwloc_bitmap_t mask)
{
	hwloc_bitmap_and(mask, input->topology->cpus, input->usable ?: input->topology->cpus);
	hwloc_bitmap_and(mask, mask, workload->allowed ?: mask);
	if (input->exclusive && !at_available_is_exclusive(input, workload))
		hwloc_bitmap_andnot(mask, mask, input->exclusive);
	if (input->taken && !hwloc_bitmap_isincluded(mask, input->taken))
		hwloc_bitmap_andnot(mask, mask, input->taken);
}

static double foreign_on(const struct at_plan_input *input, int cpu)
{
	return (size_t)cpu < input->nr_foreign ? input->foreign[cpu] : 0;
}

/* Load that lies on all CPUs alike is no reason to prefer one. */
static void find_filled(const struct at_plan_input *input, hwloc_const_bitmap_t cpus,
			hwloc_bitmap_t filled)
{
	double least = 1;

	at_for_each_bit(cpu, cpus)
		least = fmin(least, foreign_on(input, cpu));
	at_for_each_bit(cpu, cpus)
		if (foreign_on(input, cpu) - least >= FILLED)
			hwloc_bitmap_set(filled, cpu);
}

/* Clears from @filled the CPUs of pinned workloads that need them. Returns what all need. */
static double spare_the_needed(const struct at_plan_input *input,
			       const struct at_assignment *results, hwloc_const_bitmap_t cpus,
			       hwloc_bitmap_t filled)
{
	hwloc_bitmap_t clear = at_mask_new(), left = at_mask_new();
	double total = 0;

	hwloc_bitmap_andnot(clear, cpus, filled);
	for (size_t i = 0; i < input->nr_workloads; i++) {
		const struct at_workload *workload = &input->workloads[i];
		double size = fmax(results[i].history.held, workload->min_cpus);

		if (workload->background || at_available_is_exclusive(input, workload))
			continue;
		total += size < WHOLE_CPU_FROM ? size : ceil(size);
		if (!workload->allowed)
			continue;
		hwloc_bitmap_and(left, clear, workload->allowed);
		if (hwloc_bitmap_weight(left) < fmax(size, 1))
			hwloc_bitmap_andnot(filled, filled, workload->allowed);
	}
	hwloc_bitmap_free(left);
	hwloc_bitmap_free(clear);
	return total;
}

static int fullest_of(const struct at_plan_input *input, hwloc_const_bitmap_t cpus)
{
	int fullest = -1;

	at_for_each_bit(cpu, cpus)
		if (fullest < 0 || foreign_on(input, cpu) > foreign_on(input, fullest))
			fullest = cpu;
	return fullest;
}

void at_available_drop_foreign(const struct at_plan_input *input,
			       const struct at_assignment *results, hwloc_bitmap_t cpus)
{
	hwloc_bitmap_t filled;
	double needed = 0;
	int cpu;

	if (!input->nr_foreign)
		return;
	filled = at_mask_new();
	find_filled(input, cpus, filled);
	if (!hwloc_bitmap_iszero(filled))
		needed = spare_the_needed(input, results, cpus, filled);
	while (hwloc_bitmap_weight(cpus) >= needed + 1 && (cpu = fullest_of(input, filled)) >= 0) {
		hwloc_bitmap_clr(filled, cpu);
		hwloc_bitmap_clr(cpus, cpu);
	}
	hwloc_bitmap_free(filled);
}
