/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The allocators, as one pure function: the same input gives the same plan. The agent, `atctl
 * plan` and `atctl replay` all call it. docs/allocation.md explains the algorithms.
 */
#ifndef AT_PLAN_H
#define AT_PLAN_H

#include <stdbool.h>

#include "lib/machine/topology.h"
#include "workload.h"

#define AT_DEFAULT_SHRINK_DELAY 60.0

enum at_algorithm {
	AT_ALGORITHM_UNIFIED, /* the default */
	AT_ALGORITHM_CHIPLET, /* the paper's Algorithm 1 */
	AT_ALGORITHM_CORE, /* the paper's Algorithm 2 */
	AT_ALGORITHM_AUTO, /* whichever of those two the paper uses on such a machine */
};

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

struct at_plan {
	struct at_assignment *assignments; /* one for each workload, in their order */
	size_t nr_assignments;
	enum at_algorithm algorithm; /* never AT_ALGORITHM_AUTO */
	double demand; /* the sum over all workloads but background ones */
	unsigned int capacity; /* the CPUs there were to give */
	bool overcommitted; /* @demand exceeds @capacity */
	bool no_gain; /* no two cores share an LLC, so nobody has a mask: AT_REASON_NO_GAIN */
};

/* Fills @plan, which the caller releases. It cannot fail. */
void at_plan_make(const struct at_plan_input *input, struct at_plan *plan);
void at_plan_release(struct at_plan *plan);

int at_algorithm_parse(const char *name, enum at_algorithm *algorithm, struct at_error *err);
const char *at_algorithm_name(enum at_algorithm algorithm);

/* What AT_ALGORITHM_AUTO stands for on @topo; any other @algorithm as it is. */
enum at_algorithm at_algorithm_resolve(enum at_algorithm algorithm, const struct at_topology *topo);

/* A phrase for the log, such as "demand outgrew the mask". */
const char *at_reason_text(enum at_reason reason);

#endif
