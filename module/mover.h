/* SPDX-License-Identifier: GPL-2.0 */
/* Moves running tasks, as pullback.c decides. */
#ifndef AT_MOVER_H
#define AT_MOVER_H

#include "policy.h"

int at_mover_init(void);
void at_mover_exit(void);

/* Moves the running task @p, and then any evicted task out. Interrupts are off. */
void at_mover_pull(struct task_struct *p, const struct at_homing *homing);

/* Moves only the evicted task, for a task that is waking. False if that cannot be done now. */
bool at_mover_evict(const struct at_homing *homing);

#endif
