/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A machine for the policy to decide on: machine.h, answered from bitmaps. CPUs are numbered in
 * order, with 2 to a core, 4 to an LLC and 8 to a node.
 */
#ifndef AT_MODEL_H
#define AT_MODEL_H

#include <kunit/test.h>

#include "sched/policy.h"

/* CPU lists, such as "0-3,8". NULL is no CPU, except that a task is allowed everywhere. */
struct scene {
	unsigned int nr_cpus; /* 16 if 0 */
	unsigned int scan_limit; /* 64 if 0 */
	const char *mask;
	const char *allowed;
	int cpu;
	bool task_is_background;
	bool spill_is_background;
	bool waker_is_passing;
	bool task_is_heavy;
	u32 wait_us;
	u32 spill_wait_us;

	const char *busy; /* one task */
	const char *crowded; /* two tasks */
	const char *background;
	const char *realtime;
	const char *spill; /* one task, of another cgroup that has a mask */
	const char *spill_mask;
	const char *spill_allowed;
	const char *raced; /* looks idle, but somebody else's claim wins */
	const char *taken; /* idle at the first look, and busy at the second */
	const char *claimed; /* idle, with a task on its way */
	const char *stale; /* busy, but still in the map of free CPUs */
	const char *throttled; /* the task's cgroup is */
	const char *spill_throttled;
	const char *offline;
	const char *isolated;
	const char *small;
	const char *neighbours; /* in other masks */
};

/* Sets the machine up as @scene says, and returns the scene's task. */
struct at_task model_load(struct kunit *test, const struct scene *scene);

/* Calls of at_cpu_state() and at_cpu_weight() since then. */
extern unsigned int model_looks;

#endif
