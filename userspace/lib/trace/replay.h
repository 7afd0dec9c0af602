/* SPDX-License-Identifier: GPL-2.0 */
/* Runs the agent's predictor and planner over a trace. docs/allocation.md defines the figures. */
#ifndef AT_REPLAY_H
#define AT_REPLAY_H

#include "placement.h"
#include "prediction.h"

#define AT_NR_ALLOCATORS AT_ALGORITHM_AUTO

struct at_replay {
	const char *path;
	size_t lookahead; /* samples in memory: AT_TRACE_WINDOW, or fewer for a test */
	size_t window;
	double percentile;
	struct at_plan_input machine; /* its algorithm, workloads and time are ignored */
	bool wanted[AT_NR_ALLOCATORS]; /* by algorithm */
	/* @done goes from 0 to 1, or is NAN for a pipe; @hours are the trace's. May be NULL. */
	void (*progress)(double done, double hours, void *context);
	void *context;
};

struct at_replay_score {
	size_t nr_workloads, nr_samples;
	size_t nr_parts; /* of a recording, that were read before @path */
	double hours;
	unsigned int legacy_line; /* as in at_reader */
	struct at_predictor_score predictor;
	struct at_placement_score placements[AT_NR_ALLOCATORS];
};

int at_replay_run(const struct at_replay *replay, struct at_replay_score *score,
		  struct at_error *err);

#endif
