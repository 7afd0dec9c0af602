// SPDX-License-Identifier: GPL-2.0
/* The first step of a pass: who gets which slots to itself, and who moves. */
#include <math.h>
#include <stdlib.h>

#include "layout.h"

#define SCARCE 0.1 /* of the machine's CPUs without an owner */

static bool site_is_ideal(const struct at_layout *layout, const struct at_tenant *tenant)
{
	return !at_span_is_narrower(tenant->ideal, layout->site.span);
}

/*
 * For a tenant that is new or has outgrown its slots. In order of preference:
 * 1. Free slots in the cells it has, which are warm.
 * 2. The same cells, after moving smaller neighbours out.
 * 3. Other cells, as few as on an empty machine; at need after moving their tenants out.
 * 4. More cells than that, as a mask of its own matters more than a narrow one.
 */
static void grow(struct at_layout *layout, struct at_tenant *tenant)
{
	bool may_move_others = tenant->request != NULL;
	struct at_span best;

	at_offer_free(layout, tenant);
	if (!at_site_choose(layout, tenant)) {
		at_take_by_force(layout, tenant);
		return;
	}
	best = layout->site.span;
	if (at_site_around(layout, tenant, tenant->has) &&
	    !at_span_is_narrower(best, layout->site.span)) {
		at_take_site(layout, tenant);
		return;
	}
	if (may_move_others && tenant->nr_cpus && at_take_by_moving_others(layout, tenant, true))
		return;
	if (may_move_others && at_span_is_narrower(tenant->ideal, best) &&
	    at_take_by_moving_others(layout, tenant, false))
		return;
	at_offer_free(layout, tenant);
	at_site_choose(layout, tenant);
	at_take_site(layout, tenant);
}

static void grow_all(struct at_layout *layout)
{
	for (size_t i = 0; i < layout->nr_busy; i++)
		if (at_tenant_is_short(&layout->busy[i]))
			grow(layout, &layout->busy[i]);
}

/* The CPUs of the tenants that are scattered or short. */
static double misplaced(const struct at_layout *layout)
{
	double size = 0;

	for (size_t i = 0; i < layout->nr_busy; i++)
		if (at_tenant_is_short(&layout->busy[i]) ||
		    at_tenant_is_scattered(layout, &layout->busy[i]))
			size += layout->busy[i].size;
	return size;
}

/*
 * The quietest cells leave the most room for bursts, but they leave it in scraps. If that splits
 * a tenant, the fullest cells get a try.
 */
static void grow_best_way(struct at_layout *layout)
{
	struct at_tenant **start = at_layout_save(layout), **roomy;
	double roomy_misplaced;

	grow_all(layout);
	roomy_misplaced = misplaced(layout);
	if (roomy_misplaced > 0) {
		roomy = at_layout_save(layout);
		at_layout_restore(layout, start);
		layout->tight = true;
		grow_all(layout);
		layout->tight = false;
		if (misplaced(layout) > roomy_misplaced - AT_EPSILON)
			at_layout_restore(layout, roomy);
		free(roomy);
	}
	free(start);
}

/* A move cools the tenant's caches, so it must reach the ideal or shed half of the cells. */
static void gather(struct at_layout *layout, struct at_tenant *tenant)
{
	struct at_span now = at_span_of(layout, tenant->has);

	at_offer_free(layout, tenant);
	at_site_choose(layout, tenant);
	if (at_span_is_narrower(layout->site.span, now) &&
	    (site_is_ideal(layout, tenant) || layout->site.span.nr_cells * 2 <= now.nr_cells))
		at_take_site(layout, tenant);
	else
		at_take_by_moving_others(layout, tenant, false);
}

/* Moves a tenant of one cell away from its neighbours: to an empty cell, or a much quieter one. */
static void spread(struct at_layout *layout, struct at_tenant *tenant, double worthwhile)
{
	const struct at_cell *home, *best = NULL;
	double best_cost;

	if (at_tenant_is_short(tenant) || at_span_of(layout, tenant->has).nr_cells != 1)
		return;
	home = &layout->cells[layout->slots[hwloc_bitmap_first(tenant->has)].cell];
	best_cost = at_cell_cost(home, tenant) - tenant->load / home->size - AT_EPSILON;
	at_offer_free(layout, tenant);
	for (unsigned int i = 0; i < layout->nr_cells; i++) {
		const struct at_cell *cell = &layout->cells[i];
		bool alone = cell->free == cell->size &&
			     layout->offer[home - layout->cells] < home->size;
		double cost =
			at_cell_cost(cell, tenant) + (alone && !tenant->allowed ? 0 : worthwhile);

		if (cell != home && layout->offer[i] >= tenant->size - AT_EPSILON &&
		    cost < best_cost) {
			best = cell;
			best_cost = cost - AT_EPSILON;
		}
	}
	if (!best)
		return;
	layout->site.cells[0] = best - layout->cells;
	layout->site.span = (struct at_span){ AT_REACH_NODE, 1 };
	at_take_site(layout, tenant);
}

static bool slots_are_scarce(const struct at_layout *layout)
{
	unsigned int free = 0, size = 0;

	for (unsigned int i = 0; i < layout->nr_cells; i++) {
		free += layout->cells[i].free;
		size += layout->cells[i].size;
	}
	return free < SCARCE * size;
}

/*
 * The commons comes last, so that it never costs a busy tenant a slot that it needs. On a machine
 * that is nearly full it does not chase the odd free slot, which it would soon lose again.
 */
static void claim_commons(struct at_layout *layout)
{
	struct at_tenant *commons = &layout->commons;

	for (unsigned int i = 0; i < layout->nr_cells; i++)
		layout->cells[i].light_load = 0;
	if (!layout->nr_commoners)
		return;
	at_take_back(layout, commons, true);
	if (at_tenant_is_short(commons) &&
	    (hwloc_bitmap_iszero(commons->had) || !slots_are_scarce(layout)))
		grow(layout, commons);
	spread(layout, commons, INFINITY);
}

void at_layout_claim(struct at_layout *layout)
{
	struct at_tenant *const first = layout->busy, *const end = first + layout->nr_busy;

	for (struct at_tenant *tenant = first; tenant < end; tenant++)
		at_take_back(layout, tenant, false);
	for (struct at_tenant *tenant = first; tenant < end; tenant++)
		if (at_tenant_is_short(tenant))
			at_take_back(layout, tenant, true);
	grow_best_way(layout);
	for (struct at_tenant *tenant = first; tenant < end; tenant++)
		if (!at_tenant_is_short(tenant) && at_tenant_is_scattered(layout, tenant))
			gather(layout, tenant);
	/* The smallest first: of two neighbours, it has less to lose. */
	for (size_t i = layout->nr_busy; i--;)
		spread(layout, &layout->busy[i], AT_WORTHWHILE);
	claim_commons(layout);
}
