/* SPDX-License-Identifier: GPL-2.0 */
/* Which of the machine's CPUs there are to give. */
#ifndef AT_AVAILABLE_H
#define AT_AVAILABLE_H

#include "assignment.h"
#include "input.h"

/* The usable CPUs, less the operator's and the exclusive ones, as a new bitmap. */
hwloc_bitmap_t at_available_cpus(const struct at_plan_input *input);

/*
 * Takes the CPUs that foreign work fills out of @cpus, as far as the workloads can do without them.
 * The histories in @results are up to date.
 */
void at_available_drop_foreign(const struct at_plan_input *input,
			       const struct at_assignment *results, hwloc_bitmap_t cpus);

/* Whether @workload runs on exclusive CPUs only, so that it takes nothing from the others. */
bool at_available_is_exclusive(const struct at_plan_input *input,
			       const struct at_workload *workload);

/* For a workload that may use none of the CPUs to give: sets @mask to where it does run. */
void at_available_elsewhere(const struct at_plan_input *input, const struct at_workload *workload,
			    hwloc_bitmap_t mask);

#endif
