// SPDX-License-Identifier: GPL-2.0
#include "masks.h"

#include <math.h>
#include <stdio.h>

#include "feedback.h"
#include "groups.h"
#include "lib/machine/mask.h"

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

/* Why it gets no mask whatever the plan, or NULL. @operators is NULL if the operator has no entry. */
static const char *why_unplanned(const struct at_workload_state *workload,
				 const struct at_entries *operators)
{
	if (operators && belongs_to_operator(workload, operators))
		return "the operator's entry covers it";
	if (workload->limits.realtime)
		return "its work is real-time, which masks do not steer";
	return NULL;
}

static void prepare(struct at_workload_state *workload, const struct at_entries *entries,
		    bool has_operator)
{
	const char *why = why_unplanned(workload, has_operator ? entries : NULL);

	if (why) {
		at_workload_set_mask(workload, NULL, why);
		workload->feedback.withdrawn = AT_FAULT_NONE;
	}
	if (why || workload->feedback.withdrawn) {
		workload->unplanned = true;
		workload->history = (struct at_history){};
		workload->group = (struct at_membership){};
		return;
	}
	if (!workload->history.known && !workload->unplanned)
		adopt(workload, entries);
	workload->unplanned = false;
}

/* After grouping, so that a remedy does not break a group up. */
static void add_remedies(const struct at_facts *facts)
{
	for (size_t i = 0; i < facts->input.nr_workloads; i++) {
		const struct at_feedback *feedback = &facts->sources[i]->feedback;

		facts->items[i].min_cpus = fmax(facts->items[i].min_cpus, feedback->min_cpus);
		facts->items[i].avoid = feedback->avoid;
	}
}

static const char *why_no_mask(const struct at_workload_state *workload, const struct at_plan *plan)
{
	if (plan->no_gain)
		return at_reason_text(AT_REASON_NO_GAIN);
	if (workload->limits.background)
		return "it is background work, and the others leave no CPUs for it";
	return at_reason_text(AT_REASON_NO_FIT);
}

static const char *why_changed(const struct at_workload_state *workload,
			       const struct at_assignment *assignment)
{
	if (assignment->reason == AT_REASON_GREW &&
	    workload->feedback.min_cpus > workload->planned_demand)
		return "its bursts need more CPUs";
	return at_reason_text(assignment->reason);
}

static void take_assignment(struct at_workload_state *workload,
			    const struct at_assignment *assignment, const struct at_plan *plan)
{
	char why[AT_WHY_SIZE];

	workload->history = assignment->history;
	if (assignment->reason != AT_REASON_UNCHANGED) {
		snprintf(why, sizeof(why), "%s (demand %.2f)", why_changed(workload, assignment),
			 workload->planned_demand);
		at_workload_set_mask(workload, assignment->cpus, why);
	} else if (hwloc_bitmap_iszero(workload->mask)) {
		at_workload_set_mask(workload, NULL, why_no_mask(workload, plan));
	}
}

static struct at_load assign(const struct at_facts *facts)
{
	struct at_plan plan;
	struct at_load load;

	at_plan_make(&facts->input, &plan);
	for (size_t i = 0; i < plan.nr_assignments; i++) {
		if (hwloc_bitmap_iszero(facts->sources[i]->mask))
			facts->sources[i]->unmasked_at = facts->input.now;
		facts->sources[i]->planned_demand = facts->items[i].demand;
		take_assignment(facts->sources[i], &plan.assignments[i], &plan);
	}
	load = (struct at_load){ plan.demand, plan.capacity, plan.overcommitted, plan.no_gain };
	at_plan_release(&plan);
	return load;
}

struct at_load at_masks_plan(struct at_workloads *workloads, const struct at_talk *talk,
			     const struct at_entries *entries, const struct at_machine *machine,
			     const struct at_config *config)
{
	hwloc_bitmap_t taken = operators_cpus(entries);
	const bool has_operator = !hwloc_bitmap_iszero(taken);
	struct at_facts facts;
	struct at_load load;

	at_feedback_expire(workloads, config);
	for (size_t i = 0; i < workloads->count; i++)
		prepare(workloads->items[i], entries, has_operator);
	at_facts_gather(&facts, workloads, AT_FACTS_PLANNED, machine, config);
	facts.input.taken = taken;
	at_groups_form(&facts, talk);
	add_remedies(&facts);
	load = assign(&facts);

	at_facts_free(&facts);
	hwloc_bitmap_free(taken);
	return load;
}
