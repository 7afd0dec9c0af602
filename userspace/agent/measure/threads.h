/* SPDX-License-Identifier: GPL-2.0 */
/*
 * What the threads of a workload have done since the last look, and where they are allowed to do it.
 * Where they cannot be seen, as from another PID namespace, their cgroups' cpusets stand in.
 */
#ifndef AT_THREADS_H
#define AT_THREADS_H

#include "counters.h"
#include "meter.h"
#include "shares.h"

/* Carried from one look to the next. Start it zeroed. */
struct at_threads {
	struct at_counters cgroup_usec, thread_ns;
	double looked_at;
	size_t count; /* at the last look */
};

/* Work is in CPUs, and all 0 at the first look and for a workload that is as good as idle. */
struct at_activity {
	struct at_shares cpus, nodes; /* the caller reduces both */
	double work;
	double background, realtime; /* parts of @work, by policy */
	double variance; /* of the number of threads that are running */
	unsigned int active; /* threads that did more than a trifle */
};

/* Memory nodes are looked at only if @numa. */
void at_threads_look(struct at_threads *threads, const struct at_metering *metering,
		     const struct at_cgroup *cgroup, bool numa, struct at_activity *activity);
void at_threads_free(struct at_threads *threads);

/* For at_metering.read_thread: asks the kernel. */
int at_thread_read(pid_t tid, hwloc_bitmap_t cpus);

#endif
