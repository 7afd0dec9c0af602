/* SPDX-License-Identifier: GPL-2.0 */
/* Keeps tasks that have left the task list, but still run, fit for a livepatch transition. */
#ifndef AT_DEPARTED_H
#define AT_DEPARTED_H

/* Must enclose the life of the livepatch. */
int at_departed_init(void);
void at_departed_exit(void);

#endif
