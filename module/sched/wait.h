/* SPDX-License-Identifier: GPL-2.0 */
/* Keeps a task queued at home for its entry's wait, and no longer. Callers have interrupts off. */
#ifndef AT_WAIT_H
#define AT_WAIT_H

#include "table/table.h"
#include "task.h"

int at_wait_init(void);
void at_wait_exit(void);

/*
 * A waking task with a wait has no free CPU at home, and has claimed @free_cpu unless that is
 * AT_NO_CPU. Returns the CPU at home that it queues on instead, or else @free_cpu.
 */
int at_wait_begin(const struct at_task *task, struct at_entry *entry, int free_cpu);

/* Is this queued task within its wait? */
bool at_wait_holds(const struct at_task *task);

#endif
