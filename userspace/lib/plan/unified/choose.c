// SPDX-License-Identifier: GPL-2.0
/* Chooses the cells for a tenant, given how many CPUs each has on offer. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "layout.h"

/*
 * Both are in load per CPU. Services first touch their memory wherever they start, so a strict
 * preference for its node would fill that node to the brim while the others stood empty.
 */
#define REMOTE_MEMORY 0.5
#define WARM_CACHE 0.125

static void widen(const struct at_layout *layout, struct at_span *span, unsigned int first,
		  unsigned int next)
{
	while (layout->cells[first].group[span->reach] != layout->cells[next].group[span->reach])
		span->reach++;
	span->nr_cells++;
}

struct at_span at_span_of(const struct at_layout *layout, hwloc_const_bitmap_t slots)
{
	struct at_span span = { AT_REACH_NODE, 0 };
	int first = hwloc_bitmap_first(slots);

	for (int i = first; i >= 0;) {
		unsigned int cell = layout->slots[i].cell;

		widen(layout, &span, layout->slots[first].cell, cell);
		i = hwloc_bitmap_next(slots, (int)layout->cells[cell].end - 1);
	}
	return first < 0 ? (struct at_span){ AT_REACH_NONE, 0 } : span;
}

bool at_span_is_narrower(struct at_span a, struct at_span b)
{
	return a.reach != b.reach ? a.reach < b.reach : a.nr_cells < b.nr_cells;
}

bool at_tenant_is_scattered(const struct at_layout *layout, const struct at_tenant *tenant)
{
	return tenant->nr_cpus &&
	       at_span_is_narrower(tenant->ideal, at_span_of(layout, tenant->has));
}

void at_offer_slots(struct at_layout *layout, const struct at_tenant *tenant, at_slot_test test)
{
	memset(layout->offer, 0, layout->nr_cells * sizeof(*layout->offer));
	for (struct at_slot *slot = layout->slots; slot < layout->slots + layout->nr_slots; slot++)
		if (!test || test(layout, slot, tenant))
			layout->offer[slot->cell] += at_slot_width(slot, tenant->allowed);
}

void at_offer_everything(struct at_layout *layout, const struct at_tenant *tenant)
{
	if (tenant->allowed) {
		at_offer_slots(layout, tenant, NULL);
		return;
	}
	for (unsigned int i = 0; i < layout->nr_cells; i++)
		layout->offer[i] = layout->cells[i].size;
}

static bool is_free_or_own(AT_UNUSED const struct at_layout *layout, const struct at_slot *slot,
			   const struct at_tenant *tenant)
{
	return !slot->owner || slot->owner == tenant;
}

void at_offer_free(struct at_layout *layout, const struct at_tenant *tenant)
{
	if (tenant->allowed) {
		at_offer_slots(layout, tenant, is_free_or_own);
		return;
	}
	for (unsigned int i = 0; i < layout->nr_cells; i++)
		layout->offer[i] = layout->cells[i].free;
	at_for_each_bit(i, tenant->has)
		layout->offer[layout->slots[i].cell] += layout->slots[i].width;
}

double at_cell_cost(const struct at_cell *cell, const struct at_tenant *tenant)
{
	bool remote =
		tenant->memory_node >= 0 && !hwloc_bitmap_isset(cell->nodes, tenant->memory_node);

	return (cell->load + cell->light_load + fmin(tenant->load, cell->size)) / cell->size +
	       (remote ? REMOTE_MEMORY : 0);
}

static void price_cells(struct at_layout *layout, const struct at_tenant *tenant)
{
	unsigned int warm = layout->nr_cells;

	for (unsigned int i = 0; i < layout->nr_cells; i++)
		layout->cost[i] =
			layout->tight ? layout->offer[i] : at_cell_cost(&layout->cells[i], tenant);
	at_for_each_bit(i, tenant->has) {
		const struct at_slot *slot = &layout->slots[i];

		layout->cost[slot->cell] -=
			at_slot_share(slot, tenant) / layout->cells[slot->cell].size;
	}
	at_for_each_bit(i, tenant->had) {
		if (layout->slots[i].cell != warm)
			layout->cost[layout->slots[i].cell] -= WARM_CACHE;
		warm = layout->slots[i].cell;
	}
}

/* The larger offer first, then the cheaper cell. */
static int compare_offers(const void *left, const void *right, void *context)
{
	const struct at_layout *layout = context;
	unsigned int a = *(const unsigned int *)left, b = *(const unsigned int *)right;

	if (layout->offer[a] != layout->offer[b])
		return layout->offer[a] > layout->offer[b] ? -1 : 1;
	if (fabs(layout->cost[a] - layout->cost[b]) > AT_EPSILON)
		return layout->cost[a] < layout->cost[b] ? -1 : 1;
	return (int)a - (int)b;
}

/* Lists the cells from @first to @end that offer anything, and returns how many there are. */
static unsigned int list_offers(const struct at_layout *layout, unsigned int first,
				unsigned int end, unsigned int *cells)
{
	unsigned int count = 0;

	for (unsigned int i = first; i < end; i++)
		if (layout->offer[i])
			cells[count++] = i;
	return count;
}

