// SPDX-License-Identifier: GPL-2.0
#include "cgroups.h"

#include <linux/cgroup.h>
#include <linux/nsproxy.h>

struct at_table at_table __read_mostly;

struct at_entry *at_covering_entry(struct cgroup *cgroup)
{
	struct at_entry *entry = NULL;

	for (; cgroup && !entry; cgroup = cgroup_parent(cgroup))
		entry = at_table_find(&at_table, cgroup_id(cgroup));
	return entry;
}

bool at_cgroup_is_live(const struct cgroup *cgroup)
{
	lockdep_assert_held(at_table.lock);
	return cgroup->self.flags & CSS_ONLINE;
}

bool at_cgroup_is_visible(struct cgroup *cgroup)
{
	return cgroup_is_descendant(cgroup, current->nsproxy->cgroup_ns->root_cset->dfl_cgrp);
}
