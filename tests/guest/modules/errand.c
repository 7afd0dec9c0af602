// SPDX-License-Identifier: GPL-2.0
/*
 * Wakes a task the way an I/O completion does: from a worker thread of the task's own CPU.
 * Reading the parameter "moves" does that 100 times, and tells how often the reader changed CPU.
 */
#include <linux/delay.h>
#include <linux/module.h>
#include <linux/workqueue.h>

static long errand(void *unused)
{
	usleep_range(1000, 1100); /* so that the reader is asleep by the end */
	return 0;
}

static int count_moves(char *text, const struct kernel_param *param)
{
	unsigned int moves = 0;

	for (int i = 0; i < 100; i++) {
		const int cpu = raw_smp_processor_id();

		work_on_cpu(cpu, errand, NULL);
		moves += raw_smp_processor_id() != cpu;
	}
	return sysfs_emit(text, "%u\n", moves);
}

static const struct kernel_param_ops moves_ops = { .get = count_moves };
module_param_cb(moves, &moves_ops, NULL, 0444);

MODULE_DESCRIPTION("Wakeups from a per-CPU worker, for affinity_tailor's tests");
MODULE_LICENSE("GPL");
