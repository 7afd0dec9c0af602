/* SPDX-License-Identifier: GPL-2.0 */
/* What `plan` and `replay` share: a machine, an algorithm, and what they say of them. */
#ifndef ATCTL_PLANNING_H
#define ATCTL_PLANNING_H

#include "atctl/cli/command.h"
#include "lib/plan/plan.h"

/* clang-format off */
#define TOPOLOGY_OPTION { "topology", "XML", "from lstopo (default: this machine)", false }
#define ALGORITHM_OPTION { "algorithm", "NAME", "unified (default), chiplet, core or auto", false }
#define RESERVE_OPTION { "reserve", "MASK", "CPUs to keep out of every mask", false }
#define COLUMNS_HELP \
	"Optional columns: group, threads, allowed_cpus, avoid_cpus, memory_node,\n" \
	"memory_bound, background, cache_hint, quota_cpus, min_cpus, foreign, exclusive.\n"
/* clang-format on */

struct planning {
	struct at_topology *topology;
	hwloc_bitmap_t usable;
	struct at_plan_input input; /* without workloads */
};

/* Reads those options. Call planning_close() afterwards, whatever this returns. */
enum at_exit planning_open(struct planning *planning, const struct invocation *call,
			   struct at_error *err);
void planning_close(struct planning *planning);

/* Remarks that a name on @line of @path is not UTF-8, unless @line is 0. */
void remark_on_legacy_name(const char *path, unsigned int line);

void remark_on_no_gain(void);

/* Draws the machine LLC by LLC, and lists the masks. Group N is named @groups[N - 1]. */
void plan_draw(FILE *out, const struct at_plan_input *input, const struct at_plan *plan,
	       const char *const *groups);

#endif
