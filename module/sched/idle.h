/* SPDX-License-Identifier: GPL-2.0 */
/* Notices each CPU that becomes free, for the map of those and for its suitors. */
#ifndef AT_IDLE_H
#define AT_IDLE_H

int at_idle_init(void);
void at_idle_exit(void);

#endif
