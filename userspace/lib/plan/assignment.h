/* SPDX-License-Identifier: GPL-2.0 */
/* What the planner answers for one workload: a mask, and the reason for a change. */
#ifndef AT_ASSIGNMENT_H
#define AT_ASSIGNMENT_H

#include "workload.h"

enum at_reason {
	AT_REASON_UNCHANGED,
	AT_REASON_NEW,
	AT_REASON_CONSTRAINED,
	AT_REASON_GREW,
	AT_REASON_IDLE,
	AT_REASON_ROOM,
	AT_REASON_YIELDED,
	AT_REASON_COMPACTED,
	AT_REASON_REBALANCED,
	AT_REASON_NO_FIT,
	AT_REASON_GROUPED,
	AT_REASON_UNGROUPED,
	AT_REASON_AVOIDED,
	AT_REASON_NO_GAIN,
	AT_REASON_CACHE,
};

struct at_assignment {
	hwloc_bitmap_t cpus; /* empty for no mask; to keep it, take it and leave NULL */
	enum at_reason reason; /* AT_REASON_UNCHANGED exactly when @cpus is the mask in force */
	struct at_history history; /* for the next plan */
};

/* Why @workload goes to the mask of @result, when it had the CPUs of @open to choose from. */
enum at_reason at_reason_find(const struct at_topology *topo, const struct at_workload *workload,
			      const struct at_assignment *result, hwloc_const_bitmap_t open);

/* A phrase for the log, such as "demand grew". */
const char *at_reason_text(enum at_reason reason);

#endif
