/* SPDX-License-Identifier: GPL-2.0 */
/* Carries out pull-backs. */
#ifndef AT_MOVER_H
#define AT_MOVER_H

#include "policy.h"

/* The least time between two searches for a way home from one CPU; 0 turns pull-back off. */
extern unsigned int at_pullback_interval_ms;

int at_mover_init(void);
void at_mover_exit(void);

/* Both are called from the tick, under the lock of the runqueue that @cpu or @p is on. */
bool at_mover_due(int cpu);
void at_mover_start(struct task_struct *p, const struct at_pull *pull);

#endif
