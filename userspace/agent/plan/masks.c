// SPDX-License-Identifier: GPL-2.0
#include "masks.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "lib/machine/mask.h"

/* The workloads that take part in one plan. */
struct round {
	struct at_workload_state **items;
	struct at_workload *facts;
	size_t count;
	bool has_operator; /* whether any entry is the operator's */
};

static bool is_operators(const struct at_entries *entries, uint64_t id)
{
	const struct at_entry *entry = at_entries_find(entries, id);

	return entry && entry->owner == AT_OWNER_OPERATOR;
}

/* The nearest entry wins in the kernel, so one of ours would override the operator's above it. */
static bool belongs_to_operator(const struct at_workload_state *workload,
				const struct at_entries *entries)
{
	for (size_t i = 0; i < workload->depth; i++) {
		if (is_operators(entries, workload->ancestors[i]))
			return true;
	}
	return is_operators(entries, workload->cgroup.id);
}

static hwloc_bitmap_t operators_cpus(const struct at_entries *entries)
{
	hwloc_bitmap_t cpus = at_mask_new();

	for (size_t i = 0; i < entries->count; i++) {
		if (entries->items[i].owner == AT_OWNER_OPERATOR)
			hwloc_bitmap_or(cpus, cpus, entries->items[i].cpus);
	}
	return cpus;
}

static void adopt(struct at_workload_state *workload, const struct at_entries *entries)
{
	const struct at_entry *entry = at_entries_find(entries, workload->cgroup.id);

	if (entry)
		at_workload_set_mask(workload, entry->cpus, "adopted the mask in force");
}

static struct at_workload as_workload(const struct at_workload_state *workload,
				      const struct at_config *config)
{
	const struct at_hints *hints = &workload->hints;
	const double percentile = hints->percentile > 0 ? hints->percentile : config->percentile;

	return (struct at_workload){
		.name = workload->cgroup.path,
		.demand = at_demand_predict(&workload->demand, percentile),
		.quota = workload->limits.quota,
		.min_cpus = fmax(hints->min_cpus, 0),
		.allowed = workload->limits.allowed,
		.current = workload->mask,
		.memory_node = workload->limits.memory_node,
		.history = workload->history,
	};
}

static void enter(struct round *round, struct at_workload_state *workload,
		  const struct at_entries *entries, const struct at_config *config)
{
	if (round->has_operator && belongs_to_operator(workload, entries)) {
		at_workload_set_mask(workload, NULL, "the operator's entry covers it");
		workload->history = (struct at_history){};
		return;
	}
	if (!workload->history.known)
		adopt(workload, entries);
	if (!workload->history.known && !at_workload_is_warm(workload, config))
		return;
	round->items[round->count] = workload;
	round->facts[round->count++] = as_workload(workload, config);
}

static void take_assignment(struct at_workload_state *workload,
			    const struct at_assignment *assignment, double demand)
{
	char why[AT_WHY_SIZE];

	workload->planned_demand = demand;
	workload->history = assignment->history;
	if (assignment->reason == AT_REASON_UNCHANGED)
		return;
	snprintf(why, sizeof(why), "%s (demand %.2f)", at_reason_text(assignment->reason), demand);
	at_workload_set_mask(workload, assignment->cpus, why);
}

static struct at_load play(const struct round *round, const struct at_plan_input *input)
{
	struct at_plan plan;
	struct at_load load;

	at_plan_make(input, &plan);
	for (size_t i = 0; i < round->count; i++)
		take_assignment(round->items[i], &plan.assignments[i], round->facts[i].demand);
	load = (struct at_load){ plan.demand, plan.capacity, plan.overcommitted, plan.no_gain };
	at_plan_release(&plan);
	return load;
}

struct at_load at_masks_plan(struct at_workloads *workloads, const struct at_entries *entries,
			     const struct at_machine *machine, const struct at_config *config)
{
	hwloc_bitmap_t usable = at_machine_usable(machine, config->reserved);
	hwloc_bitmap_t taken = operators_cpus(entries);
	struct round round = {
		.items = at_calloc(workloads->count, sizeof(*round.items)),
		.facts = at_calloc(workloads->count, sizeof(*round.facts)),
		.has_operator = !hwloc_bitmap_iszero(taken),
	};
	struct at_plan_input input = {
		.topology = machine->topology,
		.algorithm = config->algorithm,
		.usable = usable,
		.taken = taken,
		.workloads = round.facts,
		.now = workloads->metering.clock(),
		.shrink_delay = config->shrink_delay,
	};
	struct at_load load;

	for (size_t i = 0; i < workloads->count; i++)
		enter(&round, workloads->items[i], entries, config);
	input.nr_workloads = round.count;
	load = play(&round, &input);

	free(round.facts);
	free(round.items);
	hwloc_bitmap_free(taken);
	hwloc_bitmap_free(usable);
	return load;
}
