/* SPDX-License-Identifier: GPL-2.0 */
/* Moves running tasks: the one way to do so, and the events that lead to it. */
#ifndef AT_MOVE_H
#define AT_MOVE_H

#include "task.h"

/* No move can start from that CPU just now. */
#define AT_LATER (-2)

void at_move_init(void);
void at_move_exit(void);

/*
 * Moves the task that runs on @cpu, if it has a mask and @reason holds for it. @offered is the CPU
 * that an evicting task leaves, or AT_NO_CPU.
 *
 * Returns the CPU that it is likely to get, AT_LATER, or AT_NO_CPU if it had better stay.
 */
int at_move(int cpu, enum at_reason reason, int offered);

/* Asks the CPUs at @task's home for an idle pull from @cpu: of @asker, or if NULL, of any queue. */
void at_move_ask(const struct at_task *task, int cpu, const struct task_struct *asker);

/* @task is on its way to @cpu. A spill is noted, and if it is far, a timer looks before the tick. */
void at_move_watch(const struct at_task *task, int cpu);

/* A task that is watched has been queued on the CPU of @state. */
void at_move_on_arrival(struct at_cpu *state);

/* This CPU has no task left, and some other has asked to hear of that. */
void at_move_on_idle(void);

void at_move_on_tick(int cpu, struct task_struct *p);

/*
 * Counts a tick at which a CPU serves its task badly, and tells whether to search for a better one.
 * @limit is the ticks before the first search, and the mean between later ones.
 *
 * Only the running task can be moved, and queued tasks take turns at a steady beat. Searches at a
 * steady beat too could meet the same pinned task every time, so the later waits vary.
 */
static inline bool at_push_is_due(struct at_push *push, unsigned int limit)
{
	if (push->searches)
		limit = limit / 2 + 1 + reciprocal_scale(hash_32(push->searches, 32), limit);
	return ++push->ticks >= limit;
}

#endif
