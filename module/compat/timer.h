/* SPDX-License-Identifier: GPL-2.0 */
#ifndef AT_COMPAT_TIMER_H
#define AT_COMPAT_TIMER_H

#include <linux/hrtimer.h>

#include <probed.h>

/* A relative timer whose callback runs with interrupts off, on PREEMPT_RT too. */
static inline void at_timer_setup(struct hrtimer *timer,
				  enum hrtimer_restart (*function)(struct hrtimer *timer))
{
#ifdef AT_HAVE_HRTIMER_SETUP
	hrtimer_setup(timer, function, CLOCK_MONOTONIC, HRTIMER_MODE_REL_HARD);
#else
	hrtimer_init(timer, CLOCK_MONOTONIC, HRTIMER_MODE_REL_HARD);
	timer->function = function;
#endif
}

#endif
