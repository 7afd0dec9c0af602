/* SPDX-License-Identifier: GPL-2.0 */
/* Hooking without livepatch. See patch.h. */
#ifndef AT_FTRACE_H
#define AT_FTRACE_H

/* Only ftrace may call this. */
void at_trampoline(void);

void at_ftrace_init(void);

/* May be tried again after a failure. */
int at_ftrace_attach(void);
void at_ftrace_detach(void);

/* What has kept the hooks from being called in this period or the last, or NULL. */
const char *at_ftrace_obstacle(void);
void at_ftrace_begin_period(void);

#endif
