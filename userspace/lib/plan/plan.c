// SPDX-License-Identifier: GPL-2.0
/* What the algorithms have in common: the constraints before them and the reasons after. */
#include "plan.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "allocator.h"
#include "lib/machine/mask.h"

#define NEGLIGIBLE 0.5 /* CPUs; a newcomer below this does not disturb adopted masks */
#define SLIGHT_FALL 0.75 /* of the held peak, that demand still reaches */
#define SLIGHT_FALL_DELAYS 5

static const char *const algorithm_names[] = {
	[AT_ALGORITHM_UNIFIED] = "unified",
	[AT_ALGORITHM_CHIPLET] = "chiplet",
	[AT_ALGORITHM_CORE] = "core",
	[AT_ALGORITHM_AUTO] = "auto",
};

static const char *const reason_texts[] = {
	[AT_REASON_UNCHANGED] = "unchanged",
	[AT_REASON_NEW] = "first mask",
	[AT_REASON_CONSTRAINED] = "some of its CPUs are no longer open to it",
	[AT_REASON_GREW] = "demand grew",
	[AT_REASON_IDLE] = "demand fell, so it joins the light workloads",
	[AT_REASON_ROOM] = "given spare cores as room for bursts",
	[AT_REASON_YIELDED] = "gave up cores that it can spare",
	[AT_REASON_COMPACTED] = "now fits in fewer LLCs",
	[AT_REASON_REBALANCED] = "moved to even out the load",
	[AT_REASON_NO_FIT] = "no CPUs are left for it",
	[AT_REASON_GROUPED] = "shares a mask with its group",
	[AT_REASON_UNGROUPED] = "left its group",
	[AT_REASON_AVOIDED] = "moved off CPUs where its mask did not hold",
	[AT_REASON_NO_GAIN] = "no two cores share a cache, so a mask would gain nothing",
};

int at_algorithm_parse(const char *name, enum at_algorithm *algorithm, struct at_error *err)
{
	for (size_t i = 0; i < ARRAY_SIZE(algorithm_names); i++) {
		if (!strcasecmp(name, algorithm_names[i])) {
			*algorithm = (enum at_algorithm)i;
			return 0;
		}
	}
	return at_fail(err, EINVAL,
		       "unknown algorithm '%.200s'; choose unified, chiplet, core or auto", name);
}

const char *at_algorithm_name(enum at_algorithm algorithm)
{
	return algorithm_names[algorithm];
}

const char *at_reason_text(enum at_reason reason)
{
	return reason_texts[reason];
}

int at_request_tiebreak(const struct at_request *a, const struct at_request *b)
{
	int order = strcmp(a->workload->name, b->workload->name);

	return order ?: (a->workload > b->workload) - (a->workload < b->workload);
}

enum at_algorithm at_algorithm_resolve(enum at_algorithm algorithm, const struct at_topology *topo)
{
	if (algorithm != AT_ALGORITHM_AUTO)
		return algorithm;
	return topo->nr_llcs > topo->nr_packages ? AT_ALGORITHM_CHIPLET : AT_ALGORITHM_CORE;
}

static bool has_mask(const struct at_workload *workload)
{
	return workload->current && !hwloc_bitmap_iszero(workload->current);
}

static double capped_demand(const struct at_workload *workload)
{
	double demand = fmax(workload->demand, 0);

	return workload->quota > 0 ? fmin(demand, workload->quota) : demand;
}

static double cpus_needed(const struct at_workload *workload)
{
	return fmax(capped_demand(workload), workload->min_cpus);
}

/* A slight fall is most likely noise, and following it frees little. */
static double wait_before_shrinking(const struct at_history *history, double delay)
{
	return history->next > SLIGHT_FALL * history->held ? delay * SLIGHT_FALL_DELAYS : delay;
}

/* The held peak rises at once, and falls to the peak of a whole wait spent below it. */
static struct at_history remember(const struct at_plan_input *input,
				  const struct at_workload *workload)
{
	struct at_history history = workload->history;
	double demand = capped_demand(workload);

	if (!history.known && has_mask(workload))
		history.adopted_until = input->now + input->shrink_delay;
	history.next = fmax(history.next, demand);
	if (demand >= history.held ||
	    input->now - history.since >= wait_before_shrinking(&history, input->shrink_delay)) {
		history.held = input->shrink_delay > 0 ? history.next : demand;
		history.next = 0;
		history.since = input->now;
	}
	if (workload->quota > 0)
		history.held = fmin(history.held, workload->quota);
	return history;
}

/* An operator's mask over the whole machine leaves nothing to plan around. */
static hwloc_bitmap_t cpus_to_give(const struct at_plan_input *input, hwloc_const_bitmap_t usable)
{
	hwloc_bitmap_t cpus = at_mask_dup(usable);

	if (input->taken && !hwloc_bitmap_isincluded(usable, input->taken))
		hwloc_bitmap_andnot(cpus, cpus, input->taken);
	return cpus;
}

static void add_request(struct at_problem *problem, hwloc_const_bitmap_t usable,
			const struct at_workload *workload, struct at_assignment *result)
{
	struct at_request request = {
		.workload = workload,
		.result = result,
		.size = cpus_needed(workload),
	};
	hwloc_const_bitmap_t allowed = workload->allowed ?: usable;

	if (!hwloc_bitmap_intersects(allowed, problem->cpus)) {
		/* Its cpuset lies within the operator's masks, so there is nothing to choose. */
		hwloc_bitmap_and(result->cpus, allowed, usable);
		return;
	}
	if (!hwloc_bitmap_isincluded(problem->cpus, allowed)) {
		request.allowed = at_mask_new();
		hwloc_bitmap_and(request.allowed, allowed, problem->cpus);
	}
	request.nr_allowed = hwloc_bitmap_weight(request.allowed ?: problem->cpus);
	problem->requests[problem->nr_requests++] = request;
}

