// SPDX-License-Identifier: GPL-2.0
/* Overlapping masks, for busy tenants that found too few slots. */
#include "layout.h"

static struct at_slot *quietest_in_site(struct at_layout *layout, const struct at_tenant *tenant)
{
	struct at_slot *best = NULL;

	for (unsigned int i = 0; i < layout->site.span.nr_cells; i++)
		at_for_each_slot(slot, layout, &layout->cells[layout->site.cells[i]])
			if ((!best ||
			     at_slot_pressure(slot) < at_slot_pressure(best) - AT_EPSILON) &&
			    !at_slot_in(layout, slot, tenant->has) &&
			    at_slot_width(slot, tenant->allowed))
				best = slot;
	return best;
}

static void share_more(struct at_layout *layout, struct at_tenant *tenant)
{
	struct at_slot *slot;

	at_offer_everything(layout, tenant);
	if (!at_site_around(layout, tenant, tenant->has))
		at_site_choose(layout, tenant);
	while (at_tenant_is_short(tenant) && (slot = quietest_in_site(layout, tenant)))
		at_slot_join(layout, slot, tenant);
}

static void share_again(struct at_layout *layout, struct at_tenant *tenant)
{
	at_for_each_bit(i, tenant->had)
		if (at_tenant_is_short(tenant) && !hwloc_bitmap_isset(tenant->has, i))
			at_slot_join(layout, &layout->slots[i], tenant);
}

static void leave_all(struct at_layout *layout, struct at_tenant *tenant)
{
	at_for_each_bit(i, tenant->has)
		at_slot_leave(layout, &layout->slots[i], tenant);
}

/* The load per CPU in the tenant's mask, its own included. */
static double crowding(const struct at_layout *layout, const struct at_tenant *tenant)
{
	double load = 0, width = 0;

	at_for_each_bit(i, tenant->has) {
		load += layout->slots[i].load;
		width += layout->slots[i].width;
	}
	return load / width;
}

static bool owns_none(const struct at_layout *layout, const struct at_tenant *tenant)
{
	at_for_each_bit(i, tenant->has)
		if (layout->slots[i].owner == tenant)
			return false;
	return true;
}

/* Tries a fresh choice, and keeps it if it is narrower or much quieter. */
static void reconsider(struct at_layout *layout, struct at_tenant *tenant, hwloc_bitmap_t before)
{
	struct at_span span = at_span_of(layout, tenant->has);
	double crowded = crowding(layout, tenant);

	hwloc_bitmap_copy(before, tenant->has);
	leave_all(layout, tenant);
	share_more(layout, tenant);
	if (at_span_is_narrower(at_span_of(layout, tenant->has), span) ||
	    (!at_span_is_narrower(span, at_span_of(layout, tenant->has)) &&
	     crowding(layout, tenant) < crowded - AT_WORTHWHILE - AT_EPSILON))
		return;
	leave_all(layout, tenant);
	at_for_each_bit(i, before)
		at_slot_join(layout, &layout->slots[i], tenant);
}

void at_layout_overlap(struct at_layout *layout)
{
	struct at_tenant *const first = layout->busy, *const end = first + layout->nr_busy;
	hwloc_bitmap_t scratch = at_mask_new();

	for (struct at_tenant *tenant = first; tenant < end; tenant++)
		share_again(layout, tenant);
	for (struct at_tenant *tenant = first; tenant < end; tenant++)
		if (at_tenant_is_short(tenant))
			share_more(layout, tenant);
	for (struct at_tenant *tenant = first; tenant < end; tenant++)
		if (hwloc_bitmap_intersects(tenant->has, tenant->had) && owns_none(layout, tenant))
			reconsider(layout, tenant, scratch);
	hwloc_bitmap_free(scratch);
}
