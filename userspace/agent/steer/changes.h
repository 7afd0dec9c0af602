/* SPDX-License-Identifier: GPL-2.0 */
/*
 * From the workloads' masks and the module's table to the changes that the table needs. Nothing
 * here talks to the kernel, and nothing is assumed of earlier changes: whatever failed, lapsed or
 * was lost with the module shows up as a difference again.
 */
#ifndef AT_CHANGES_H
#define AT_CHANGES_H

#include "agent/measure/workloads.h"
#include "lib/kernel/client.h"

struct at_changes {
	struct at_change *items; /* free() it; the masks are the workloads' */
	size_t count;
};

/* How many workloads have a mask, but no entry: it lapsed, or was cleared, or the module is new. */
size_t at_changes_count_lost(const struct at_workloads *workloads,
			     const struct at_entries *entries);

/* Entries with less than @renew_below_ms or more than @lease_ms left are set again. */
struct at_changes at_changes_needed(const struct at_workloads *workloads,
				    const struct at_entries *entries, int64_t renew_below_ms,
				    int64_t lease_ms);

#endif
