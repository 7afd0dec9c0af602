// SPDX-License-Identifier: GPL-2.0
#include "events.h"

#include <linux/cgroup.h>

#include "account.h"
#include "cgroups.h"
#include "compat/tracepoints.h"

static DEFINE_MUTEX(table_lock);
static at_announce_fn *announce __ro_after_init;

static void entry_changing(const struct at_entry *entry)
{
	at_account_begin_change(entry->cgroup);
}

static void entry_changed(struct at_entry *entry, enum at_event event)
{
	/* Its cgroup can have gone since the request found it, when there was no entry to mark. */
	if (event == AT_EVENT_SET && !at_cgroup_is_live(entry->cgroup))
		at_table_mark_gone(&at_table, entry);
	at_account_end_change(entry->cgroup);
	announce(entry, event);
}

static const struct at_table_ops table_ops = {
	.get_cgroup = at_cgroup_get,
	.put_cgroup = at_cgroup_put,
	.changing = entry_changing,
	.changed = entry_changed,
};

/* Runs under cgroup_mutex and a spinlock, so the entry can only be marked. */
static void on_rmdir(void *data, struct cgroup *cgroup, const char *path)
{
	struct at_entry *entry;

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

int __init at_events_init(at_announce_fn *function)
{
	int err;

	announce = function;
	err = at_table_init(&at_table, nr_cpu_ids, &table_lock, &table_ops);
	if (err)
		return err;
	err = at_tracepoint_attach(AT_TRACE_CGROUP_RMDIR, on_rmdir);
	if (err)
		at_table_destroy(&at_table);
	return err;
}

void at_events_exit(void)
{
	at_tracepoint_detach(AT_TRACE_CGROUP_RMDIR, on_rmdir);
	at_table_destroy(&at_table);
}
