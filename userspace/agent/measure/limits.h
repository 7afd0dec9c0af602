/* SPDX-License-Identifier: GPL-2.0 */
/* What the cpuset, cpu and memory controllers say about a workload. Any of them may be off. */
#ifndef AT_LIMITS_H
#define AT_LIMITS_H

#include <hwloc.h>
#include <stdbool.h>

struct at_limits {
	hwloc_bitmap_t allowed; /* where its work can run now; NULL for every CPU */
	hwloc_bitmap_t exclusive; /* CPUs that its manager gave to it alone; NULL for none */
	double quota; /* the tightest cpu.max on it or above it, in CPUs; 0 for none */
	unsigned int threads; /* that run at once; 0 if unknown */
	int memory_node; /* or AT_NO_NODE */
	bool memory_bound; /* its memory cannot follow it to another node */
	bool background; /* cpu.idle or SCHED_IDLE: it runs only where nothing else wants to */
	bool realtime; /* its work is not the fair scheduler's, so a mask does nothing */
};

/* The CPUs that its work may use, as a new bitmap; NULL if no cpuset says. */
hwloc_bitmap_t at_limits_cpuset(const char *root, const char *path);

/* The tightest cpu.max on it or its ancestors, in CPUs; 0 for none. */
double at_limits_quota(const char *root, const char *path);

/* The NUMA node that holds more than half of its mapped memory, or AT_NO_NODE. */
int at_limits_memory_node(const char *root, const char *path);

#endif
