// SPDX-License-Identifier: GPL-2.0
#include "workload.h"

#include <stdlib.h>
#include <string.h>

#include "lib/base/log.h"
#include "lib/kernel/alias.h"
#include "lib/machine/mask.h"

static char *describe(hwloc_const_bitmap_t cpus)
{
	return hwloc_bitmap_iszero(cpus) ? at_must(strdup("none")) : at_mask_format(cpus);
}

void at_workload_log(const struct at_workload_state *workload, const char *fmt, ...)
{
	char *name = at_alias_or_path(workload->cgroup.path), *text;
	va_list args;

	va_start(args, fmt);
	text = at_vformat(fmt, args);
	va_end(args);
	at_log(LOG_INFO, "%s: %s", name, text);
	free(text);
	free(name);
}

void at_workload_set_mask(struct at_workload_state *workload, hwloc_const_bitmap_t cpus,
			  const char *why)
{
	char *before, *after;

	*stpncpy(workload->why, why, sizeof(workload->why) - 1) = '\0';
	if (cpus ? hwloc_bitmap_isequal(cpus, workload->mask) : hwloc_bitmap_iszero(workload->mask))
		return;
	workload->mask_changes++;
	before = describe(workload->mask);
	hwloc_bitmap_free(workload->mask);
	workload->mask = cpus ? at_mask_dup(cpus) : at_mask_new();
	after = describe(workload->mask);
	at_workload_log(workload, "%s -> %s: %s", before, after, why);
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
