/* SPDX-License-Identifier: GPL-2.0 */
/* What the planner is told about the machine. */
#ifndef AT_PLAN_INPUT_H
#define AT_PLAN_INPUT_H

#include "algorithm.h"
#include "workload.h"

#define AT_DEFAULT_SHRINK_DELAY 60.0

struct at_plan_input {
	const struct at_topology *topology;
	enum at_algorithm algorithm;
	hwloc_const_bitmap_t usable; /* without reserved and isolated CPUs; NULL for all online */
	hwloc_const_bitmap_t taken; /* the union of the operator's masks; NULL for none */
	/* CPUs that belong to the workloads whose @allowed lies within them; NULL for none */
	hwloc_const_bitmap_t exclusive;
	/*
	 * The share of each CPU, from 0 to 1, that goes to work outside @workloads, by the operating
	 * system's CPU number. Give a steady figure. CPUs from @nr_foreign on have none.
	 */
	const double *foreign;
	size_t nr_foreign;
	const struct at_workload *workloads;
	size_t nr_workloads;
	double now; /* seconds, on any clock that does not go back */
	double shrink_delay; /* seconds for which demand must stay lower before a mask follows */
};

#endif
