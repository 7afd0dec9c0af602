/* SPDX-License-Identifier: GPL-2.0 */
/* The state of the kernel's own Cache Aware Scheduling. */
#ifndef AT_COMPAT_CACHE_AWARE_H
#define AT_COMPAT_CACHE_AWARE_H

#include <linux/jiffies.h>
#include <linux/rcupdate.h>
#include <linux/sched.h>

#include <probed.h>

/*
 * Leaves the current process without a preferred LLC, and puts its next choice off for a tenth of
 * a second. The kernel writes both members without a lock too.
 */
static inline void at_forgo_preferred_llc(void)
{
#ifdef AT_HAVE_SCHED_CACHE_GROUP
	struct sched_cache_group *group;

	rcu_read_lock();
	group = rcu_dereference(current->sched_cache_grp);
	if (group) {
		WRITE_ONCE(group->next_scan, jiffies + HZ / 10);
		WRITE_ONCE(group->cpu, -1);
	}
	rcu_read_unlock();
#endif
}

#endif
