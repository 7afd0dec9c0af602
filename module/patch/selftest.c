// SPDX-License-Identifier: GPL-2.0
#include "selftest.h"

#include <linux/delay.h>
#include <linux/kthread.h>

#include "sched/hooks.h"

#define RUN_MS 200
#define POLL_MS 20
#define MAX_RUNS 30

/* Only the watcher writes it. Like at_hooks_seen it only grows, and guards no other data. */
static unsigned int runs;

/* A CPU that is balanced with others, or -1 on a machine where the balancer never runs. */
static int balanced_cpu(void)
{
	int cpu;

	for_each_online_cpu(cpu) {
		if (!at_cpu_is_isolated(cpu))
			return cpu;
	}
	return -1;
}

/* The others fire only on an imbalance of the right kind, which may never come. */
static bool awaits_proof(enum at_hook hook)
{
	return (hook == AT_HOOK_SELECT || hook == AT_HOOK_TICK || hook == AT_HOOK_CAN_MIGRATE) &&
	       !at_hook_absence(hook) && !test_bit(hook, &at_hooks_seen);
}

bool at_selftest_failed(enum at_hook hook)
{
	return hook != AT_HOOK_SELECT && READ_ONCE(runs) == MAX_RUNS && awaits_proof(hook);
}

const char *at_selftest_pending(void)
{
	enum at_hook hook;

	/* With one CPU to run on, nothing is chosen or balanced, and nothing can be steered. */
	if (balanced_cpu() < 0)
		return NULL;
	for (hook = 0; hook < AT_NR_HOOKS; hook++) {
		if (awaits_proof(hook) && !at_selftest_failed(hook))
			return at_hook_name(hook);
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

	if (cpu < 0 || runs == MAX_RUNS || !at_selftest_pending())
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
	WRITE_ONCE(runs, runs + 1);
}
