/* SPDX-License-Identifier: GPL-2.0 */
/* From scheduler events to the benchmark's figures. Nothing here does I/O. */
#ifndef BENCH_ANALYSIS_H
#define BENCH_ANALYSIS_H

#include <stdbool.h>
#include <stdint.h>
#include <sys/types.h>

#include "lib/machine/topology.h"

enum event_kind {
	EVENT_SLEEP, /* on @cpu, @pid blocks and @next runs */
	EVENT_PREEMPT, /* the same, but @pid stays runnable */
	EVENT_WAKEUP, /* @pid joins the queue of @cpu */
	EVENT_MIGRATE, /* @pid moves to @cpu */
};

struct event {
	int64_t time; /* all times are in nanoseconds */
	enum event_kind kind;
	int cpu;
	pid_t pid, next; /* 0 is the idle task */
};

struct mask_change {
	int64_t time;
	size_t workload;
	hwloc_bitmap_t cpus;
};

struct member {
	pid_t pid;
	size_t workload;
};

/* One measured window. Events outside it only tell what state the machine was in. */
struct recording {
	const struct at_topology *topo;
	int64_t began, ended;
	bool confined; /* a workload may use only the CPUs of its mask */
	size_t workload_count;
	struct member *members;
	size_t member_count;
	struct mask_change *changes; /* in order of time, as are the events */
	size_t change_count;
	struct event *events;
	size_t event_count;
};

struct workload_figures {
	int64_t cpu_ns;
	int64_t inside_ns; /* on the CPUs of the mask in force at the time */
	int64_t room_ns; /* the most that could have been: one running task for each of those CPUs */
	int64_t *llc_ns; /* for each LLC */
	int64_t idle_wait_ns; /* queued behind another task while a CPU that it may use was idle */
	int64_t stranded_wait_ns; /* the same, while any CPU was idle */
	uint64_t llc_migrations; /* times a task ran on another LLC than it last did */
	uint64_t core_takeovers; /* times it started on a core after another workload */
};

struct figures {
	struct workload_figures *workloads;
	size_t workload_count;
	int64_t wakeup_p99_ns; /* from joining a queue to running; -1 if no workload woke */
};

void analyse(const struct recording *recording, struct figures *figures);
void figures_free(struct figures *figures);

/* The number of LLCs that each had at least a twentieth of the workload's CPU time. */
unsigned int llcs_touched(const struct workload_figures *workload, unsigned int llc_count);

#endif
