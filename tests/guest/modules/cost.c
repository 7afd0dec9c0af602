// SPDX-License-Identifier: GPL-2.0
/*
 * Counts the instructions of one select_task_rq_fair(), for a guest whose TSC counts instructions.
 * Write a sleeping task's PID to the parameter "measure", then read the median from "result".
 */
#include <linux/delay.h>
#include <linux/kthread.h>
#include <linux/module.h>
#include <linux/sort.h>

#include "compat/layout.h"
#include "table/table.h"

#define SAMPLES 31

/* MODEL_BEGIN and MODEL_END of tests/bench/machine/model.h, for tests/bench/cost/lines.c. */
#define BEGIN 0x41544d01
#define END 0x41544d02
#define command(number) \
	({ asm volatile(".byte 0x0f, 0x1f, 0x80; .long %c0" : : "i"(number) : "memory"); })

static unsigned long select, table;
static unsigned int result, found;
static int spared = -1;
static bool all_busy;
module_param(select, ulong, 0);
MODULE_PARM_DESC(select, "the address of select_task_rq_fair");
module_param(table, ulong, 0644);
MODULE_PARM_DESC(table, "the address of at_table, to make every lookup miss its memo; or 0");
module_param(all_busy, bool, 0644);
MODULE_PARM_DESC(all_busy, "keep every other CPU busy meanwhile");
module_param(spared, int, 0644);
MODULE_PARM_DESC(spared, "but for this one");
module_param(result, uint, 0444);
module_param(found, uint, 0444);
MODULE_PARM_DESC(found, "how many of the calls chose the spared CPU");

static int nothing(struct task_struct *p, int prev_cpu, int wake_flags)
{
	return prev_cpu;
}

static noinline u32 time_call(at_select_fn *function, struct task_struct *p)
{
	unsigned long flags;
	u64 start, end;
	int cpu;

	OPTIMIZER_HIDE_VAR(function);
	raw_spin_lock_irqsave(&p->pi_lock, flags);
	command(BEGIN);
	start = rdtsc();
	cpu = function(p, task_cpu(p), AT_WF_TTWU);
	end = rdtsc();
	if (function != nothing)
		command(END);
	found += cpu == spared;
	raw_spin_unlock_irqrestore(&p->pi_lock, flags);
	return end - start;
}

static int compare(const void *left, const void *right)
{
	return *(const int *)left - *(const int *)right;
}

static u32 median_cost(struct task_struct *p)
{
	u32 costs[SAMPLES];
	int i;

	found = 0;
	for (i = 0; i < SAMPLES; i++) {
		/* A real wakeup in between leaves the task's CPU as it is before any wakeup. */
		if (!all_busy)
			wake_up_process(p);
		usleep_range(jiffies_to_usecs(1) + 1000,
			     jiffies_to_usecs(1) + 1100); /* every busy CPU has had a tick */
		if (table)
			((struct at_table *)table)->generation++;
		costs[i] = time_call((at_select_fn *)select, p) - time_call(nothing, p);
	}
	sort(costs, SAMPLES, sizeof(*costs), compare, NULL);
	return costs[SAMPLES / 2];
}

/* Busy as far as the scheduler knows, but with no instructions to emulate. */
static int hog(void *unused)
{
	while (!kthread_should_stop()) {
		asm volatile("hlt");
		cond_resched();
	}
	return 0;
}

static u32 median_cost_when_busy(struct task_struct *p)
{
	static struct task_struct *hogs[256];
	int cpu, count = 0;
	u32 cost;

	for_each_online_cpu(cpu) {
		struct task_struct *thread;

		if (cpu == raw_smp_processor_id() || cpu == spared || count == ARRAY_SIZE(hogs))
			continue;
		thread = kthread_run_on_cpu(hog, NULL, cpu, "hog/%u");
		if (!IS_ERR(thread))
			hogs[count++] = thread;
	}
	cost = median_cost(p);
	while (count--)
		kthread_stop(hogs[count]);
	return cost;
}

static int measure(const char *text, const struct kernel_param *param)
{
	struct task_struct *p;
	int pid, err = kstrtoint(text, 10, &pid);

	if (err)
		return err;
	rcu_read_lock();
	p = get_pid_task(find_vpid(pid), PIDTYPE_PID);
	rcu_read_unlock();
	if (!p)
		return -ESRCH;
	result = all_busy ? median_cost_when_busy(p) : median_cost(p);
	put_task_struct(p);
	return 0;
}

static const struct kernel_param_ops measure_ops = { .set = measure };
module_param_cb(measure, &measure_ops, NULL, 0200);
MODULE_DESCRIPTION("Instruction counts for affinity_tailor's benchmark");
MODULE_LICENSE("GPL");
