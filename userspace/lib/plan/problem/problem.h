/* SPDX-License-Identifier: GPL-2.0 */
/* What an allocator is given: requests for CPUs, with every rule and hint already applied. */
#ifndef AT_PROBLEM_H
#define AT_PROBLEM_H

#include <stdbool.h>

#include "lib/machine/topology.h"

/* Sums of decimal fractions are inexact: 0.1 + 0.2 + 3.7 must fit in 4 CPUs. */
#define AT_EPSILON 1e-9

/* A workload or a group, which has at least one CPU to choose from. Figures are in CPUs. */
struct at_request {
	const char *name;
	const size_t *members; /* indexes of its workloads */
	size_t nr_members;

	hwloc_const_bitmap_t current; /* the mask in force; NULL or empty for none */
	hwloc_bitmap_t allowed; /* within at_problem.cpus; NULL if it is all of them */
	unsigned int nr_allowed;
	int memory_node;
	double size; /* its demand, or @min_cpus if that is more */
	double held; /* the recent peak of its demand */
	double min_cpus;
	double threads;
	bool was_light, was_busy; /* neither before its first plan */

	/* The allocator's answer. */
	hwloc_bitmap_t cpus; /* empty at the start */
	bool light;
};

struct at_problem {
	const struct at_topology *topology;
	hwloc_const_bitmap_t cpus; /* those to give */
	unsigned int nr_cpus;
	const double *foreign; /* as in at_plan_input */
	size_t nr_foreign;
	struct at_request *requests;
	size_t nr_requests;
	bool overcommitted;
};

/* The order of two requests that are otherwise equal: by name, then as they were given. */
int at_request_tiebreak(const struct at_request *a, const struct at_request *b);

/* Confines @request to @cpus and returns true, unless that leaves it fewer CPUs than @least. */
bool at_request_confine(struct at_request *request, const struct at_problem *problem,
			hwloc_const_bitmap_t cpus, double least);

void at_problem_release(struct at_problem *problem);

#endif
