/* SPDX-License-Identifier: GPL-2.0 */
/* Runs the agent's predictor and planner over a trace. docs/allocation.md defines the figures. */
#ifndef AT_REPLAY_H
#define AT_REPLAY_H

#include "lib/plan/plan.h"
#include "trace.h"

struct at_replay {
	const struct at_trace *trace;
	size_t window;
	double percentile;
	struct at_plan_input machine; /* its workloads and time are ignored */
	void (*progress)(double done, void *context); /* @done goes from 0 to 1; may be NULL */
	void *context;
};

struct at_predictor_score {
	size_t pairs;
	double r2; /* NaN unless the windows differ */
	double over; /* NaN unless a workload has more samples than a window */
};

struct at_placement_score {
	double covered;
	double llc_span;
	double shared;
	double changes_per_workload_hour;
	double overcommitted; /* the share of plans */
	size_t changes;
};

struct at_predictor_score at_replay_predictor(const struct at_replay *replay);
struct at_placement_score at_replay_placement(const struct at_replay *replay);

#endif
