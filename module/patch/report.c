// SPDX-License-Identifier: GPL-2.0
#include "report.h"

#include <linux/sysfs.h>

#include "sched/hooks.h"
#include "selftest.h"

static const char *absence(enum at_hook hook)
{
	return at_hook_absence(hook) ?: at_selftest_failed(hook) ? "it is never called" : NULL;
}

/* For the three points at which a running task's move can be stopped; see balance.c. */
static const char *cost_of_late_veto(void)
{
	if (!absence(AT_HOOK_FIND_GROUP))
		return "an earlier hook stands in, at no cost";
	if (!absence(AT_HOOK_ACTIVE_BALANCE))
		return "the balancer keeps trying to move packed tasks, and is refused later";
	if (!absence(AT_HOOK_CAN_MIGRATE))
		return "each refusal to move a packed task interrupts it with the stopper thread";
	return "the balancer spreads packed tasks, and only pull-back returns them";
}

static const char *cost(enum at_hook hook)
{
	switch (hook) {
	case AT_HOOK_CAN_MIGRATE:
		return "the balancer can end a wait at home early, so residency is lower with a wait";
	case AT_HOOK_TICK:
		return "a busy task outside its mask stays there until it sleeps, no task is pushed to a better CPU, and masks can outrank weights";
	case AT_HOOK_FIND_GROUP:
	case AT_HOOK_ACTIVE_BALANCE:
		return cost_of_late_veto();
#ifdef CONFIG_SCHED_CACHE
	case AT_HOOK_CACHE_WORK:
		return "Cache Aware Scheduling can crowd a process into one LLC of its mask";
#endif
	default:
		return "NUMA balancing can take tasks out of their masks, and pull-back returns them";
	}
}

int at_report_hooks(char *page)
{
	enum at_hook hook;
	int length = 0;

	for (hook = 0; hook < AT_NR_HOOKS; hook++) {
		if (absence(hook))
			length += sysfs_emit_at(page, length, "%s missing: %s; %s\n",
						at_hook_name(hook), absence(hook), cost(hook));
		else
			length += sysfs_emit_at(page, length, "%s %s\n", at_hook_name(hook),
						test_bit(hook, &at_hooks_seen) ? "seen" : "unseen");
	}
	return length;
}
