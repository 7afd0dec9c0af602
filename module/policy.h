/* SPDX-License-Identifier: GPL-2.0 */
/* Placement decisions: bitmaps and machine.h's answers go in, and a CPU or a veto comes out. */
#ifndef AT_POLICY_H
#define AT_POLICY_H

#include "machine.h"

#define AT_NO_CPU (-1) /* nothing suitable was found */
#define AT_NO_HOME (-2) /* nothing of the mask is usable, so the stock scheduler decides */

/**
 * struct at_task - a task that has a mask
 * @p: the task, only ever handed back to machine.h
 * @mask: the CPUs that it prefers
 * @allowed: the CPUs that it may use
 * @cpu: where it is, or where it last ran
 */
struct at_task {
	const struct task_struct *p;
	const unsigned long *mask;
	const unsigned long *allowed;
	int cpu;
};

enum at_wake_kind {
	AT_WAKE_PLAIN,
	AT_WAKE_SYNC, /* the waker says that it will sleep soon */
	AT_WAKE_SYNC_BRIEF, /* and its record bears that out */
	AT_WAKE_HANDOVER, /* the waker offers its own CPU */
	AT_WAKE_FORK,
	AT_WAKE_EXEC,
};

/* A move back into the mask. If @spilled is set, that task takes the CPU that is left. */
struct at_pull {
	int cpu;
	struct task_struct *spilled;
};

/* A task's home is its mask, cut down to the CPUs that are allowed, active and not isolated. */
static inline bool at_is_home(const struct at_task *task, int cpu)
{
	return test_bit(cpu, task->mask) && test_bit(cpu, task->allowed) &&
	       test_bit(cpu, at_machine.active) && test_bit(cpu, at_machine.housekeeping);
}

static inline bool at_leaves_home(const struct at_task *task, int to)
{
	return at_is_home(task, task->cpu) && !at_is_home(task, to);
}

int at_policy_wake(const struct at_task *task, enum at_wake_kind kind, int waker);
int at_policy_queue(const struct at_task *task, int stock_cpu);
bool at_policy_veto(const struct at_task *task, int to, bool insistent);
struct at_pull at_policy_pull(const struct at_task *task);

#endif
