// SPDX-License-Identifier: GPL-2.0
#include "selftest.h"

#include <linux/delay.h>
#include <linux/kthread.h>

#include "sched/hooks.h"
#include "sched/machine.h"

#define RUN_MS 200
#define POLL_MS 20

/* A CPU that is balanced with others, or -1 on a machine where the balancer never runs. */
static int balanced_cpu(void)
{
	int cpu;

	for_each_online_cpu(cpu) {
		if (at_cpu_is_balanced(cpu) && test_bit(cpu, at_machine.housekeeping))
			return cpu;
	}
	return -1;
}

const char *at_selftest_pending(void)
{
	static const enum at_hook needed[] = { AT_HOOK_SELECT, AT_HOOK_TICK, AT_HOOK_CAN_MIGRATE };
	size_t i;

	/* With one CPU to run on, nothing is chosen or balanced, and nothing can be steered. */
	if (balanced_cpu() < 0)
		return NULL;
	for (i = 0; i < ARRAY_SIZE(needed); i++) {
		if (!test_bit(needed[i], &at_hooks_seen))
			return at_hook_name(needed[i]);
	}
	return NULL;
}

static int spin(void *unused)
{
	while (!kthread_should_stop()) {
		cpu_relax();
		cond_resched();
	}
	return 0;
}

/* Two new threads that compete for one CPU are woken, take ticks and draw the balancer. */
void at_selftest_run(void)
{
	struct task_struct *threads[2];
	int cpu = balanced_cpu(), waited;
	size_t i;

	if (cpu < 0)
		return;
	for (i = 0; i < ARRAY_SIZE(threads); i++) {
		threads[i] = kthread_run(spin, NULL, "at_selftest/%zu", i);
		if (!IS_ERR(threads[i]))
			set_cpus_allowed_ptr(threads[i], cpumask_of(cpu));
	}
	for (waited = 0; waited < RUN_MS && at_selftest_pending(); waited += POLL_MS)
		msleep(POLL_MS);
	for (i = 0; i < ARRAY_SIZE(threads); i++) {
		if (!IS_ERR(threads[i]))
			kthread_stop(threads[i]);
	}
}
