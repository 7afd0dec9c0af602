/* SPDX-License-Identifier: GPL-2.0 */
/* When to move a running task: home, or away from a queue. Callers have interrupts off. */
#ifndef AT_PULLBACK_H
#define AT_PULLBACK_H

#include "machine.h"

/* The time between two searches on behalf of one CPU; 0 means no such moves. */
extern unsigned int at_pullback_interval_ms;

int at_pullback_init(void);
void at_pullback_exit(void);

void at_pullback_tick(int cpu);

/* A waking task is about to spill onto @free_cpu. Returns that, or a CPU reclaimed at home. */
int at_pullback_reclaim(const struct at_task *task, int free_cpu);

/* A task is on its way to @cpu, outside its home. */
void at_pullback_watch(int cpu);

/* A task has been queued on @cpu, whose runqueue is locked. */
void at_pullback_arrival(int cpu);

#endif
