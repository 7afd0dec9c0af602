/* SPDX-License-Identifier: GPL-2.0 */
/* What the planner is told about one workload, and what it remembers of it. */
#ifndef AT_PLAN_WORKLOAD_H
#define AT_PLAN_WORKLOAD_H

#include <stdbool.h>

#include "lib/machine/topology.h"

/* Which LLCs a workload should have, on a machine whose LLCs differ in size. */
enum at_cache_choice {
	AT_CACHE_AUTO, /* the busiest workloads get the large ones */
	AT_CACHE_LARGE,
	AT_CACHE_SMALL,
};

/* What the planner remembers of a workload. Start it zeroed and carry it from plan to plan. */
struct at_history {
	double held; /* the recent peak of demand, which the mask is sized for */
	double next; /* the peak since demand fell below @held */
	double since; /* when it fell */
	double adopted_until; /* a mask that was found in force is left alone until then */
	bool known;
	bool light;
	bool grouped;
};

/* Zero or NULL stands for "not known" or "none" in every member but @memory_node. */
struct at_workload {
	const char *name; /* breaks ties, so that the order of workloads does not matter */
	double demand; /* logical CPUs */
	double quota; /* cpu.max in CPUs, which caps demand */
	double min_cpus; /* the smallest mask wanted */
	/*
	 * How many of its threads run at once. The mask gets a CPU for each, as far as other
	 * workloads' demand leaves any. It is taken as it comes, so give a steady figure.
	 */
	double threads;
	hwloc_const_bitmap_t allowed; /* where its threads can run */
	hwloc_const_bitmap_t avoid; /* CPUs to keep off, unless the rest cannot hold its demand */
	hwloc_const_bitmap_t current; /* the mask in force; may be empty */
	int memory_node; /* the NUMA node with most of its memory, or AT_NO_NODE */
	bool memory_bound; /* that memory cannot move, so the mask stays on the node if it fits */
	bool background; /* cpu.idle: it gets what the others leave, and never displaces them */
	enum at_cache_choice cache;
	unsigned int group; /* workloads with the same number get one mask; see group.h */
	struct at_history history;
};

/* Its demand, capped by its quota. */
double at_workload_demand(const struct at_workload *workload);

bool at_workload_has_mask(const struct at_workload *workload);

/* Its history with the present demand taken in, at time @now. */
struct at_history at_workload_remember(const struct at_workload *workload, double now,
				       double shrink_delay);

#endif
