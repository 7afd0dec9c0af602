/* SPDX-License-Identifier: GPL-2.0 */
/* The table as it lies over the cgroup v2 tree. */
#ifndef AT_CGROUPS_H
#define AT_CGROUPS_H

#include "table.h"

/* Its lock is cgroup_mutex, so that no cgroup comes or goes during a change or a reading. */
extern struct at_table at_table;

/* The entry of @cgroup, else of its nearest ancestor that has one. Hold the lock or RCU. */
struct at_entry *at_covering_entry(struct cgroup *cgroup);

bool at_cgroup_is_live(const struct cgroup *cgroup);

/* Does the current task's cgroup namespace contain @cgroup? */
bool at_cgroup_is_visible(struct cgroup *cgroup);

#endif
