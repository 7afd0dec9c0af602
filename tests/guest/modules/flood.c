// SPDX-License-Identifier: GPL-2.0
/* While it is loaded, a device's softirqs take half of the time of the CPU that loaded it. */
#include <linux/delay.h>
#include <linux/interrupt.h>
#include <linux/module.h>

#include "compat/timer.h"

/* No divisor of a tick. */
#define PERIOD_US 1370

static struct hrtimer timer;

static void deliver(struct tasklet_struct *tasklet)
{
	udelay(PERIOD_US / 2);
}

static DECLARE_TASKLET(delivery, deliver);

static enum hrtimer_restart interrupt(struct hrtimer *unused)
{
	tasklet_schedule(&delivery);
	hrtimer_forward_now(&timer, PERIOD_US * NSEC_PER_USEC);
	return HRTIMER_RESTART;
}

static int __init flood_init(void)
{
	at_timer_setup(&timer, interrupt);
	hrtimer_start(&timer, 0, HRTIMER_MODE_REL_PINNED_HARD);
	return 0;
}

static void __exit flood_exit(void)
{
	hrtimer_cancel(&timer);
	tasklet_kill(&delivery);
}

module_init(flood_init);
module_exit(flood_exit);
MODULE_DESCRIPTION("A flood of interrupts, for affinity_tailor's tests");
MODULE_LICENSE("GPL");