/* The position of the cheapest of @cells that offers @size CPUs, or -1. */
static int cheapest(const struct at_layout *layout, const unsigned int *cells, unsigned int count,
		    double size)
{
	int best = -1;

	for (unsigned int i = 0; i < count; i++)
		if (layout->offer[cells[i]] >= size - AT_EPSILON &&
		    (best < 0 || layout->cost[cells[i]] < layout->cost[cells[best]] - AT_EPSILON))
			best = (int)i;
	return best;
}

/*
 * Puts the fewest cells from @first to @end that hold @size at the front of @layout->order: the
 * largest offers, and for the rest the cheapest cell that will do. Returns how many, or 0.
 */
static unsigned int fewest_cells(struct at_layout *layout, unsigned int first, unsigned int end,
				 double size)
{
	unsigned int *order = layout->order, count = list_offers(layout, first, end, order);

	qsort_r(order, count, sizeof(*order), compare_offers, layout);
	for (unsigned int i = 0; i < count; i++) {
		if (layout->offer[order[i]] >= size - AT_EPSILON) {
			order[i] = order[i + cheapest(layout, order + i, count - i, size)];
			return i + 1;
		}
		size -= layout->offer[order[i]];
	}
	return 0;
}

static unsigned int end_of_group(const struct at_layout *layout, unsigned int first,
				 enum at_reach reach)
{
	unsigned int end = first;

	while (end < layout->nr_cells &&
	       layout->cells[end].group[reach] == layout->cells[first].group[reach])
		end++;
	return end;
}

static bool choose_within(struct at_layout *layout, double size, enum at_reach reach)
{
	struct at_site *site = &layout->site;
	double best_cost = 0;

	for (unsigned int first = 0, end; first < layout->nr_cells; first = end) {
		struct at_span span = { .reach = reach };
		double cost = 0;

		end = end_of_group(layout, first, reach);
		span.nr_cells = fewest_cells(layout, first, end, size);
		if (!span.nr_cells || at_span_is_narrower(site->span, span))
			continue;
		for (unsigned int i = 0; i < span.nr_cells; i++)
			cost += layout->cost[layout->order[i]];
		if (at_span_is_narrower(span, site->span) || cost < best_cost - AT_EPSILON) {
			memcpy(site->cells, layout->order, span.nr_cells * sizeof(*site->cells));
			site->span = span;
			best_cost = cost;
		}
	}
	return site->span.reach != AT_REACH_NONE;
}

static bool cells_hold(const struct at_layout *layout, const unsigned int *cells,
		       unsigned int count, const struct at_tenant *tenant)
{
	unsigned int total = 0;

	for (unsigned int i = 0; i < count; i++)
		total += layout->offer[cells[i]];
	return total >= tenant->size - AT_EPSILON;
}

/*
 * In order of preference:
 * 1. The narrowest reach, as remote memory costs more than a second cache.
 * 2. The fewest cells.
 * 3. The least loaded cells, which leaves the most room for bursts; with allowances for the node
 *    of the tenant's memory and for the caches that it has warmed.
 */
bool at_site_choose(struct at_layout *layout, const struct at_tenant *tenant)
{
	struct at_site *site = &layout->site;
	unsigned int count = list_offers(layout, 0, layout->nr_cells, layout->order);
	int single;

	site->span = (struct at_span){ AT_REACH_NONE, 0 };
	if (!cells_hold(layout, layout->order, count, tenant))
		return false;
	price_cells(layout, tenant);
	single = cheapest(layout, layout->order, count, tenant->size);
	if (single >= 0) {
		site->cells[0] = layout->order[single];
		site->span = (struct at_span){ AT_REACH_NODE, 1 };
		return true;
	}
	return choose_within(layout, tenant->size, AT_REACH_NODE) ||
	       choose_within(layout, tenant->size, AT_REACH_PACKAGE) ||
	       choose_within(layout, tenant->size, AT_REACH_MACHINE);
}

static bool finish_site(struct at_layout *layout, const struct at_tenant *tenant,
			unsigned int count)
{
	struct at_site *site = &layout->site;

	if (count > 1) {
		price_cells(layout, tenant);
		qsort_r(site->cells, count, sizeof(*site->cells), compare_offers, layout);
	}
	site->span = (struct at_span){ count ? AT_REACH_NODE : AT_REACH_NONE, 0 };
	for (unsigned int i = 0; i < count; i++)
		widen(layout, &site->span, site->cells[0], site->cells[i]);
	return cells_hold(layout, site->cells, count, tenant);
}

bool at_site_around(struct at_layout *layout, const struct at_tenant *tenant,
		    hwloc_const_bitmap_t slots)
{
	unsigned int *cells = layout->site.cells, count = 0;

	at_for_each_bit(i, slots)
		if (!count || cells[count - 1] != layout->slots[i].cell)
			cells[count++] = layout->slots[i].cell;
	return finish_site(layout, tenant, count);
}

bool at_site_anywhere(struct at_layout *layout, const struct at_tenant *tenant)
{
	return finish_site(layout, tenant,
			   list_offers(layout, 0, layout->nr_cells, layout->site.cells));
}
