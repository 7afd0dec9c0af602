// SPDX-License-Identifier: GPL-2.0
#include "steer.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "lib/machine/mask.h"

/* The workloads that take part in one plan. */
struct round {
	struct at_tenant **tenants;
	struct at_workload *workloads;
	size_t count;
	bool has_operator; /* whether any entry is the operator's */
};

static bool is_operators(const struct at_entries *entries, uint64_t id)
{
	const struct at_entry *entry = at_entries_find(entries, id);

	return entry && entry->owner == AT_OWNER_OPERATOR;
}

/* The nearest entry wins in the kernel, so one of ours would override the operator's above it. */
static bool belongs_to_operator(const struct at_tenant *tenant, const struct at_entries *entries)
{
	for (size_t i = 0; i < tenant->depth; i++) {
		if (is_operators(entries, tenant->ancestors[i]))
			return true;
	}
	return is_operators(entries, tenant->cgroup.id);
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

static void adopt(struct at_tenant *tenant, const struct at_entries *entries)
{
	const struct at_entry *entry = at_entries_find(entries, tenant->cgroup.id);

	if (entry)
		at_tenant_set_mask(tenant, entry->cpus, "adopted the mask in force");
}

static struct at_workload as_workload(const struct at_tenant *tenant,
				      const struct at_config *config)
{
	const struct at_hints *hints = &tenant->hints;
	const double percentile = hints->percentile > 0 ? hints->percentile : config->percentile;

	return (struct at_workload){
		.name = tenant->cgroup.path,
		.demand = at_demand_predict(&tenant->demand, percentile),
		.quota = tenant->quota,
		.min_cpus = fmax(hints->min_cpus, 0),
		.allowed = tenant->allowed,
		.current = tenant->mask,
		.memory_node = tenant->memory_node,
		.history = tenant->history,
	};
}

static void enter(struct round *round, struct at_tenant *tenant, const struct at_entries *entries,
		  const struct at_config *config)
{
	if (round->has_operator && belongs_to_operator(tenant, entries)) {
		at_tenant_set_mask(tenant, NULL, "the operator's entry covers it");
		tenant->history = (struct at_history){};
		return;
	}
	if (!tenant->history.known)
		adopt(tenant, entries);
	if (!tenant->history.known && !at_tenant_is_warm(tenant, config))
		return;
	round->tenants[round->count] = tenant;
	round->workloads[round->count++] = as_workload(tenant, config);
}

static void take_assignment(struct at_tenant *tenant, const struct at_assignment *assignment,
			    double demand)
{
	char why[160];

	tenant->history = assignment->history;
	if (assignment->reason == AT_REASON_UNCHANGED)
		return;
	snprintf(why, sizeof(why), "%s (demand %.2f)", at_reason_text(assignment->reason), demand);
	at_tenant_set_mask(tenant, assignment->cpus, why);
}

static struct at_load play(const struct round *round, const struct at_plan_input *input)
{
	struct at_plan plan;
	struct at_load load;

	at_plan_make(input, &plan);
	for (size_t i = 0; i < round->count; i++)
		take_assignment(round->tenants[i], &plan.assignments[i],
				round->workloads[i].demand);
	load = (struct at_load){ plan.demand, plan.capacity, plan.overcommitted };
	at_plan_release(&plan);
	return load;
}

struct at_load at_steer_plan(struct at_roster *roster, const struct at_entries *entries,
			     const struct at_machine *machine, const struct at_config *config)
{
	hwloc_bitmap_t usable = at_machine_usable(machine, config->reserved);
	hwloc_bitmap_t taken = operators_cpus(entries);
	struct round round = {
		.tenants = at_calloc(roster->count, sizeof(*round.tenants)),
		.workloads = at_calloc(roster->count, sizeof(*round.workloads)),
		.has_operator = !hwloc_bitmap_iszero(taken),
	};
	struct at_plan_input input = {
		.topology = machine->topology,
		.algorithm = config->algorithm,
		.usable = usable,
		.taken = taken,
		.workloads = round.workloads,
		.now = roster->metering.clock(),
		.shrink_delay = config->shrink_delay,
	};
	struct at_load load;

	for (size_t i = 0; i < roster->count; i++)
		enter(&round, roster->tenants[i], entries, config);
	input.nr_workloads = round.count;
	load = play(&round, &input);

	free(round.workloads);
	free(round.tenants);
	hwloc_bitmap_free(taken);
	hwloc_bitmap_free(usable);
	return load;
}

size_t at_steer_count_lost(const struct at_roster *roster, const struct at_entries *entries)
{
	size_t lost = 0;

	for (size_t i = 0; i < roster->count; i++) {
		const struct at_tenant *tenant = roster->tenants[i];

		/* A cgroup removed since the walk took its entry with it, and is no loss. */
		lost += !hwloc_bitmap_iszero(tenant->mask) &&
			!at_entries_find(entries, tenant->cgroup.id) &&
			at_cgroup_id(roster->metering.tree, tenant->cgroup.path) ==
				tenant->cgroup.id;
	}
	return lost;
}

static bool is_unwanted(const struct at_entry *entry, const struct at_roster *roster)
{
	const struct at_tenant *tenant = at_roster_find(roster, entry->id);

	return entry->owner == AT_OWNER_AGENT && (!tenant || hwloc_bitmap_iszero(tenant->mask));
}

struct at_changes at_steer_changes(const struct at_roster *roster, const struct at_entries *entries,
				   int64_t renew_below_ms, int64_t lease_ms)
{
	struct at_changes changes = {
		.items = at_calloc(roster->count + entries->count, sizeof(*changes.items)),
	};

	for (size_t i = 0; i < entries->count; i++) {
		if (is_unwanted(&entries->items[i], roster))
			changes.items[changes.count++].id = entries->items[i].id;
	}
	for (size_t i = 0; i < roster->count; i++) {
		const struct at_tenant *tenant = roster->tenants[i];
		const struct at_entry *entry = at_entries_find(entries, tenant->cgroup.id);

		if (hwloc_bitmap_iszero(tenant->mask))
			continue;
		if (!entry || !hwloc_bitmap_isequal(entry->cpus, tenant->mask) ||
		    entry->lease_ms < renew_below_ms || entry->lease_ms > lease_ms)
			changes.items[changes.count++] =
				(struct at_change){ tenant->cgroup.id, tenant->mask };
	}
	return changes;
}
