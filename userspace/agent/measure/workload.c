// SPDX-License-Identifier: GPL-2.0
#include "workload.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "lib/base/log.h"
#include "lib/machine/mask.h"

static char *describe(hwloc_const_bitmap_t cpus)
{
	return hwloc_bitmap_iszero(cpus) ? at_must(strdup("none")) : at_mask_format(cpus);
}

void at_workload_set_mask(struct at_workload_state *workload, hwloc_const_bitmap_t cpus,
			  const char *why)
{
	char *before, *after;

	if (cpus ? hwloc_bitmap_isequal(cpus, workload->mask) : hwloc_bitmap_iszero(workload->mask))
		return;
	snprintf(workload->why, sizeof(workload->why), "%s", why);
	workload->mask_changes++;
	before = describe(workload->mask);
	hwloc_bitmap_free(workload->mask);
	workload->mask = cpus ? at_mask_dup(cpus) : at_mask_new();
	after = describe(workload->mask);
	at_log(LOG_INFO, "%s: %s -> %s: %s", workload->cgroup.path, before, after, why);
	free(before);
	free(after);
}

bool at_workload_is_warm(const struct at_workload_state *workload, const struct at_config *config)
{
	return workload->demand.count >= config->warmup_samples ||
	       workload->demand.count >= config->window_samples;
}

const char *at_fault_name(enum at_fault fault)
{
	static const char *const names[] = {
		[AT_FAULT_NONE] = "",
		[AT_FAULT_RESIDENCY] = "residency",
		[AT_FAULT_PRESSURE] = "pressure",
	};

	return names[fault];
}
