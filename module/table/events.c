// SPDX-License-Identifier: GPL-2.0
#include "events.h"

#include <linux/cgroup.h>
#include <linux/tracepoint.h>

#include "account.h"
#include "cgroups.h"
#include "compat/symbols.h"

static struct tracepoint *rmdir_tracepoint __ro_after_init;
static at_announce_fn *announce __ro_after_init;

/*
 * cgroup_get_from_id() would hide all that lies outside the caller's cgroup namespace, and an
 * agent in a container manages the whole host.
 */
static struct cgroup *get_cgroup(u64 id)
{
	struct kernfs_node *node = static_call(at_kernfs_find_by_id)(cgrp_dfl_root.kf_root, id);
	struct cgroup *cgroup;

	if (!node)
		return NULL;
	/* The pointer is cleared under cgroup_mutex before the cgroup is freed. */
	cgroup = kernfs_type(node) == KERNFS_DIR ? node->priv : NULL;
	kernfs_put(node);
	if (!cgroup || !at_cgroup_is_live(cgroup))
		return NULL;

	cgroup_get(cgroup);
	return cgroup;
}

static void put_cgroup(struct cgroup *cgroup)
{
	cgroup_put(cgroup);
}

static void entry_changing(const struct at_entry *entry)
{
	at_account_close(entry->cgroup);
}

static void entry_changed(const struct at_entry *entry, enum at_event event)
{
	at_account_open(entry->cgroup);
	announce(entry, event);
}

static const struct at_table_ops table_ops = {
	.get_cgroup = get_cgroup,
	.put_cgroup = put_cgroup,
	.changing = entry_changing,
	.changed = entry_changed,
};

/* Runs under cgroup_mutex and a spinlock, so the entry can only be marked. */
static void on_rmdir(void *data, struct cgroup *cgroup, const char *path)
{
	struct at_entry *entry;

	lockdep_assert_held(at_table.lock);
	/* IDs repeat between hierarchies. */
	if (cgroup->root != &cgrp_dfl_root)
		return;

	entry = at_covering_entry(cgroup);
	if (!entry)
		return;
	if (entry->cgroup == cgroup)
		at_table_mark_gone(&at_table, entry);
	else
		at_account_removal(entry, cgroup);
}

static void __init match_tracepoint(struct tracepoint *tracepoint, void *data)
{
	if (!strcmp(tracepoint->name, "cgroup_rmdir"))
		rmdir_tracepoint = tracepoint;
}

int __init at_events_init(at_announce_fn *function)
{
	int err;

	announce = function;
	for_each_kernel_tracepoint(match_tracepoint, NULL);
	if (!rmdir_tracepoint) {
		pr_err("this kernel has no cgroup_rmdir tracepoint\n");
		return -EOPNOTSUPP;
	}

	err = at_table_init(&at_table, nr_cpu_ids, at_kernel.cgroup_mutex, &table_ops);
	if (err)
		return err;
	err = tracepoint_probe_register(rmdir_tracepoint, on_rmdir, NULL);
	if (err)
		at_table_destroy(&at_table);
	return err;
}

void at_events_exit(void)
{
	tracepoint_probe_unregister(rmdir_tracepoint, on_rmdir, NULL);
	tracepoint_synchronize_unregister();
	at_table_destroy(&at_table);
}
