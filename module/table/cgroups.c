// SPDX-License-Identifier: GPL-2.0
#include "cgroups.h"

#include <linux/cgroup.h>
#include <linux/delay.h>
#include <linux/nsproxy.h>

#include "compat/symbols.h"

#define RETRY_US 100

struct at_table at_table __read_mostly;

/* Never joins the mutex's queue: a waiter that is throttled holds up those behind it. */
void at_tree_lock(void)
{
	for (;;) {
		cond_resched();
		preempt_disable();
		if (mutex_trylock(at_kernel.cgroup_mutex))
			return;
		preempt_enable();
		usleep_range(RETRY_US, 2 * RETRY_US);
	}
}

void at_tree_unlock(void)
{
	mutex_unlock(at_kernel.cgroup_mutex);
	preempt_enable();
}

struct at_entry *at_covering_entry(struct cgroup *cgroup)
{
	struct at_entry *entry = NULL;

	for (; cgroup && !entry; cgroup = cgroup_parent(cgroup))
		entry = at_table_find(&at_table, cgroup_id(cgroup));
	return entry;
}

bool at_cgroup_is_live(const struct cgroup *cgroup)
{
	lockdep_assert_held(at_kernel.cgroup_mutex);
	return cgroup->self.flags & CSS_ONLINE;
}

bool at_cgroup_is_visible(struct cgroup *cgroup)
{
	return cgroup_is_descendant(cgroup, current->nsproxy->cgroup_ns->root_cset->dfl_cgrp);
}

/*
 * cgroup_get_from_id() would hide all that lies outside the caller's cgroup namespace, and an
 * agent in a container manages the whole host.
 */
struct cgroup *at_cgroup_get(u64 id)
{
	struct kernfs_node *node = static_call(at_kernfs_find_by_id)(cgrp_dfl_root.kf_root, id);
	struct cgroup *cgroup;

	if (!node)
		return NULL;
	/* The pointer is cleared before the cgroup is freed, which waits for RCU. */
	at_tree_lock();
	cgroup = kernfs_type(node) == KERNFS_DIR ? READ_ONCE(node->priv) : NULL;
	if (cgroup && at_cgroup_is_live(cgroup))
		cgroup_get(cgroup);
	else
		cgroup = NULL;
	at_tree_unlock();
	kernfs_put(node);
	return cgroup;
}

noinline void at_cgroup_put(struct cgroup *cgroup)
{
	cgroup_put(cgroup);
}
