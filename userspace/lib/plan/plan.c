// SPDX-License-Identifier: GPL-2.0
/* Plans in two rounds: all other workloads first, then the background ones in what they leave. */
#include "plan.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "available.h"
#include "chiplet.h"
#include "lib/machine/bitmap.h"
#include "request.h"
#include "unified/unified.h"

#define NEGLIGIBLE 0.5 /* CPUs; a newcomer below this does not disturb adopted masks */
#define TINY_LLC 2 /* CPUs */

struct round {
	const struct at_plan_input *input;
	struct at_plan *plan;
	bool background;
	size_t *members; /* its workloads, with those of a group side by side */
	size_t nr_members;
	struct at_problem problem;
};

/* As in a virtual machine with a socket for each CPU. Masks there only cause migrations. */
static bool offers_no_gain(const struct at_topology *topo)
{
	for (const struct at_llc *llc = topo->llcs; llc < topo->llcs + topo->nr_llcs; llc++)
		if (llc->nr_cores > 1 || hwloc_bitmap_weight(llc->cpus) > TINY_LLC)
			return false;
	return topo->nr_llcs > 1;
}

static int compare_members(const void *left, const void *right, void *context)
{
	const struct at_workload *all = ((const struct round *)context)->input->workloads;
	const struct at_workload *a = &all[*(const size_t *)left],
				 *b = &all[*(const size_t *)right];

	if (a->group != b->group)
		return a->group < b->group ? -1 : 1;
	return strcmp(a->name, b->name) ?: (a > b) - (a < b);
}

static size_t list_members(struct round *round, bool grouped)
{
	const struct at_workload *all = round->input->workloads;
	size_t first = round->nr_members;

	for (size_t i = 0; i < round->input->nr_workloads; i++)
		if (all[i].background == round->background && !!all[i].group == grouped)
			round->members[round->nr_members++] = i;
	return round->nr_members - first;
}

/* One that is pinned within the operator's masks or to exclusive CPUs has nothing to choose. */
static void add_alone(struct round *round, const size_t *member)
{
	const struct at_candidates all = { round->input->workloads, round->plan->assignments };
	const struct at_workload *workload = &all.workloads[*member];
	struct at_assignment *result = &all.results[*member];

	if (at_request_add(&round->problem, &all, member, 1))
		return;
	if (!round->background)
		at_available_elsewhere(round->input, workload, result->cpus);
	result->history.grouped = false;
	result->reason =
		at_reason_find(round->input->topology, workload, result, round->problem.cpus);
}

static void add_requests(struct round *round)
{
	const struct at_candidates all = { round->input->workloads, round->plan->assignments };
	const size_t *const end = round->members + round->nr_members;

	for (const size_t *first = round->members, *next; first < end; first = next) {
		unsigned int group = all.workloads[*first].group;

		for (next = first + 1; group && next < end && all.workloads[*next].group == group;)
			next++;
		if (next - first > 1 && at_request_add(&round->problem, &all, first, next - first))
			continue;
		for (const size_t *member = first; member < next; member++)
			add_alone(round, member);
	}
}

static double total_demand(const struct at_plan_input *input, bool background)
{
	double total = 0;

	for (size_t i = 0; i < input->nr_workloads; i++) {
		const struct at_workload *workload = &input->workloads[i];

		if (workload->background == background &&
		    !at_available_is_exclusive(input, workload))
			total += at_workload_demand(workload);
	}
	return total;
}

static void pose(struct round *round, hwloc_const_bitmap_t cpus)
{
	const struct at_plan_input *input = round->input;
	const unsigned int nr_cpus = hwloc_bitmap_weight(cpus);
	size_t nr_grouped;

	round->members = at_calloc(input->nr_workloads, sizeof(*round->members));
	nr_grouped = list_members(round, true);
	qsort_r(round->members, nr_grouped, sizeof(*round->members), compare_members, round);
	list_members(round, false);
	round->problem = (struct at_problem){
		.topology = input->topology,
		.cpus = cpus,
		.nr_cpus = nr_cpus,
		.foreign = input->foreign,
		.nr_foreign = input->nr_foreign,
		.requests = at_calloc(round->nr_members, sizeof(struct at_request)),
		.overcommitted = total_demand(input, round->background) > nr_cpus + AT_EPSILON,
	};
	add_requests(round);
}

static bool mask_will_do(const struct at_problem *problem, const struct at_request *request)
{
	double needed =
		problem->overcommitted ? 0 : fmin(request->size - AT_EPSILON, request->nr_allowed);

	return request->current && hwloc_bitmap_weight(request->current) >= fmax(needed, 1) &&
	       hwloc_bitmap_isincluded(request->current, request->allowed ?: problem->cpus);
}

static bool is_learning(const struct round *round)
{
	for (size_t i = 0; i < round->nr_members; i++) {
		double until = round->plan->assignments[round->members[i]].history.adopted_until;

		if (until != 0 && round->input->now < until)
			return true;
	}
	return false;
}

