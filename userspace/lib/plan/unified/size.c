// SPDX-License-Identifier: GPL-2.0
/* Sorts the workloads into busy and light ones, and sizes them. */
#include <math.h>
#include <stdlib.h>
#include <sys/param.h>

#include "layout.h"

#define MIN_SIZE 0.001 /* CPUs; even a tenant without demand needs a slot */
#define IDLE 0.1 /* CPUs; below this a workload is light */
#define SMALL 0.5 /* CPUs; below this it is light in a crowd, unless it earns half a core */
#define CROWD 8 /* workloads */
#define SETTLE 0.6 /* a busy workload turns light at this fraction of those limits */
#define COMMONS_HEADROOM 2.0
#define COMMONS_MAX_SLOTS 4 /* that it claims merely to keep its workloads apart */
#define COMMONS_MAX_SHARE 0.125 /* of the slots that busy tenants leave, for the same purpose */

static double held_demand(const struct at_request *request)
{
	return fmin(request->result->history.held, request->nr_allowed);
}

/* The paper's scaling factor: CPUs per unit of demand. */
static double scaling_factor(const struct at_problem *problem)
{
	double total = MIN_SIZE;

	for (size_t i = 0; i < problem->nr_requests; i++)
		total += held_demand(&problem->requests[i]);
	return hwloc_bitmap_weight(problem->cpus) / total;
}

static bool is_light(const struct at_layout *layout, const struct at_problem *problem,
		     const struct at_request *request, double factor)
{
	const struct at_history *before = &request->workload->history;
	double demand = held_demand(request) / (before->known && !before->light ? SETTLE : 1);

	if (request->workload->min_cpus > 0)
		return false;
	return demand < IDLE || (problem->nr_requests > CROWD && demand < SMALL &&
				 demand * factor < layout->widest / 2.0);
}

/* Sets @slots to those of the mask in force that the workload may still use. */
static void find_current_slots(const struct at_layout *layout, const struct at_request *request,
			       hwloc_bitmap_t slots)
{
	hwloc_const_bitmap_t current = request->workload->current;

	hwloc_bitmap_zero(slots);
	for (int cpu = current ? hwloc_bitmap_first(current) : -1;
	     cpu >= 0 && cpu < layout->cpu_limit; cpu = hwloc_bitmap_next(current, cpu)) {
		int i = layout->slot_of_cpu[cpu];

		if (i >= 0 && at_slot_width(&layout->slots[i], request->allowed))
			hwloc_bitmap_set(slots, i);
	}
}

static void finish_tenant(struct at_layout *layout, struct at_tenant *tenant)
{
	tenant->had = at_mask_new();
	tenant->has = at_mask_new();
	tenant->size = fmax(fmin(tenant->size, tenant->nr_allowed), MIN_SIZE);
	at_offer_everything(layout, tenant);
	at_site_choose(layout, tenant);
	tenant->ideal = layout->site.span;
}

/* When there is not enough for all, @cut is below 1 and each gets its share to the nearest core. */
static void add_busy(struct at_layout *layout, const struct at_request *request, double cut)
{
	struct at_tenant *tenant = &layout->busy[layout->nr_busy++];
	double load = held_demand(request) * cut;
	double size = cut < 1 ? fmax(load - layout->widest / 2.0, fmin(load, 1)) : load;

	*tenant = (struct at_tenant){
		.request = request,
		.allowed = request->allowed,
		.nr_allowed = request->nr_allowed,
		.memory_node = request->workload->memory_node,
		.load = load,
		.size = fmax(size, request->workload->min_cpus),
	};
	finish_tenant(layout, tenant);
	/* One that was light starts afresh: it has no cache to speak of, and the commons stays put. */
	if (!request->workload->history.light)
		find_current_slots(layout, request, tenant->has);
}

static void add_light(struct at_layout *layout, const struct at_request *request, double cut,
		      hwloc_bitmap_t slots)
{
	struct at_light *light = &layout->light[layout->nr_light++];

	*light = (struct at_light){
		.request = request,
		.allowed = request->allowed,
		.load = held_demand(request) * cut,
	};
	find_current_slots(layout, request, slots);
	if (hwloc_bitmap_weight(slots) == 1)
		light->seat = &layout->slots[hwloc_bitmap_first(slots)];
}

/* The commons claims twice its load, and on a roomy machine a few slots more. */
static void add_commons(struct at_layout *layout, const struct at_problem *problem, double factor)
{
	struct at_tenant *commons = &layout->commons;
	double unclaimed = layout->nr_slots, slots;

	commons->nr_allowed = hwloc_bitmap_weight(problem->cpus);
	commons->memory_node = AT_NO_NODE;
	for (size_t i = 0; i < layout->nr_light; i++) {
		layout->nr_commoners += !layout->light[i].allowed;
		commons->load += layout->light[i].allowed ? 0 : layout->light[i].load;
	}
	for (size_t i = 0; i < layout->nr_busy; i++)
		unclaimed -= ceil(layout->busy[i].size / layout->widest);
	slots = fmin(ceil(unclaimed * COMMONS_MAX_SHARE),
		     MIN(layout->nr_commoners, COMMONS_MAX_SLOTS));
	commons->size = fmax(commons->load * fmax(fmin(factor, COMMONS_HEADROOM), 1),
			     (slots - 1) * layout->widest + 1);
	finish_tenant(layout, commons);
}

static int compare_busy(const void *left, const void *right)
{
	const struct at_tenant *a = left, *b = right;

	if (a->nr_allowed != b->nr_allowed)
		return a->nr_allowed < b->nr_allowed ? -1 : 1;
	if (a->size != b->size)
		return a->size > b->size ? -1 : 1;
	return at_request_tiebreak(a->request, b->request);
}

static int compare_light(const void *left, const void *right)
{
	const struct at_light *a = left, *b = right;

	if (a->load != b->load)
		return a->load > b->load ? -1 : 1;
	return at_request_tiebreak(a->request, b->request);
}

void at_layout_add_tenants(struct at_layout *layout, const struct at_problem *problem)
{
	double factor = scaling_factor(problem), cut = problem->overcommitted ? fmin(factor, 1) : 1;
	hwloc_bitmap_t scratch = at_mask_new();

	layout->busy = at_must(reallocarray(NULL, problem->nr_requests, sizeof(*layout->busy)));
	layout->light = at_calloc(problem->nr_requests, sizeof(*layout->light));
	for (size_t i = 0; i < problem->nr_requests; i++) {
		const struct at_request *request = &problem->requests[i];

		request->result->history.light = is_light(layout, problem, request, factor);
		if (request->result->history.light)
			add_light(layout, request, cut, scratch);
		else
			add_busy(layout, request, cut);
	}
	qsort(layout->busy, layout->nr_busy, sizeof(*layout->busy), compare_busy);
	qsort(layout->light, layout->nr_light, sizeof(*layout->light), compare_light);
	add_commons(layout, problem, factor);
	hwloc_bitmap_free(scratch);
}

void at_layout_drop_tenants(struct at_layout *layout)
{
	for (size_t i = 0; i < layout->nr_busy; i++) {
		hwloc_bitmap_free(layout->busy[i].had);
		hwloc_bitmap_free(layout->busy[i].has);
	}
	hwloc_bitmap_free(layout->commons.had);
	hwloc_bitmap_free(layout->commons.has);
	free(layout->light);
	free(layout->busy);
}
