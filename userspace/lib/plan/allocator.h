/* SPDX-License-Identifier: GPL-2.0 */
/* What plan.c hands to each algorithm. Other code uses plan.h. */
#ifndef AT_ALLOCATOR_H
#define AT_ALLOCATOR_H

#include "plan.h"

/* Sums of decimal fractions are inexact: 0.1 + 0.2 + 3.7 must fit in 4 CPUs. */
#define AT_EPSILON 1e-9

/* A workload that has at least one CPU to choose from. */
struct at_request {
	const struct at_workload *workload;
	struct at_assignment *result; /* its history is up to date and its mask is empty */
	hwloc_bitmap_t allowed; /* within at_problem.cpus; NULL if it is all of them */
	unsigned int nr_allowed;
	double size; /* its demand, capped by its quota, or its minimum if that is more */
};

struct at_problem {
	const struct at_topology *topology;
	hwloc_bitmap_t cpus; /* those to give */
	struct at_request *requests;
	size_t nr_requests;
	bool overcommitted;
};

/* The order of two requests that are otherwise equal: by name, then as they were given. */
int at_request_tiebreak(const struct at_request *a, const struct at_request *b);

void at_allocate_chiplets(const struct at_problem *problem);

/* `unified`, or with @by_package `core`. */
void at_allocate_cores(const struct at_problem *problem, bool by_package);

#endif
