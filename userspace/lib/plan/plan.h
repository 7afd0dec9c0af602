/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The allocators, as one pure function: the same input gives the same plan. The agent, `atctl
 * plan` and `atctl replay` all call it. docs/allocation.md explains the algorithms.
 */
#ifndef AT_PLAN_H
#define AT_PLAN_H

#include <stdbool.h>

#include "lib/machine/topology.h"

#define AT_DEFAULT_SHRINK_DELAY 60.0

enum at_algorithm {
	AT_ALGORITHM_UNIFIED, /* the default */
	AT_ALGORITHM_CHIPLET, /* the paper's Algorithm 1 */
	AT_ALGORITHM_CORE, /* the paper's Algorithm 2 */
	AT_ALGORITHM_AUTO, /* whichever of those two the paper uses on such a machine */
};

enum at_reason {
	AT_REASON_UNCHANGED,
	AT_REASON_NEW,
	AT_REASON_CONSTRAINED,
	AT_REASON_GREW,
	AT_REASON_IDLE,
	AT_REASON_ROOM,
	AT_REASON_YIELDED,
	AT_REASON_COMPACTED,
	AT_REASON_REBALANCED,
	AT_REASON_NO_FIT,
};

/* What the planner remembers of a workload. Start it zeroed and carry it from plan to plan. */
struct at_history {
	double held; /* the recent peak of demand, which the mask is sized for */
	double next; /* the peak since demand fell below @held */
	double since; /* when it fell */
	double adopted_until; /* a mask that was found in force is left alone until then */
	bool known;
	bool light;
};

struct at_workload {
	const char *name; /* breaks ties, so that the order of workloads does not matter */
	double demand; /* logical CPUs */
	double quota; /* cpu.max in CPUs, which caps demand; 0 for none */
	double min_cpus; /* the smallest mask wanted; 0 for none */
	hwloc_const_bitmap_t allowed; /* its cpuset; NULL for every CPU */
	hwloc_const_bitmap_t current; /* the mask in force; NULL or empty for none */
	int memory_node; /* the NUMA node with most of its memory, or AT_NO_NODE */
	struct at_history history;
};

struct at_plan_input {
	const struct at_topology *topology;
	enum at_algorithm algorithm;
	hwloc_const_bitmap_t usable; /* without reserved and isolated CPUs; NULL for all online */
	hwloc_const_bitmap_t taken; /* the union of the operator's masks; NULL for none */
	const struct at_workload *workloads;
	size_t nr_workloads;
	double now; /* seconds, on any clock that does not go back */
	double shrink_delay; /* seconds for which demand must stay lower before a mask follows */
};

struct at_assignment {
	hwloc_bitmap_t cpus; /* empty for no mask; to keep it, take it and leave NULL */
	enum at_reason reason; /* AT_REASON_UNCHANGED exactly when @cpus is the mask in force */
	struct at_history history; /* for the next plan */
};

struct at_plan {
	struct at_assignment *assignments; /* one for each workload, in their order */
	size_t nr_assignments;
	enum at_algorithm algorithm; /* never AT_ALGORITHM_AUTO */
	double demand; /* the sum over all workloads */
	unsigned int capacity; /* the CPUs there were to give */
	bool overcommitted; /* @demand exceeds @capacity */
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
