/* SPDX-License-Identifier: GPL-2.0 */
/* One reading of everything that the module knows, with the cgroups named. */
#ifndef AT_STATUS_H
#define AT_STATUS_H

#include "cgroup.h"
#include "client.h"
#include "sysfs.h"

struct at_named_entry {
	const struct at_entry *entry;
	char *name; /* the cgroup's path, or id:N if it cannot be seen from here */
};

struct at_status {
	bool loaded;
	struct at_module_state module;
	struct at_entries entries; /* with statistics */
	struct at_named_entry *named; /* the same entries, in order of name */
};

/*
 * Scans @tree only when it meets a cgroup that the last scan did not find. A failure, -ENODEV
 * included, leaves a valid empty @status that is not loaded.
 */
int at_status_read(struct at_status *status, struct at_client *client, struct at_cgroup_tree *tree,
		   struct at_error *err);
void at_status_free(struct at_status *status);

#endif
