/* SPDX-License-Identifier: GPL-2.0 */
/* What confines a workload: its threads' affinity and policy, and its cgroups' settings. */
#ifndef AT_LIMITS_H
#define AT_LIMITS_H

#include "agent/config/config.h"
#include "threads.h"

struct at_limits {
	hwloc_bitmap_t allowed; /* where its work can run now; NULL for every CPU */
	hwloc_bitmap_t exclusive; /* CPUs that its manager gave to it alone; NULL for none */
	double quota; /* the tightest cpu.max on it or above it, in CPUs; 0 for none */
	unsigned int threads; /* that run at once; 0 if unknown */
	int memory_node; /* or AT_NO_NODE */
	bool memory_bound; /* its memory cannot follow it to another node */
	bool background; /* cpu.idle or SCHED_IDLE: it runs only where nothing else wants to */
	bool realtime; /* its work is not the fair scheduler's, so a mask does nothing */

	struct at_threads seen;
	double threads_at; /* when @threads was last reached */
	bool idle_policy;
};

/* Brings @limits, which start zeroed, up to date. Any controller may be off. */
void at_limits_read(struct at_limits *limits, const struct at_metering *metering,
		    const struct at_config *config, const struct at_cgroup *cgroup, bool numa);
void at_limits_free(struct at_limits *limits);

#endif
