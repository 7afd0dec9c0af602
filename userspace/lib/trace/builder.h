/* SPDX-License-Identifier: GPL-2.0 */
/* Builds the planner's input from rows, which may be workloads or facts of the machine. */
#ifndef AT_BUILDER_H
#define AT_BUILDER_H

#include "facts.h"
#include "lib/plan/input.h"

struct at_builder {
	struct at_plan_input input;
	struct at_workload *workloads;
	size_t capacity;
	double *foreign;
	hwloc_bitmap_t exclusive;
};

/* Starts from @machine, which has no workloads and no foreign load. */
void at_builder_init(struct at_builder *builder, const struct at_plan_input *machine);
void at_builder_release(struct at_builder *builder);

/* Forgets the rows so far. */
void at_builder_clear(struct at_builder *builder);

/* Returns the workload, which is good until the next call, or NULL if the row is foreign. */
struct at_workload *at_builder_add(struct at_builder *builder, const char *name, double cpus,
				   const struct at_row_facts *facts);

#endif
