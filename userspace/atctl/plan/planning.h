/* SPDX-License-Identifier: GPL-2.0 */
/* What `plan` and `replay` share: a machine, an algorithm and a file of workloads. */
#ifndef ATCTL_PLANNING_H
#define ATCTL_PLANNING_H

#include "atctl/cli/command.h"
#include "lib/plan/plan.h"
#include "lib/trace/trace.h"

/* clang-format off */
#define TOPOLOGY_OPTION { "topology", "XML", "from lstopo (default: this machine)", false }
#define ALGORITHM_OPTION { "algorithm", "NAME", "unified (default), chiplet, core or auto", false }
#define RESERVE_OPTION { "reserve", "MASK", "CPUs to keep out of every mask", false }
/* clang-format on */

struct planning {
	struct at_topology *topology;
	hwloc_bitmap_t usable;
	struct at_plan_input input; /* without workloads */
	struct at_trace trace;
};

/* Reads those options and @path. Call planning_close() afterwards, whatever this returns. */
enum at_exit planning_open(struct planning *planning, const struct invocation *call,
			   const char *path, enum at_trace_kind kind, struct at_error *err);
void planning_close(struct planning *planning);

/* Draws the machine LLC by LLC, and lists the masks. */
void plan_draw(FILE *out, const struct at_plan_input *input, const struct at_plan *plan);

#endif
