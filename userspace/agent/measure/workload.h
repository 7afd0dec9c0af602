/* SPDX-License-Identifier: GPL-2.0 */
/* All that the agent knows of one workload. Times are on the clock of struct at_metering. */
#ifndef AT_WORKLOAD_STATE_H
#define AT_WORKLOAD_STATE_H

#include "agent/config/config.h"
#include "lib/plan/demand.h"
#include "limits.h"
#include "meter.h"

#define AT_WHY_SIZE 160

struct at_membership {
	uint64_t id; /* the lowest cgroup ID in its group; 0 if it is in none */
	size_t size; /* members; 0 if it is in none */
	bool hinted; /* a hint put it there */
	uint64_t partner; /* the cgroup ID of the member that it talks to most, or 0 */
	double wakeups; /* a second, between the two, both directions together */
};

/* Why a mask does not hold. */
enum at_fault {
	AT_FAULT_NONE,
	AT_FAULT_RESIDENCY,
	AT_FAULT_PRESSURE,
};

/* How it fared over the last period of a few ticks; see outcome.h. */
struct at_outcome {
	double use; /* mean CPUs */
	double residency; /* NAN unless it ran, and had the same mask throughout */
	double wakeups; /* a second; 0 if unknown */
	double pressure; /* the share of time in which some of its tasks waited for a CPU */
	double stock_pressure; /* the same when it last had no mask */

	/* Readings to count from. */
	double cpu_seconds;
	uint64_t inside_ns, outside_ns, placements;
	unsigned long mask_changes;
	bool had_entry;
	uint64_t stall_usec;
	double stall_at; /* 0 if there is no reading */
};

struct at_feedback {
	enum at_fault withdrawn; /* AT_FAULT_NONE unless its mask is withdrawn now */
	double retry_at; /* while withdrawn */
	unsigned long withdrawals; /* so far */

	double min_cpus; /* what its mask was grown to; 0 if it was not */
	hwloc_bitmap_t avoid; /* what its mask was moved off; NULL if it was not */
	unsigned int remedies; /* tried on this mask */
	unsigned int faults; /* periods in a row in which the mask did not hold */
	unsigned int failures; /* withdrawals since a mask last held for long */
	double acted_at;
};

struct at_workload_state {
	struct at_cgroup cgroup;
	uint64_t *ancestors; /* their IDs, the root's first */
	size_t depth;
	struct at_hints hints;

	struct at_meter meter;
	struct at_demand demand;
	double use; /* the sample of this tick; negative if there is none */
	double ran_at;

	struct at_limits limits;
	double review_at;
	bool seen;

	bool unplanned; /* it is left out of plans, so its load is foreign to them */
	struct at_outcome outcome;
	struct at_membership group;
	struct at_feedback feedback;
	struct at_history history;
	double planned_demand; /* at the last plan; 0 before the first */
	hwloc_bitmap_t mask; /* what its entry should hold; empty for no entry */
	double unmasked_at; /* the last plan that found it without a mask; 0 if none did */
	char why[AT_WHY_SIZE]; /* it has this mask, or none; never empty */
	unsigned long mask_changes;
};

/* "residency" or "pressure"; "" for AT_FAULT_NONE. */
const char *at_fault_name(enum at_fault fault);

/* Logs a line that starts with its name. */
void at_workload_log(const struct at_workload_state *workload, const char *fmt, ...)
	AT_PRINTF(2, 3);

/* Changes the mask to a copy of @cpus (NULL for none). Keeps @why, and logs it if that is a change. */
void at_workload_set_mask(struct at_workload_state *workload, hwloc_const_bitmap_t cpus,
			  const char *why);

/* Whether there are enough samples to plan by. */
bool at_workload_is_warm(const struct at_workload_state *workload, const struct at_config *config);

#endif
