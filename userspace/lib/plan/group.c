// SPDX-License-Identifier: GPL-2.0
/* Kruskal's algorithm over the pairs, with limits on what may be joined. */
#include "group.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include "lib/machine/bitmap.h"

#define MAIN_PARTNER 0.3 /* of a workload's talk; the middle of a chain has two such partners */
#define INCUMBENT_STRENGTH 2.0 /* how much stronger a pair counts when it is grouped already */
#define INCUMBENT_SLACK 1.25 /* and by how much its group may then overfill its LLCs */

/* A workload and, in the member that is its own @parent, the whole group. */
struct member {
	size_t parent;
	double talk; /* the strength of all its pairs */

	size_t count;
	double size;
	hwloc_bitmap_t allowed; /* NULL until a pair needs it */
	int bound_node;
	enum at_cache_choice cache;
};

struct forest {
	const struct at_group_input *input;
	struct member *members;
	unsigned int llc_cpus; /* of the largest LLC */
	unsigned int node_cpus; /* of the largest NUMA node */
};

static void measure_machine(struct forest *forest, const struct at_topology *topo)
{
	unsigned int in_node = 0;

	for (unsigned int i = 0; i < topo->nr_cores; i++) {
		if (i && topo->cores[i].node != topo->cores[i - 1].node)
			in_node = 0;
		in_node += hwloc_bitmap_weight(topo->cores[i].cpus);
		forest->node_cpus = MAX(forest->node_cpus, in_node);
	}
	for (unsigned int i = 0; i < topo->nr_llcs; i++)
		forest->llc_cpus = MAX(forest->llc_cpus,
				       (unsigned int)hwloc_bitmap_weight(topo->llcs[i].cpus));
}

static struct member as_member(const struct at_workload *workload, size_t index)
{
	double demand = fmax(at_workload_demand(workload), workload->history.held);

	return (struct member){
		.parent = index,
		.count = 1,
		.size = fmax(demand, workload->min_cpus),
		.bound_node = workload->memory_bound ? workload->memory_node : AT_NO_NODE,
		.cache = workload->cache,
	};
}

static struct member *group_of(const struct forest *forest, size_t index)
{
	struct member *members = forest->members;

	while (members[index].parent != index) {
		members[index].parent = members[members[index].parent].parent;
		index = members[index].parent;
	}
	if (!members[index].allowed)
		members[index].allowed = at_mask_dup(forest->input->workloads[index].allowed ?:
							     forest->input->topology->cpus);
	return &members[index];
}

static void join(struct member *a, struct member *b)
{
	struct member *first = MIN(a, b), *second = MAX(a, b);

	if (a == b)
		return;
	second->parent = first->parent;
	first->count += second->count;
	first->size += second->size;
	hwloc_bitmap_and(first->allowed, first->allowed, second->allowed);
	first->bound_node = MAX(first->bound_node, second->bound_node);
	first->cache = first->cache ?: second->cache;
}

static void join_by_name(const struct forest *forest)
{
	const struct at_group_rule *hints = forest->input->hints;

	for (size_t i = 0; hints && i < forest->input->nr_workloads; i++) {
		for (size_t earlier = 0; hints[i].name && !hints[i].alone && earlier < i;
		     earlier++) {
			if (hints[earlier].name && !hints[earlier].alone &&
			    !strcmp(hints[earlier].name, hints[i].name)) {
				join(group_of(forest, earlier), group_of(forest, i));
				break;
			}
		}
	}
}

static bool is_incumbent(const struct at_group_input *input, const struct at_pair *pair)
{
	unsigned int group = input->workloads[pair->a].group;

	return group && group == input->workloads[pair->b].group;
}

static double weight_of(const struct at_group_input *input, const struct at_pair *pair)
{
	return pair->strength * (is_incumbent(input, pair) ? INCUMBENT_STRENGTH : 1);
}

static int compare_pairs(const void *left, const void *right, void *context)
{
	const struct at_group_input *input = ((const struct forest *)context)->input;
	const struct at_workload *all = input->workloads;
	const struct at_pair *x = left, *y = right;

	if (weight_of(input, x) != weight_of(input, y))
		return weight_of(input, x) > weight_of(input, y) ? -1 : 1;
	return strcmp(all[x->a].name, all[y->a].name) ?: strcmp(all[x->b].name, all[y->b].name);
}

static bool kept_apart(const struct at_group_input *input, const struct at_pair *pair,
		       const struct member *a, const struct member *b)
{
	if (input->hints && (input->hints[pair->a].alone || input->hints[pair->b].alone))
		return true;
	return input->workloads[pair->a].background != input->workloads[pair->b].background ||
	       (a->cache && b->cache && a->cache != b->cache) ||
	       (a->bound_node >= 0 && b->bound_node >= 0 && a->bound_node != b->bound_node);
}

static bool have_room(const struct forest *forest, const struct member *a, const struct member *b)
{
	hwloc_bitmap_t both = at_mask_new();
	unsigned int room;

	hwloc_bitmap_and(both, a->allowed, b->allowed);
	room = MIN((unsigned int)hwloc_bitmap_weight(both), forest->node_cpus);
	hwloc_bitmap_free(both);
	return room && a->size + b->size <= room;
}

static bool worth_the_llcs(const struct forest *forest, const struct at_pair *pair,
			   const struct member *a, const struct member *b)
{
	double llcs = fmax(ceil(fmax(a->size, b->size) / forest->llc_cpus), 1);
	double talk = fmax(forest->members[pair->a].talk, forest->members[pair->b].talk);
	double slack = is_incumbent(forest->input, pair) ? INCUMBENT_SLACK : 1;

	return pair->strength * slack >= MAIN_PARTNER * talk ||
	       a->size + b->size <= llcs * forest->llc_cpus * slack;
}

static void join_by_talk(struct forest *forest)
{
	const struct at_group_input *input = forest->input;
	struct at_pair *pairs = at_calloc(input->nr_pairs, sizeof(*pairs));

	for (size_t i = 0; i < input->nr_pairs; i++) {
		pairs[i] = input->pairs[i];
		forest->members[pairs[i].a].talk += pairs[i].strength;
		forest->members[pairs[i].b].talk += pairs[i].strength;
	}
	qsort_r(pairs, input->nr_pairs, sizeof(*pairs), compare_pairs, forest);
	for (const struct at_pair *pair = pairs; pair < pairs + input->nr_pairs; pair++) {
		struct member *a = group_of(forest, pair->a), *b = group_of(forest, pair->b);

		if (a != b && !kept_apart(input, pair, a, b) && have_room(forest, a, b) &&
		    worth_the_llcs(forest, pair, a, b))
			join(a, b);
	}
	free(pairs);
}

void at_group_form(const struct at_group_input *input, unsigned int *groups)
{
	struct forest forest = {
		.input = input,
		.members = at_calloc(input->nr_workloads, sizeof(*forest.members)),
	};

	measure_machine(&forest, input->topology);
	for (size_t i = 0; i < input->nr_workloads; i++)
		forest.members[i] = as_member(&input->workloads[i], i);
	join_by_name(&forest);
	join_by_talk(&forest);
	/* A parent comes before its children, so its number is known by then. */
	for (size_t i = 0; i < input->nr_workloads; i++) {
		const struct member *member = &forest.members[i];

		if (member->parent != i)
			groups[i] = groups[member->parent];
		else
			groups[i] = member->count > 1 ? i + 1 : 0;
		hwloc_bitmap_free(member->allowed);
	}
	free(forest.members);
}
