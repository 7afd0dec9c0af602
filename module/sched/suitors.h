/* SPDX-License-Identifier: GPL-2.0 */
/* Hands a CPU that goes idle to a task that found no room there. Callers have interrupts off. */
#ifndef AT_SUITORS_H
#define AT_SUITORS_H

#include "task.h"

int at_suitors_init(void);
void at_suitors_exit(void);

/* Asks the task's home to look at its CPU when they go idle. */
void at_suitors_add(const struct at_task *task);

/* @cpu has become free. The caller holds its runqueue's lock. */
void at_suitors_offer(int cpu);

#endif
