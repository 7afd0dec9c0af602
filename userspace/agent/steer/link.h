/* SPDX-License-Identifier: GPL-2.0 */
/* The agent's side of the module, which may be loaded, unloaded or paused at any time. */
#ifndef AT_LINK_H
#define AT_LINK_H

#include "agent/measure/workloads.h"
#include "lib/base/log.h"
#include "lib/kernel/client.h"
#include "lib/kernel/sysfs.h"

struct at_link {
	struct at_client *client;
	bool read_only;
	bool loaded;
	struct at_module_state state;
	int64_t lease_ms; /* as of the last write */
	struct at_trouble absent, idle, short_lease, reading, waits, wakeups, writing;
};

/*
 * Reads the module's table into @entries, which the caller frees whatever the outcome, and logs
 * what has become of the module. -EPERM, with @err set, is the only failure that waiting cannot
 * cure.
 */
int at_link_read(struct at_link *link, enum at_detail detail, struct at_entries *entries,
		 struct at_error *err);

/* As of the last at_link_read(). */
bool at_link_is_steering(const struct at_link *link);

/* A failure is logged, and leaves what could be read. The caller frees @wakeups. */
void at_link_read_wakeups(struct at_link *link, struct at_wakeups *wakeups);

/* Passes over stale changes. A module that takes no waits gets the masks without them. */
int at_link_send(struct at_link *link, struct at_change *changes, size_t count,
		 struct at_error *err);

/* Makes the table match @workloads, and renews leases that the next tick could find too old. */
int at_link_write(struct at_link *link, const struct at_workloads *workloads,
		  const struct at_entries *entries, unsigned int interval_ms);

#endif
