/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The allocators, as one pure function: the same input gives the same plan. The agent, `atctl
 * plan` and `atctl replay` all call it. docs/allocation.md explains the algorithms.
 */
#ifndef AT_PLAN_H
#define AT_PLAN_H

#include <stdbool.h>

#include "assignment.h"
#include "input.h"

struct at_plan {
	struct at_assignment *assignments; /* one for each workload, in their order */
	size_t nr_assignments;
	enum at_algorithm algorithm; /* never AT_ALGORITHM_AUTO */
	double demand; /* the sum, less that in the background or on exclusive CPUs */
	unsigned int capacity; /* the CPUs there were to give */
	bool overcommitted; /* @demand exceeds @capacity */
	bool no_gain; /* nobody has a mask, for the reason AT_REASON_NO_GAIN */
};

/* Fills @plan, which the caller releases. It cannot fail. */
void at_plan_make(const struct at_plan_input *input, struct at_plan *plan);
void at_plan_release(struct at_plan *plan);

/* A quicker at_plan_make(), over an earlier or zeroed @plan that @input does not refer to. */
void at_plan_remake(const struct at_plan_input *input, struct at_plan *plan);

#endif
