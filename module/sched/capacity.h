/* SPDX-License-Identifier: GPL-2.0 */
/* What a CPU is worth to a task: less if it is small, has a busy sibling, or has other work. */
#ifndef AT_CAPACITY_H
#define AT_CAPACITY_H

#include "task.h"

/* Capacity is counted in eighths, so that noise does not set two like CPUs apart. It is never 0. */
#define AT_FULL_CAPACITY 8U

/* Begins with the kernel's own rating of which CPUs are small. */
void at_capacity_init(void);

/* These sleep. */
void at_capacity_get_small(unsigned long *cpus);
void at_capacity_set_small(const unsigned long *cpus);

/* What @task would have of @cpu, or has of it. @running says that it is on its own CPU now. */
unsigned int at_capacity(const struct at_task *task, int cpu, bool running);

/* Is @cpu a small core, and @p a heavy task? */
bool at_is_too_small(const struct task_struct *p, int cpu);

/* Would a move to @to cost a queued task capacity, or its home for no gain? Never from a weak CPU. */
bool at_had_better_stay(const struct at_task *task, int to);

/* Rates @cpu again. */
void at_capacity_update(int cpu);

/* @cpu has a tick while @p runs. */
void at_capacity_tick(int cpu, struct task_struct *p);

/* Could @p be work that can go nowhere else? A quick first test. */
static inline bool at_may_be_bound(const struct task_struct *p)
{
	return READ_ONCE(p->nr_cpus_allowed) * 2 <= num_online_cpus() || !at_task_is_fair(p);
}

/* @p, which may be bound, is going to sleep on this CPU. */
void at_capacity_note_sleep(struct task_struct *p);

#endif
