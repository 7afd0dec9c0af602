/* SPDX-License-Identifier: GPL-2.0 */
/* What has been measured of the machine and some workloads, in the planner's terms. */
#ifndef AT_FACTS_H
#define AT_FACTS_H

#include "agent/measure/machine.h"
#include "lib/plan/plan.h"

struct at_facts {
	struct at_plan_input input;
	struct at_workload *items; /* those of @input */
	struct at_workload_state **sources; /* one for each, in ascending order of ID */
	hwloc_bitmap_t usable, exclusive;
};

enum at_facts_scope {
	AT_FACTS_ALL,
	AT_FACTS_PLANNED, /* less the unplanned, and those that cannot be planned yet */
};

/* The facts borrow from all the arguments. */
void at_facts_gather(struct at_facts *facts, const struct at_workloads *workloads,
		     enum at_facts_scope scope, const struct at_machine *machine,
		     const struct at_config *config);
void at_facts_free(struct at_facts *facts);

#endif
