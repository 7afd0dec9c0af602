/* SPDX-License-Identifier: GPL-2.0 */
/* Keeps a task queued at home for its entry's wait, and no longer. */
#ifndef AT_WAIT_H
#define AT_WAIT_H

#include "task.h"

void at_wait_init(void);
void at_wait_exit(void);

/* May a waking task wait now? */
bool at_wait_is_allowed(const struct at_task *task);

/* It will queue on @cpu, which it has claimed, for at most @wait_us. */
void at_wait_begin(const struct at_task *task, int cpu, u32 wait_us);

/* The tasks of this one's entry need more than their home has. */
void at_wait_note_burst(const struct at_task *task);

/* Is this queued task within its wait? */
bool at_wait_holds(const struct at_task *task);

#endif
