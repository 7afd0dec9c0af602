/* SPDX-License-Identifier: GPL-2.0 */
/* Placement decisions: bitmaps and machine.h's answers go in, and a CPU or a veto comes out. */
#ifndef AT_POLICY_H
#define AT_POLICY_H

#include "search.h"

#define AT_NO_HOME (-2) /* the mask holds all usable CPUs or none; stock decides */

enum at_wake_kind {
	AT_WAKE_PLAIN,
	AT_WAKE_SYNC, /* the waker says that it will sleep soon */
	AT_WAKE_SYNC_BRIEF, /* and its record bears that out */
	AT_WAKE_HANDOVER, /* the waker offers its own CPU */
	AT_WAKE_FORK,
	AT_WAKE_EXEC,
};

/**
 * struct at_move - a way home for a task
 * @cpu: the CPU at home that it gets, or AT_NO_CPU
 * @evict_to: where @evicted goes
 * @evicted: another cgroup's spill that must leave @cpu, or NULL if @cpu is free
 */
struct at_move {
	int cpu;
	int evict_to;
	struct task_struct *evicted;
};

/*
 * A task's home is its mask, cut down to the CPUs that are allowed, active and not isolated. A heavy
 * task is never at home on a small CPU, although it prefers its mask's to other small ones.
 */
static __always_inline bool at_is_home(const struct at_task *task, int cpu)
{
	return test_bit(cpu, task->mask) && test_bit(cpu, task->allowed) &&
	       test_bit(cpu, at_machine.active) &&
	       (likely(test_bit(cpu, at_machine.large)) ||
		(test_bit(cpu, at_machine.housekeeping) && !at_task_is_heavy(task->p)));
}

/* Does the mask hold some of the CPUs that the task can use, and not all? */
bool at_policy_has_preference(const struct at_task *task);
int at_policy_search(const struct at_task *task, enum at_wake_kind kind, int waker);
int at_policy_queue(const struct at_task *task, int stock_cpu);
int at_policy_wait(const struct at_task *task, u32 *wait_us);
bool at_leaves_home(const struct at_task *task, int to);
bool at_policy_is_far(const struct at_task *task, int cpu);
bool at_policy_veto(const struct at_task *task, int to, bool insistent);
struct at_move at_policy_reclaim(const struct at_task *task, int vacant);
struct at_move at_policy_pull(const struct at_task *task);
bool at_policy_wants(const struct at_task *task, int free_cpu);
int at_policy_confirm(const struct at_task *task, int to, bool crowded);
int at_policy_relieve(const struct at_task *task);

/* Could anything rank above the previous CPU? Only the waker's CPU or its LLC can. */
static inline bool at_previous_cpu_ranks_first(const struct at_task *task, enum at_wake_kind kind,
					       int waker)
{
	if (kind == AT_WAKE_SYNC || kind == AT_WAKE_SYNC_BRIEF)
		return test_bit(task->cpu, at_cpu_llc(waker));
	return kind == AT_WAKE_PLAIN;
}

/* at_policy_search(), with a short cut for its commonest answer. */
static __always_inline int at_policy_wake(const struct at_task *task, enum at_wake_kind kind,
					  int waker)
{
	const int previous = task->cpu;

	if (at_is_home(task, previous) && at_previous_cpu_ranks_first(task, kind, waker) &&
	    at_cpu_claim_if_idle(previous))
		return previous;
	return at_policy_search(task, kind, waker);
}

#endif
