/* SPDX-License-Identifier: GPL-2.0 */
/* One perf event, counted for a cgroup and its descendants on every CPU. */
#ifndef ATCTL_EXPERIMENT_PERF_H
#define ATCTL_EXPERIMENT_PERF_H

#include <hwloc.h>
#include <stdint.h>

#include "events.h"

/* As the kernel returns it. Events take turns if the processor has too few counters. */
struct perf_reading {
	uint64_t count, enabled_ns, running_ns;
};

struct counter {
	int error; /* why it is not open, as an errno; or 0 */
	int *fds;
	struct perf_reading *readings;
	size_t cpu_count;
};

/* A failure is kept in @counter->error. */
void counter_open(struct counter *counter, enum counter_kind kind, int cgroup_fd,
		  hwloc_const_bitmap_t cpus);
void counter_close(struct counter *counter);

/* The events since the last call; NAN, never zero, if they could not be counted. */
double counter_take(struct counter *counter);

/* Why @counter is not open, in words; NULL if it is. */
const char *counter_trouble(const struct counter *counter);

/*
 * The events between two readings of each of @count CPUs, scaled up for the time in which the event
 * had no turn. NAN if the cgroup ran and the event never had one.
 */
double scaled_count(const struct perf_reading *before, const struct perf_reading *after,
		    size_t count);

#endif
