// SPDX-License-Identifier: GPL-2.0
#include "planning.h"

#include <errno.h>

#include "lib/machine/mask.h"

/* On this machine the isolated CPUs are left out too, as the agent leaves them out. */
static int find_usable(struct planning *planning, const struct invocation *call,
		       struct at_error *err)
{
	hwloc_bitmap_t out =
		option_text(call, "topology") ? at_mask_new() : at_topology_isolated(AT_CPU_DIR);
	const char *reserved = option_text(call, "reserve");
	int ret;

	planning->usable = at_mask_new();
	ret = reserved ? at_mask_parse(reserved, planning->topology, planning->usable, err) : 0;
	hwloc_bitmap_or(out, out, planning->usable);
	hwloc_bitmap_andnot(planning->usable, planning->topology->cpus, out);
	hwloc_bitmap_free(out);
	if (!ret && hwloc_bitmap_iszero(planning->usable))
		return at_fail(err, EINVAL,
			       "--reserve '%.200s' takes every CPU; leave at least one",
			       reserved ?: "");
	return ret;
}

enum at_exit planning_open(struct planning *planning, const struct invocation *call,
			   struct at_error *err)
{
	const char *algorithm = option_text(call, "algorithm");

	*planning = (struct planning){ .input.shrink_delay = AT_DEFAULT_SHRINK_DELAY };
	if (algorithm && at_algorithm_parse(algorithm, &planning->input.algorithm, err))
		return AT_EXIT_USAGE;
	if (at_topology_load(&planning->topology, option_text(call, "topology"), err))
		return AT_EXIT_FAILED;
	if (find_usable(planning, call, err))
		return AT_EXIT_USAGE;
	planning->input.topology = planning->topology;
	planning->input.usable = planning->usable;
	return AT_EXIT_DONE;
}

void planning_close(struct planning *planning)
{
	hwloc_bitmap_free(planning->usable);
	at_topology_free(planning->topology);
}

void remark_on_legacy_name(const char *path, unsigned int line)
{
	if (line)
		remark("%s:%u: a name is not UTF-8, and was read as Windows-1252; if it looks wrong, save the file as UTF-8",
		       path, line);
}

void remark_on_no_gain(void)
{
	remark("no masks on this machine: %s", at_reason_text(AT_REASON_NO_GAIN));
}
