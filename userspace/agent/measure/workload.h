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

struct at_feedback {
	enum at_fault withdrawn; /* AT_FAULT_NONE unless its mask is withdrawn now */
	double retry_at; /* while withdrawn */
	unsigned long withdrawals; /* so far */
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

	struct at_membership group;
	struct at_feedback feedback;
	struct at_history history;
	double planned_demand; /* at the last plan; 0 before the first */
	hwloc_bitmap_t mask; /* what its entry should hold; empty for no entry */
	char why[AT_WHY_SIZE]; /* it has this mask, or none; never empty */
	unsigned long mask_changes;
};

/* "residency" or "pressure"; "" for AT_FAULT_NONE. */
const char *at_fault_name(enum at_fault fault);

/* Changes the mask to a copy of @cpus (NULL for none) and logs @why, if that is a change. */
void at_workload_set_mask(struct at_workload_state *workload, hwloc_const_bitmap_t cpus,
			  const char *why);

/* Whether there are enough samples to plan by. */
bool at_workload_is_warm(const struct at_workload_state *workload, const struct at_config *config);

#endif
