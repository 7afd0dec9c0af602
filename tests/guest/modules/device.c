// SPDX-License-Identifier: GPL-2.0
/*
 * Wakes a task the way a network card does: with a sync wakeup from a softirq that an interrupt has
 * raised. Reading the parameter "receive" waits for 200 of those from the CPU in "cpu".
 */
#include <linux/delay.h>
#include <linux/interrupt.h>
#include <linux/module.h>
#include <linux/smp.h>

#define PACKETS 200

static int cpu;
module_param(cpu, int, 0644);

static DECLARE_WAIT_QUEUE_HEAD(readers);
static bool arrived;

static void deliver(struct tasklet_struct *tasklet)
{
	WRITE_ONCE(arrived, true);
	wake_up_interruptible_sync(&readers);
}

static DECLARE_TASKLET(delivery, deliver);

static void interrupt(void *unused)
{
	tasklet_schedule(&delivery);
}

static void send(struct work_struct *work)
{
	usleep_range(1000, 1100); /* so that the reader is asleep */
	smp_call_function_single(cpu, interrupt, NULL, false);
}

static DECLARE_WORK(packet, send);

static int receive(char *text, const struct kernel_param *param)
{
	for (int i = 0; i < PACKETS; i++) {
		WRITE_ONCE(arrived, false);
		schedule_work_on(!cpu, &packet);
		if (wait_event_interruptible(readers, READ_ONCE(arrived)))
			return -EINTR;
	}
	return sysfs_emit(text, "%u\n", PACKETS);
}

static const struct kernel_param_ops receive_ops = { .get = receive };
module_param_cb(receive, &receive_ops, NULL, 0444);

MODULE_DESCRIPTION("Wakeups from a device's interrupt, for affinity_tailor's tests");
MODULE_LICENSE("GPL");