/*
 * A restarted agent has only a few samples to go by. While it learns, the masks that it found
 * stay as they are, unless a busy workload needs a new one.
 */
static void keep_adopted_masks(const struct at_problem *problem)
{
	const struct at_request *const first = problem->requests;
	const struct at_request *const end = first + problem->nr_requests;

	for (const struct at_request *request = first; request < end; request++)
		if (request->size >= NEGLIGIBLE && !mask_will_do(problem, request))
			return;
	for (const struct at_request *request = first; request < end; request++)
		if (mask_will_do(problem, request))
			hwloc_bitmap_copy(request->cpus, request->current);
}

static void allocate(const struct at_problem *problem, enum at_algorithm algorithm)
{
	if (algorithm == AT_ALGORITHM_CHIPLET)
		at_allocate_chiplets(problem);
	else
		at_allocate_cores(problem, algorithm == AT_ALGORITHM_CORE);
}

static void hand_out(const struct round *round, const struct at_request *request)
{
	for (size_t i = 0; i < request->nr_members; i++) {
		const struct at_workload *workload = &round->input->workloads[request->members[i]];
		struct at_assignment *result = &round->plan->assignments[request->members[i]];

		if (result->cpus != request->cpus)
			hwloc_bitmap_copy(result->cpus, request->cpus);
		result->history.light = request->light;
		result->history.grouped = request->nr_members > 1;
		result->reason = at_reason_find(round->input->topology, workload, result,
						request->allowed ?: round->problem.cpus);
	}
}

/* Shares out @cpus, and leaves in it those that no busy workload was given. */
static void play_round(const struct at_plan_input *input, struct at_plan *plan, bool background,
		       hwloc_bitmap_t cpus)
{
	struct round round = { .input = input, .plan = plan, .background = background };
	struct at_problem *problem = &round.problem;

	pose(&round, cpus);
	if (problem->nr_requests)
		allocate(problem, plan->algorithm);
	if (is_learning(&round))
		keep_adopted_masks(problem);
	for (size_t i = 0; i < problem->nr_requests; i++)
		hand_out(&round, &problem->requests[i]);
	for (size_t i = 0; i < problem->nr_requests; i++)
		if (!problem->requests[i].light)
			hwloc_bitmap_andnot(cpus, cpus, problem->requests[i].cpus);
	at_problem_release(problem);
	free(round.members);
}

static void withdraw_masks(const struct at_plan_input *input, struct at_plan *plan)
{
	for (size_t i = 0; i < input->nr_workloads; i++)
		if (at_workload_has_mask(&input->workloads[i]))
			plan->assignments[i].reason = AT_REASON_NO_GAIN;
}

/* Gives @plan @count assignments with empty masks, and nothing else. */
static void reset(struct at_plan *plan, size_t count)
{
	struct at_assignment *all = plan->assignments;

	if (!all || count != plan->nr_assignments) {
		at_plan_release(plan);
		all = at_calloc(count, sizeof(*all));
	}
	for (size_t i = 0; i < count; i++) {
		all[i] = (struct at_assignment){ .cpus = all[i].cpus ?: at_mask_new() };
		hwloc_bitmap_zero(all[i].cpus);
	}
	*plan = (struct at_plan){ .assignments = all, .nr_assignments = count };
}

void at_plan_make(const struct at_plan_input *input, struct at_plan *plan)
{
	*plan = (struct at_plan){};
	at_plan_remake(input, plan);
}

void at_plan_remake(const struct at_plan_input *input, struct at_plan *plan)
{
	hwloc_bitmap_t cpus = at_available_cpus(input);

	reset(plan, input->nr_workloads);
	plan->algorithm = at_algorithm_resolve(input->algorithm, input->topology);
	plan->demand = total_demand(input, false);
	plan->capacity = hwloc_bitmap_weight(cpus);
	plan->overcommitted = plan->demand > plan->capacity + AT_EPSILON;
	plan->no_gain = plan->algorithm == AT_ALGORITHM_UNIFIED && offers_no_gain(input->topology);
	for (size_t i = 0; i < input->nr_workloads; i++)
		plan->assignments[i].history =
			at_workload_remember(&input->workloads[i], input->now, input->shrink_delay);
	if (plan->no_gain) {
		withdraw_masks(input, plan);
	} else {
		at_available_drop_foreign(input, plan->assignments, cpus);
		play_round(input, plan, false, cpus);
		play_round(input, plan, true, cpus);
	}
	hwloc_bitmap_free(cpus);
}

void at_plan_release(struct at_plan *plan)
{
	for (size_t i = 0; i < plan->nr_assignments; i++)
		hwloc_bitmap_free(plan->assignments[i].cpus);
	free(plan->assignments);
	*plan = (struct at_plan){};
}
