/* SPDX-License-Identifier: GPL-2.0 */
/* Which CPUs are free: what runs on each, claims on them, and the map that a search visits. */
#ifndef AT_FREE_H
#define AT_FREE_H

#include "machine.h"

enum at_cpu_state {
	AT_CPU_BUSY, /* or not open */
	AT_CPU_BACKGROUND, /* runs only work that gives way at once */
	AT_CPU_IDLE,
};

/* Is it empty, but for work that may give way? */
static inline bool at_rq_is_free(const struct rq *rq)
{
	const unsigned int tasks = at_rq_queued(rq);

	return !tasks || tasks <= at_rq_background(rq);
}

/* Tasks of all classes that run or wait to. */
static inline unsigned int at_cpu_tasks(int cpu)
{
	const struct rq *rq = at_cpu_rq(cpu);

	return max_t(int, at_rq_queued(rq) - at_rq_delayed(rq), 0);
}

/* What @p would find on @cpu. Also corrects the map. */
enum at_cpu_state at_cpu_state(int cpu, const struct task_struct *p);

/* Is a task on its way to @cpu? */
bool at_cpu_awaits_task(int cpu);

/* Has it a task, or one on its way? */
static inline bool at_cpu_is_taken(int cpu)
{
	return at_rq_queued(at_cpu_rq(cpu)) || at_cpu_awaits_task(cpu);
}

/* Is no task on its way, and is it not isolated, preempted by a hypervisor or beside a cookie? */
bool at_cpu_is_open(int cpu);

/* Does @p share @cpu with a task that does not give way? Either @p runs there, or the stopper. */
bool at_cpu_is_crowded(int cpu, const struct task_struct *p);

/* Closes @cpu until a task starts there. False if somebody else was first; else a full barrier. */
bool at_cpu_claim(int cpu);
bool at_cpu_claim_if_idle(int cpu);

/*
 * The map holds every free CPU that is not isolated. A CPU that is no longer such stays in it until
 * its next tick, or until a search has looked.
 */
void at_free_init(void);

bool at_free_insert(int cpu);

/* @cpu, whose state is @state, has become free. False if it is isolated. */
static __always_inline bool at_free_add(const struct at_cpu *state, int cpu)
{
	smp_mb(); /* the runqueue before the bit; pairs with drop() */
	return test_bit(cpu, READ_ONCE(state->part)) || at_free_insert(cpu);
}

/* Brings the map into line with the runqueue of @cpu. */
void at_free_update(int cpu);
void at_free_tick(int cpu);

/* Is any CPU free? Looks in the LLC of @near_cpu first, and corrects the map as it goes. */
bool at_free_has_any(int near_cpu);

/* The part of the map that @cpu belongs in: its LLC's, unless the LLCs have just changed. */
static inline unsigned long *at_free_part(int cpu)
{
	return READ_ONCE(at_cpu(cpu)->part);
}

/* Copies the map to @cpus. */
void at_free_read(unsigned long *cpus);

#endif
