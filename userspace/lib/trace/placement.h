/* SPDX-License-Identifier: GPL-2.0 */
/* Keeps the masks of one algorithm through a trace, and scores them. */
#ifndef AT_PLACEMENT_H
#define AT_PLACEMENT_H

#include "lib/plan/plan.h"

struct at_placement_score {
	double covered;
	double llc_span;
	double shared;
	double changes_per_workload_hour;
	double overcommitted; /* the share of plans */
	bool no_gain; /* as in at_plan */
};

/* One workload's mask. Start it zeroed. */
struct at_placed {
	hwloc_bitmap_t mask; /* NULL until it has had one */
	struct at_history history;
	unsigned int size, nr_llcs;
	unsigned int nr_shared; /* CPUs whose cores another mask has too */
	size_t counted; /* the version of the masks for which that holds */
};

struct at_placement {
	const struct at_topology *topology;
	unsigned int *core_of_cpu;
	unsigned int *nr_masks; /* for each core, those that touch it */
	unsigned int *llc_sizes; /* largest first */
	struct at_plan plan; /* the latest */
	size_t version; /* rises with every change to a mask */

	double use, covered;
	double demand, span, shared;
	size_t changes, plans, overcommitted;
};

void at_placement_init(struct at_placement *placement, const struct at_plan_input *machine);
void at_placement_release(struct at_placement *placement);

/* Judges a sample of @use by the mask that was made for @demand. */
void at_placement_judge(struct at_placement *placement, struct at_placed *placed, double demand,
			double use);

/* Plans for @input, whose workloads have the masks of @placed, and keeps the new masks there. */
void at_placement_plan(struct at_placement *placement, const struct at_plan_input *input,
		       struct at_placed *const *placed);

/* The workload has gone. It leaves @placed zeroed. */
void at_placement_forget(struct at_placement *placement, struct at_placed *placed);

/* @seconds is the time for which the workloads were present, added up. */
struct at_placement_score at_placement_score(const struct at_placement *placement, double seconds);

#endif
