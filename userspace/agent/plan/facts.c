// SPDX-License-Identifier: GPL-2.0
#include "facts.h"

#include <math.h>
#include <stdlib.h>

#include "lib/machine/mask.h"

static enum at_cache_choice cache_choice(enum at_cache_hint hint)
{
	if (hint == AT_CACHE_HINT_LARGE)
		return AT_CACHE_LARGE;
	return hint == AT_CACHE_HINT_SMALL ? AT_CACHE_SMALL : AT_CACHE_AUTO;
}

static struct at_workload describe(const struct at_workload_state *workload,
				   const struct at_config *config)
{
	const struct at_hints *hints = &workload->hints;
	const struct at_limits *limits = &workload->limits;
	const double percentile = hints->percentile > 0 ? hints->percentile : config->percentile;

	return (struct at_workload){
		.name = workload->cgroup.path,
		.demand = at_demand_predict(&workload->demand, percentile),
		.quota = limits->quota,
		.min_cpus = fmax(hints->min_cpus, 0),
		.threads = limits->threads,
		.allowed = limits->allowed,
		.current = workload->mask,
		.memory_node = limits->memory_node,
		.memory_bound = limits->memory_bound,
		.background = limits->background,
		.cache = cache_choice(hints->cache),
		/* The low half of an ID is an inode number, and so unique among live cgroups. */
		.group = (unsigned int)workload->group.id,
		.history = workload->history,
	};
}

static bool can_be_planned(const struct at_workload_state *workload, const struct at_config *config)
{
	return !workload->unplanned &&
	       (workload->history.known || at_workload_is_warm(workload, config));
}

void at_facts_gather(struct at_facts *facts, const struct at_workloads *workloads,
		     enum at_facts_scope scope, const struct at_machine *machine,
		     const struct at_config *config)
{
	size_t count = 0;

	facts->items = at_calloc(workloads->count, sizeof(*facts->items));
	facts->sources = at_calloc(workloads->count, sizeof(*facts->sources));
	facts->usable = at_machine_usable(machine, config->reserved);
	facts->exclusive = at_mask_new();
	for (size_t i = 0; i < workloads->count; i++) {
		struct at_workload_state *workload = workloads->items[i];

		if (workload->limits.exclusive)
			hwloc_bitmap_or(facts->exclusive, facts->exclusive,
					workload->limits.exclusive);
		if (scope == AT_FACTS_PLANNED && !can_be_planned(workload, config))
			continue;
		facts->sources[count] = workload;
		facts->items[count++] = describe(workload, config);
	}
	facts->input = (struct at_plan_input){
		.topology = machine->topology,
		.algorithm = config->algorithm,
		.usable = facts->usable,
		.exclusive = facts->exclusive,
		.foreign = machine->load.foreign,
		.nr_foreign = machine->load.count,
		.workloads = facts->items,
		.nr_workloads = count,
		.now = workloads->metering.clock(),
		.shrink_delay = at_config_shrink_delay(config),
	};
}

void at_facts_free(struct at_facts *facts)
{
	free(facts->items);
	free(facts->sources);
	hwloc_bitmap_free(facts->usable);
	hwloc_bitmap_free(facts->exclusive);
}
