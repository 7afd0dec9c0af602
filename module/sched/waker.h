/* SPDX-License-Identifier: GPL-2.0 */
/* Who is behind the wakeup that is under way. Callers have interrupts off. */
#ifndef AT_WAKER_H
#define AT_WAKER_H

#include <linux/types.h>

/* A waker counts as brief if it runs for less than this between sleeps, on average. */
extern unsigned int at_brief_waker_us;

int at_waker_init(void);
void at_waker_exit(void);

/* Is it the current task's doing, and not that of an interrupt which landed on it? */
bool at_waker_is_current(void);

/* Is it the current task's doing, and does that task's record show that it will soon sleep? */
bool at_waker_is_brief(void);

/* Is it the work of one of this CPU's own kernel threads, which sleep when it is done? */
bool at_waker_is_passing(void);

#endif
