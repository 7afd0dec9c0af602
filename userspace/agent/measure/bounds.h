/* SPDX-License-Identifier: GPL-2.0 */
/* What the cpuset, cpu and memory controllers say about a workload. Any of them may be off. */
#ifndef AT_BOUNDS_H
#define AT_BOUNDS_H

#include <hwloc.h>

/* The CPUs that its work may use, as a new bitmap; NULL if no cpuset says. */
hwloc_bitmap_t at_bounds_cpuset(const char *root, const char *path);

/* The tightest cpu.max on it or its ancestors, in CPUs; 0 for none. */
double at_bounds_quota(const char *root, const char *path);

/* The NUMA node that holds more than half of its mapped memory, or AT_NO_NODE. */
int at_bounds_memory_node(const char *root, const char *path);

#endif
