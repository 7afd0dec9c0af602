// SPDX-License-Identifier: GPL-2.0
#include "request.h"

#include <math.h>

#include "lib/machine/bitmap.h"

/* A group starts from the mask that it had, or else from its busiest member's. */
static bool has_warmer_mask(const struct at_workload *a, const struct at_workload *b)
{
	if (at_workload_has_mask(a) != at_workload_has_mask(b))
		return at_workload_has_mask(a);
	if (a->history.light != b->history.light)
		return b->history.light;
	if (a->history.grouped != b->history.grouped)
		return a->history.grouped;
	return a->history.held > b->history.held;
}

static void add_up(struct at_request *request, const struct at_candidates *all)
{
	const struct at_workload *lead = &all->workloads[request->members[0]];
	double most_local = -1;

	for (size_t i = 0; i < request->nr_members; i++) {
		const struct at_workload *workload = &all->workloads[request->members[i]];
		double held = all->results[request->members[i]].history.held;

		request->size += at_workload_demand(workload);
		request->held += held;
		request->threads += workload->threads;
		request->min_cpus = fmax(request->min_cpus, workload->min_cpus);
		if (workload->memory_node >= 0 && held > most_local) {
			request->memory_node = workload->memory_node;
			most_local = held;
		}
		if (i && has_warmer_mask(workload, lead))
			lead = workload;
	}
	request->size = fmax(request->size, request->min_cpus);
	request->current = lead->current;
	request->was_light = lead->history.light;
	request->was_busy = lead->history.known && !lead->history.light;
}

static double peak_size(const struct at_request *request)
{
	return fmax(request->held, request->size);
}

static void keep_to_node(struct at_request *request, const struct at_problem *problem, int node)
{
	hwloc_obj_t obj = hwloc_get_numanode_obj_by_os_index(problem->topology->hwloc, node);

	if (obj)
		at_request_confine(request, problem, obj->cpuset, peak_size(request));
}

static void keep_to_caches(struct at_request *request, const struct at_problem *problem, bool large)
{
	const struct at_topology *topo = problem->topology;
	hwloc_bitmap_t cpus = at_mask_new();

	for (const struct at_llc *llc = topo->llcs; llc < topo->llcs + topo->nr_llcs; llc++)
		if ((llc->bytes == topo->largest_llc_bytes) == large)
			hwloc_bitmap_or(cpus, cpus, llc->cpus);
	at_request_confine(request, problem, cpus, peak_size(request));
	hwloc_bitmap_free(cpus);
}

static void keep_off(struct at_request *request, const struct at_problem *problem,
		     hwloc_const_bitmap_t avoid)
{
	hwloc_bitmap_t cpus = at_mask_new();

	hwloc_bitmap_andnot(cpus, problem->cpus, avoid);
	at_request_confine(request, problem, cpus, peak_size(request));
	hwloc_bitmap_free(cpus);
}

/* Each wish is granted if the CPUs that it leaves can hold the demand; the strongest first. */
static void grant_wishes(struct at_request *request, const struct at_problem *problem,
			 const struct at_workload *workloads)
{
	const size_t *const first = request->members, *const end = first + request->nr_members;

	for (const size_t *i = first; i < end; i++)
		if (workloads[*i].memory_bound && workloads[*i].memory_node >= 0)
			keep_to_node(request, problem, workloads[*i].memory_node);
	for (const size_t *i = first; i < end; i++)
		if (workloads[*i].cache != AT_CACHE_AUTO)
			keep_to_caches(request, problem, workloads[*i].cache == AT_CACHE_LARGE);
	for (const size_t *i = first; i < end; i++)
		if (workloads[*i].avoid)
			keep_off(request, problem, workloads[*i].avoid);
}

static bool keep_to_allowed(struct at_request *request, const struct at_problem *problem,
			    const struct at_workload *workloads)
{
	double least = request->nr_members > 1 ? peak_size(request) : 1;

	for (size_t i = 0; i < request->nr_members; i++) {
		hwloc_const_bitmap_t allowed = workloads[request->members[i]].allowed;

		if (allowed && !at_request_confine(request, problem, allowed, least))
			return false;
	}
	return request->nr_allowed;
}

bool at_request_add(struct at_problem *problem, const struct at_candidates *all,
		    const size_t *members, size_t count)
{
	struct at_request *request = &problem->requests[problem->nr_requests];

	*request = (struct at_request){
		.name = all->workloads[members[0]].name,
		.members = members,
		.nr_members = count,
		.nr_allowed = problem->nr_cpus,
		.memory_node = AT_NO_NODE,
		.cpus = all->results[members[0]].cpus,
	};
	add_up(request, all);
	if (!keep_to_allowed(request, problem, all->workloads)) {
		hwloc_bitmap_free(request->allowed);
		return false;
	}
	grant_wishes(request, problem, all->workloads);
	problem->nr_requests++;
	return true;
}
