/* SPDX-License-Identifier: GPL-2.0 */
/* Keeps tasks that have left the task list, but still run, fit for a livepatch transition. */
#ifndef AT_EXITING_H
#define AT_EXITING_H

/* Must enclose the life of the livepatch. */
int at_exiting_init(void);
void at_exiting_exit(void);

#endif
