/* SPDX-License-Identifier: GPL-2.0 */
#ifndef AT_TASK_H
#define AT_TASK_H

struct task_struct;

/**
 * struct at_task - a task that has a mask
 * @p: the task, which the policy only hands on
 * @mask: the CPUs that it prefers
 * @allowed: the CPUs that it may use
 * @cpu: where it is, or where it last ran
 */
struct at_task {
	struct task_struct *p;
	const unsigned long *mask;
	const unsigned long *allowed;
	int cpu;
};

#endif