static bool mask_will_do(const struct at_problem *problem, const struct at_request *request)
{
	const struct at_workload *workload = request->workload;
	double needed =
		problem->overcommitted ? 0 : fmin(request->size - AT_EPSILON, request->nr_allowed);

	return has_mask(workload) && hwloc_bitmap_weight(workload->current) >= needed &&
	       hwloc_bitmap_isincluded(workload->current, request->allowed ?: problem->cpus);
}

/*
 * A restarted agent has only a few samples to go by. While it learns, the masks that it found
 * stay as they are, unless a busy workload needs a new one.
 */
static bool is_adopting(const struct at_problem *problem, double now)
{
	bool learning = false;

	for (size_t i = 0; i < problem->nr_requests; i++) {
		const struct at_request *request = &problem->requests[i];
		double until = request->result->history.adopted_until;

		if (request->size >= NEGLIGIBLE && !mask_will_do(problem, request))
			return false;
		learning |= until != 0 && now < until;
	}
	return learning;
}

static void keep_masks(const struct at_problem *problem)
{
	for (size_t i = 0; i < problem->nr_requests; i++) {
		const struct at_request *request = &problem->requests[i];

		if (mask_will_do(problem, request))
			hwloc_bitmap_copy(request->result->cpus, request->workload->current);
	}
}

static void allocate(const struct at_problem *problem, enum at_algorithm algorithm)
{
	if (algorithm == AT_ALGORITHM_CHIPLET)
		at_allocate_chiplets(problem);
	else
		at_allocate_cores(problem, algorithm == AT_ALGORITHM_CORE);
}

static enum at_reason explain(const struct at_problem *problem, const struct at_workload *workload,
			      const struct at_assignment *result)
{
	hwloc_const_bitmap_t old = workload->current, new = result->cpus;

	if (!has_mask(workload))
		return hwloc_bitmap_iszero(new) ? AT_REASON_UNCHANGED : AT_REASON_NEW;
	if (hwloc_bitmap_isequal(old, new))
		return AT_REASON_UNCHANGED;
	if (!hwloc_bitmap_isincluded(old, problem->cpus) ||
	    (workload->allowed && !hwloc_bitmap_isincluded(old, workload->allowed)))
		return AT_REASON_CONSTRAINED;
	if (hwloc_bitmap_iszero(new))
		return AT_REASON_NO_FIT;
	if (result->history.light != workload->history.light && workload->history.known)
		return result->history.light ? AT_REASON_IDLE : AT_REASON_GREW;
	if (hwloc_bitmap_weight(old) < fmin(cpus_needed(workload), hwloc_bitmap_weight(new)))
		return AT_REASON_GREW;
	if (hwloc_bitmap_isincluded(old, new))
		return AT_REASON_ROOM;
	if (at_topology_llcs_touched(problem->topology, new) <
	    at_topology_llcs_touched(problem->topology, old))
		return AT_REASON_COMPACTED;
	return hwloc_bitmap_isincluded(new, old) ? AT_REASON_YIELDED : AT_REASON_REBALANCED;
}

static void pose(const struct at_plan_input *input, struct at_plan *plan,
		 struct at_problem *problem)
{
	hwloc_bitmap_t usable = at_mask_dup(input->topology->cpus);

	if (input->usable)
		hwloc_bitmap_and(usable, usable, input->usable);
	*problem = (struct at_problem){
		.topology = input->topology,
		.cpus = cpus_to_give(input, usable),
		.requests = at_calloc(input->nr_workloads, sizeof(*problem->requests)),
	};
	for (size_t i = 0; i < input->nr_workloads; i++) {
		plan->assignments[i].cpus = at_mask_new();
		plan->assignments[i].history = remember(input, &input->workloads[i]);
		plan->demand += capped_demand(&input->workloads[i]);
		add_request(problem, usable, &input->workloads[i], &plan->assignments[i]);
	}
	plan->capacity = hwloc_bitmap_weight(problem->cpus);
	plan->overcommitted = plan->demand > plan->capacity + AT_EPSILON;
	problem->overcommitted = plan->overcommitted;
	hwloc_bitmap_free(usable);
}

void at_plan_make(const struct at_plan_input *input, struct at_plan *plan)
{
	struct at_problem problem;

	*plan = (struct at_plan){
		.assignments = at_calloc(input->nr_workloads, sizeof(*plan->assignments)),
		.nr_assignments = input->nr_workloads,
		.algorithm = at_algorithm_resolve(input->algorithm, input->topology),
	};
	pose(input, plan, &problem);
	if (problem.nr_requests)
		allocate(&problem, plan->algorithm);
	if (is_adopting(&problem, input->now))
		keep_masks(&problem);
	for (size_t i = 0; i < input->nr_workloads; i++) {
		struct at_assignment *result = &plan->assignments[i];

		result->reason = explain(&problem, &input->workloads[i], result);
		result->history.known = true;
	}
	for (size_t i = 0; i < problem.nr_requests; i++)
		hwloc_bitmap_free(problem.requests[i].allowed);
	free(problem.requests);
	hwloc_bitmap_free(problem.cpus);
}

void at_plan_release(struct at_plan *plan)
{
	for (size_t i = 0; i < plan->nr_assignments; i++)
		hwloc_bitmap_free(plan->assignments[i].cpus);
	free(plan->assignments);
	*plan = (struct at_plan){};
}
