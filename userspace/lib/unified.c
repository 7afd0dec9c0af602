// SPDX-License-Identifier: GPL-2.0
/*
 * The `unified` algorithm, and the paper's Algorithm 2, which is the same with whole packages in
 * place of LLCs. This file sizes the tenants and runs passes over the layout until it is at rest.
 */
#include <math.h>
#include <stdint.h>
#include <stdlib.h>
#include <sys/param.h>

#include "layout.h"

#define MAX_PASSES 64
#define FNV_BASIS 0xcbf29ce484222325ULL
#define FNV_PRIME 0x100000001b3ULL
#define MIN_SIZE 0.001 /* CPUs; even a tenant without demand needs a slot */
#define IDLE 0.1 /* CPUs; below this a workload is light */
#define SMALL 0.5 /* CPUs; below this it is light in a crowd, unless it earns half a core */
#define CROWD 8 /* workloads */
#define SETTLE 0.6 /* a busy workload turns light at this fraction of those limits */
#define COMMONS_HEADROOM 2.0
#define COMMONS_MAX_SLOTS 4 /* that it claims merely to keep its tenants apart */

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

static void init_tenant(struct at_layout *layout, struct at_tenant *tenant)
{
	tenant->had = at_mask_new();
	tenant->has = at_mask_new();
	tenant->size = fmax(fmin(tenant->size, tenant->nr_allowed), MIN_SIZE);
	tenant->ideal = (struct at_span){ AT_REACH_NODE, 1 };
	if (tenant->size > 1) {
		at_offer_everything(layout, tenant);
		at_site_choose(layout, tenant);
		tenant->ideal = layout->site.span;
	}
}

static void find_current_slots(const struct at_layout *layout, const struct at_problem *problem,
			       struct at_tenant *tenant)
{
	hwloc_const_bitmap_t current = tenant->request->workload->current;
	int last = hwloc_bitmap_last(problem->cpus);

	for (int cpu = current ? hwloc_bitmap_first(current) : -1; cpu >= 0 && cpu <= last;
	     cpu = hwloc_bitmap_next(current, cpu)) {
		int i = layout->slot_of_cpu[cpu];

		if (i >= 0 && at_slot_width(&layout->slots[i], tenant))
			hwloc_bitmap_set(tenant->has, i);
	}
}

static void add_tenant(struct at_layout *layout, const struct at_problem *problem,
		       const struct at_request *request, double factor)
{
	bool light = is_light(layout, problem, request, factor);
	struct at_tenant *tenant =
		light ? &layout->light[layout->nr_light++] : &layout->busy[layout->nr_busy++];

	*tenant = (struct at_tenant){
		.request = request,
		.allowed = request->allowed,
		.nr_allowed = request->nr_allowed,
		.memory_node = request->workload->memory_node,
		.load = held_demand(request),
		.size = held_demand(request),
	};
	/* When there is not enough for all, each gets its share, to the nearest core. */
	if (problem->overcommitted && factor < 1) {
		tenant->load *= factor;
		tenant->size = fmax(tenant->load - layout->widest / 2.0, fmin(tenant->load, 1));
	}
	tenant->size = fmax(tenant->size, request->workload->min_cpus);
	request->result->history.light = light;
	init_tenant(layout, tenant);
	/* One that turns busy starts afresh: it has no cache to speak of, and the commons stays put. */
	if (light || !request->workload->history.light)
		find_current_slots(layout, problem, tenant);
}

static int compare_tenants(const void *left, const void *right)
{
	const struct at_tenant *a = left, *b = right;

	if (a->nr_allowed != b->nr_allowed)
		return a->nr_allowed < b->nr_allowed ? -1 : 1;
	if (a->size != b->size)
		return a->size > b->size ? -1 : 1;
	return at_request_tiebreak(a->request, b->request);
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
	slots = fmin(ceil(unclaimed / 8), MIN(layout->nr_commoners, COMMONS_MAX_SLOTS));
	commons->size = fmax(commons->load * fmax(fmin(factor, COMMONS_HEADROOM), 1),
			     (slots - 1) * layout->widest + 1);
	init_tenant(layout, commons);
}

