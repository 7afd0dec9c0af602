/* SPDX-License-Identifier: GPL-2.0 */
/*
 * From the roster and the module's table to the changes that the table needs. Nothing here talks
 * to the kernel, and nothing is assumed of earlier changes: whatever failed, lapsed or was lost
 * with the module shows up as a difference again.
 */
#ifndef AT_STEER_H
#define AT_STEER_H

#include "agent/measure/machine.h"
#include "agent/measure/roster.h"
#include "lib/kernel/client.h"

struct at_load {
	double demand; /* of all planned workloads */
	unsigned int capacity;
	bool overcommitted;
};

struct at_changes {
	struct at_change *items; /* free() it; the masks are the roster's */
	size_t count;
};

/* How many workloads have a mask, but no entry: it lapsed, or was cleared, or the module is new. */
size_t at_steer_count_lost(const struct at_roster *roster, const struct at_entries *entries);

/* Gives each workload of @roster the mask that it should have now, and logs each change. */
struct at_load at_steer_plan(struct at_roster *roster, const struct at_entries *entries,
			     const struct at_machine *machine, const struct at_config *config);

/* Entries with less than @renew_below_ms or more than @lease_ms left are set again. */
struct at_changes at_steer_changes(const struct at_roster *roster, const struct at_entries *entries,
				   int64_t renew_below_ms, int64_t lease_ms);

#endif
