// SPDX-License-Identifier: GPL-2.0
/*
 * Keeps an exiting task named "linger" running, though it may have been reaped, until a second into
 * a livepatch transition.
 */
#include <linux/kprobes.h>
#include <linux/module.h>
#include <linux/sched/task.h>

static unsigned int seconds, overlaps;
static bool lingering;
module_param(seconds, uint, 0644);
MODULE_PARM_DESC(seconds, "how long to wait for a transition");
module_param(overlaps, uint, 0644);
MODULE_PARM_DESC(overlaps, "transitions that began while a reaped task ran");
module_param(lingering, bool, 0444);
MODULE_PARM_DESC(lingering, "a task is being kept");

static bool in_transition(void)
{
	return READ_ONCE(init_task.patch_state) >= 0;
}

static void spin_while(bool transition, unsigned long timeout)
{
	const unsigned long until = jiffies + timeout;

	while (in_transition() == transition && time_before(jiffies, until)) {
		cond_resched();
		cpu_relax();
	}
}

static void linger(void)
{
	WRITE_ONCE(lingering, true);
	spin_while(false, (unsigned long)seconds * HZ);
	if (in_transition() && !pid_alive(current))
		overlaps++;
	spin_while(true, HZ);
	WRITE_ONCE(lingering, false);
}

/* Stands in for a late step of do_exit() that only tells listeners, of whom a guest has none. */
static int divert(struct kprobe *probe, struct pt_regs *regs)
{
	if (strcmp(current->comm, "linger"))
		return 0;
	instruction_pointer_set(regs, (unsigned long)linger);
	return 1;
}

static struct kprobe probe = { .symbol_name = "proc_exit_connector", .pre_handler = divert };

static int __init linger_init(void)
{
	return register_kprobe(&probe);
}

module_init(linger_init);
MODULE_DESCRIPTION("A slow exit for affinity_tailor's tests");
MODULE_LICENSE("GPL");
