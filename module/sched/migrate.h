/* SPDX-License-Identifier: GPL-2.0 */
/* Moves running tasks, as pullback.c decides. */
#ifndef AT_MIGRATE_H
#define AT_MIGRATE_H

#include "policy.h"

int at_migrate_init(void);
void at_migrate_exit(void);

/* Moves the running task @p, and then any evicted task out. Interrupts are off. */
void at_migrate_pull(struct task_struct *p, const struct at_move *move);

/* Moves only the evicted task, for a task that is waking. False if that cannot be done now. */
bool at_migrate_evict(const struct at_move *move);

#endif