static void add_tenants(struct at_layout *layout, const struct at_problem *problem)
{
	double factor = scaling_factor(problem);

	layout->busy = at_calloc(problem->nr_requests, sizeof(*layout->busy));
	layout->light = at_calloc(problem->nr_requests, sizeof(*layout->light));
	for (size_t i = 0; i < problem->nr_requests; i++)
		add_tenant(layout, problem, &problem->requests[i], factor);
	qsort(layout->busy, layout->nr_busy, sizeof(*layout->busy), compare_tenants);
	qsort(layout->light, layout->nr_light, sizeof(*layout->light), compare_tenants);
	add_commons(layout, problem, factor);
}

static void start_over(struct at_tenant *tenant)
{
	hwloc_bitmap_copy(tenant->had, tenant->has);
	hwloc_bitmap_zero(tenant->has);
	tenant->nr_cpus = 0;
}

/* The commons is where its tenants are; but one that has just turned light has yet to join it. */
static void start_pass(struct at_layout *layout)
{
	at_layout_clear(layout);
	hwloc_bitmap_zero(layout->commons.has);
	for (size_t i = 0; i < layout->nr_busy; i++) {
		start_over(&layout->busy[i]);
		at_for_each_bit(slot, layout->busy[i].had)
			layout->slots[slot].nr_had++;
	}
	for (size_t i = 0; i < layout->nr_light; i++) {
		struct at_tenant *tenant = &layout->light[i];
		int slot = hwloc_bitmap_first(tenant->has);

		if (!tenant->allowed && hwloc_bitmap_weight(tenant->has) == 1) {
			hwloc_bitmap_set(layout->commons.has, slot);
			layout->cells[layout->slots[slot].cell].light_load +=
				fmax(tenant->load, MIN_SIZE);
		}
		start_over(tenant);
	}
	start_over(&layout->commons);
}

/* FNV-1a over every tenant's slots. */
static uint64_t fingerprint(uint64_t hash, const struct at_tenant *tenants, size_t count)
{
	for (size_t i = 0; i < count; i++) {
		at_for_each_bit(slot, tenants[i].has)
			hash = (hash ^ (slot + 1)) * FNV_PRIME;
		hash *= FNV_PRIME;
	}
	return hash;
}

/*
 * One move can make another worthwhile, so passes go on until the masks are as they have been
 * before. Mostly that is one pass earlier. Where preferences chase each other round a circle,
 * the next plan starts on that circle and comes back to its start, so it too changes nothing.
 */
static void run_passes(struct at_layout *layout)
{
	uint64_t seen[MAX_PASSES];

	for (int pass = 0; pass < MAX_PASSES; pass++) {
		seen[pass] = fingerprint(fingerprint(FNV_BASIS, layout->busy, layout->nr_busy),
					 layout->light, layout->nr_light);
		for (int earlier = 0; earlier < pass; earlier++)
			if (seen[earlier] == seen[pass])
				return;
		start_pass(layout);
		at_layout_claim(layout);
		at_layout_overlap(layout);
		at_layout_give_room(layout);
		at_layout_seat_light(layout);
	}
}

static void write_masks(const struct at_layout *layout, const struct at_tenant *tenants,
			size_t count)
{
	for (const struct at_tenant *tenant = tenants; tenant < tenants + count; tenant++) {
		hwloc_bitmap_t mask = tenant->request->result->cpus;

		at_for_each_bit(i, tenant->has)
			hwloc_bitmap_or(mask, mask, layout->slots[i].cpus);
		if (tenant->allowed)
			hwloc_bitmap_and(mask, mask, tenant->allowed);
	}
}

static void release_tenants(struct at_tenant *tenants, size_t count)
{
	for (size_t i = 0; i < count; i++) {
		hwloc_bitmap_free(tenants[i].had);
		hwloc_bitmap_free(tenants[i].has);
	}
}

void at_allocate_cores(const struct at_problem *problem, bool by_package)
{
	struct at_layout layout;

	at_layout_init(&layout, problem, by_package);
	add_tenants(&layout, problem);
	run_passes(&layout);
	write_masks(&layout, layout.busy, layout.nr_busy);
	write_masks(&layout, layout.light, layout.nr_light);

	release_tenants(&layout.commons, 1);
	release_tenants(layout.light, layout.nr_light);
	release_tenants(layout.busy, layout.nr_busy);
	free(layout.light);
	free(layout.busy);
	at_layout_release(&layout);
}
