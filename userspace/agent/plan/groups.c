// SPDX-License-Identifier: GPL-2.0
#include "groups.h"

#include <stdlib.h>

#include "lib/kernel/alias.h"
#include "lib/plan/group.h"

/* Each array has an item for each workload of the facts, but for the two of pairs. */
struct grouping {
	struct at_facts *facts;
	struct at_group_rule *rules;
	unsigned int *groups;
	struct at_membership *memberships;
	struct at_pair *pairs;
	double *wakeups;
	size_t nr_pairs;
};

/* -1 if the workload is not in @facts. */
static ptrdiff_t index_of(const struct at_facts *facts, uint64_t id)
{
	const struct at_workloads list = { .items = facts->sources,
					   .count = facts->input.nr_workloads };

	return at_workloads_index(&list, id);
}

static void list_pairs(struct grouping *grouping, const struct at_talk *talk)
{
	for (size_t i = 0; i < talk->count; i++) {
		const struct at_talk_pair *pair = &talk->pairs[i];
		const ptrdiff_t a = index_of(grouping->facts, pair->ids[0]);
		const ptrdiff_t b = index_of(grouping->facts, pair->ids[1]);

		if (!pair->talking || a < 0 || b < 0)
			continue;
		grouping->wakeups[grouping->nr_pairs] = pair->wakeups;
		grouping->pairs[grouping->nr_pairs++] = (struct at_pair){ a, b, pair->strength };
	}
}

static struct at_group_rule as_rule(const struct at_hints *hints)
{
	return (struct at_group_rule){
		.name = hints->group == AT_GROUP_HINT_NAMED ? hints->group_name : NULL,
		.alone = hints->group == AT_GROUP_HINT_NONE,
	};
}

static void offer_partner(struct grouping *grouping, size_t member, size_t partner, double wakeups)
{
	struct at_membership *membership = &grouping->memberships[member];

	if (wakeups <= membership->wakeups)
		return;
	membership->partner = grouping->facts->sources[partner]->cgroup.id;
	membership->wakeups = wakeups;
}

/* A group's number is one more than the index of its first member. */
static void describe_memberships(struct grouping *grouping)
{
	const size_t count = grouping->facts->input.nr_workloads;
	struct at_membership *memberships = grouping->memberships;
	const unsigned int *groups = grouping->groups;

	for (size_t i = 0; i < count; i++) {
		if (groups[i])
			memberships[groups[i] - 1].size++;
	}
	for (size_t i = 0; i < count; i++) {
		if (!groups[i])
			continue;
		memberships[i].id = grouping->facts->sources[groups[i] - 1]->cgroup.id;
		memberships[i].size = memberships[groups[i] - 1].size;
		memberships[i].hinted = grouping->rules[i].name;
	}
	for (size_t i = 0; i < grouping->nr_pairs; i++) {
		const struct at_pair *pair = &grouping->pairs[i];

		if (!groups[pair->a] || groups[pair->a] != groups[pair->b])
			continue;
		offer_partner(grouping, pair->a, pair->b, grouping->wakeups[i]);
		offer_partner(grouping, pair->b, pair->a, grouping->wakeups[i]);
	}
}

static void log_change(const struct at_facts *facts, const struct at_workload_state *workload,
		       const struct at_membership *now)
{
	char *partner;

	if (!now->id) {
		at_workload_log(workload, "no longer in a group");
	} else if (now->hinted) {
		at_workload_log(workload, "in the group '%s', by a hint",
				workload->hints.group_name);
	} else {
		partner = at_alias_or_path(
			facts->sources[index_of(facts, now->partner)]->cgroup.path);
		at_workload_log(workload,
				"grouped with %s: they wake each other %.0f times a second",
				partner, now->wakeups);
		free(partner);
	}
}

static void apply(const struct grouping *grouping)
{
	struct at_facts *facts = grouping->facts;

	for (size_t i = 0; i < facts->input.nr_workloads; i++) {
		struct at_workload_state *workload = facts->sources[i];
		const struct at_membership *now = &grouping->memberships[i];

		if (now->id != workload->group.id)
			log_change(facts, workload, now);
		workload->group = *now;
		facts->items[i].group = grouping->groups[i];
	}
}

static void choose(struct grouping *grouping)
{
	const struct at_facts *facts = grouping->facts;
	const struct at_group_input input = {
		.topology = facts->input.topology,
		.workloads = facts->items,
		.hints = grouping->rules,
		.nr_workloads = facts->input.nr_workloads,
		.pairs = grouping->pairs,
		.nr_pairs = grouping->nr_pairs,
	};

	for (size_t i = 0; i < input.nr_workloads; i++)
		grouping->rules[i] = as_rule(&facts->sources[i]->hints);
	at_group_form(&input, grouping->groups);
}

void at_groups_form(struct at_facts *facts, const struct at_talk *talk)
{
	const size_t count = facts->input.nr_workloads;
	struct grouping grouping = {
		.facts = facts,
		.rules = at_calloc(count, sizeof(*grouping.rules)),
		.groups = at_calloc(count, sizeof(*grouping.groups)),
		.memberships = at_calloc(count, sizeof(*grouping.memberships)),
		.pairs = at_calloc(talk->count, sizeof(*grouping.pairs)),
		.wakeups = at_calloc(talk->count, sizeof(*grouping.wakeups)),
	};

	list_pairs(&grouping, talk);
	choose(&grouping);
	describe_memberships(&grouping);
	apply(&grouping);

	free(grouping.rules);
	free(grouping.groups);
	free(grouping.memberships);
	free(grouping.pairs);
	free(grouping.wakeups);
}
