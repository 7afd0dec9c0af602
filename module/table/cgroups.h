/* SPDX-License-Identifier: GPL-2.0 */
/* The table as it lies over the cgroup v2 tree. */
#ifndef AT_CGROUPS_H
#define AT_CGROUPS_H

#include "table.h"

extern struct at_table at_table;

/*
 * Keeps cgroups from coming and going, and entries from appearing, changing their masks or going.
 * This is cgroup_mutex, which the whole host needs. So preemption is off while it is held: a holder
 * cannot be throttled, and must be brief.
 */
void at_tree_lock(void);
void at_tree_unlock(void);

/* The entry of @cgroup, else of its nearest ancestor that has one. Hold a lock or RCU. */
struct at_entry *at_covering_entry(struct cgroup *cgroup);

/* The caller holds cgroup_mutex. */
bool at_cgroup_is_live(const struct cgroup *cgroup);

/* Takes a reference on the live cgroup with @id, if there is one. */
struct cgroup *at_cgroup_get(u64 id);
void at_cgroup_put(struct cgroup *cgroup);

/* Does the current task's cgroup namespace contain @cgroup? */
bool at_cgroup_is_visible(struct cgroup *cgroup);

#endif
