// SPDX-License-Identifier: GPL-2.0
/* The ways in which a tenant comes by slots of its own. */
#include <stdlib.h>

#include "layout.h"

/* What it costs to take a slot, cheapest first. */
enum price {
	PRICE_OWN, /* the tenant alone had it */
	PRICE_OWN_LENT, /* it and light workloads had it */
	PRICE_CONTESTED, /* it and another busy tenant had it */
	PRICE_UNUSED,
	PRICE_ROOM, /* another had it, and can spare it */
	PRICE_COMMONS, /* light workloads will have to move */
	PRICE_FORCE, /* its owner will be left short */
	PRICE_NEVER,
};

/* A tenant with a narrower cpuset has fewer places to go, and one slot is the easiest to share. */
static bool outranks(const struct at_layout *layout, const struct at_tenant *tenant,
		     const struct at_tenant *other)
{
	if (!tenant->request || other < tenant)
		return false;
	return other->nr_allowed > tenant->nr_allowed ||
	       (other->size <= layout->widest && tenant->size > layout->widest);
}

static enum price price_of(const struct at_layout *layout, const struct at_slot *slot,
			   const struct at_tenant *tenant)
{
	bool common;

	if (slot->owner == tenant || !at_slot_width(slot, tenant->allowed))
		return PRICE_NEVER;
	if (slot->owner)
		return outranks(layout, tenant, slot->owner) ? PRICE_FORCE : PRICE_NEVER;
	common = at_slot_in(layout, slot, layout->commons.had);
	if (!at_slot_in(layout, slot, tenant->had))
		return common ? PRICE_COMMONS : slot->nr_had ? PRICE_ROOM : PRICE_UNUSED;
	if (slot->nr_had > (tenant->request ? 1 : 0))
		return PRICE_CONTESTED;
	return common && tenant->request ? PRICE_OWN_LENT : PRICE_OWN;
}

static void take_at_price(struct at_layout *layout, struct at_tenant *tenant,
			  const struct at_cell *cell, enum price price)
{
	/* A cell can have thousands of slots, and the cheap ones are all among those it had. */
	hwloc_const_bitmap_t among = price <= PRICE_CONTESTED ? tenant->had : NULL;

	for (int i = (int)cell->first - 1; at_tenant_is_short(tenant);) {
		i = among ? hwloc_bitmap_next(among, i) : i + 1;
		if (i < 0 || i >= (int)cell->end || (!cell->free && price < PRICE_FORCE))
			return;
		if (price_of(layout, &layout->slots[i], tenant) == price)
			at_slot_give(layout, &layout->slots[i], tenant);
	}
}

/* Fills the cells of the site in turn until @tenant has its size. */
static void take(struct at_layout *layout, struct at_tenant *tenant, enum price limit)
{
	for (unsigned int i = 0; i < layout->site.span.nr_cells; i++)
		for (enum price price = 0; price <= limit; price++)
			take_at_price(layout, tenant, &layout->cells[layout->site.cells[i]], price);
}

/* The cells in which it had most come first, so a tenant that has shrunk leaves the others. */
void at_take_back(struct at_layout *layout, struct at_tenant *tenant, bool contested)
{
	enum price limit = contested ? PRICE_CONTESTED : PRICE_OWN_LENT;
	bool any = false;

	at_for_each_bit(i, tenant->had) {
		layout->offer[layout->slots[i].cell] = 0;
		any |= price_of(layout, &layout->slots[i], tenant) <= limit;
	}
	if (!any)
		return;
	at_for_each_bit(i, tenant->had) {
		const struct at_slot *slot = &layout->slots[i];

		if (slot->owner == tenant || price_of(layout, slot, tenant) <= limit)
			layout->offer[slot->cell] += at_slot_width(slot, tenant->allowed);
	}
	at_site_around(layout, tenant, tenant->had);
	take(layout, tenant, limit);
}

void at_take_site(struct at_layout *layout, struct at_tenant *tenant)
{
	at_tenant_vacate(layout, tenant);
	take(layout, tenant, PRICE_COMMONS);
}

static bool can_be_forced(const struct at_layout *layout, const struct at_slot *slot,
			  const struct at_tenant *tenant)
{
	return !slot->owner || slot->owner == tenant || outranks(layout, tenant, slot->owner);
}

static bool had_enough(const struct at_layout *layout, const struct at_tenant *tenant)
{
	unsigned int total = 0;

	at_for_each_bit(i, tenant->had)
		total += at_slot_width(&layout->slots[i], tenant->allowed);
	return total >= tenant->size - AT_EPSILON;
}

/*
 * For when the free slots are too few. If even force leaves the tenant short, it takes what there
 * is; but one that already gets by on shared slots does not spread out for a part of the cure.
 */
void at_take_by_force(struct at_layout *layout, struct at_tenant *tenant)
{
	if (!tenant->allowed && tenant->size <= 1)
		return; /* it outranks nobody, and not one slot is free */
	at_offer_slots(layout, tenant, can_be_forced);
	if (at_site_choose(layout, tenant))
		at_tenant_vacate(layout, tenant);
	else if (had_enough(layout, tenant))
		at_site_around(layout, tenant, tenant->had);
	else
		at_site_anywhere(layout, tenant);
	take(layout, tenant, PRICE_FORCE);
}

/* A tenant that is asked to move, and how wide it was. */
struct move {
	struct at_tenant *tenant;
	struct at_span span;
	bool scattered;
};

/* The tenant that wants room, and then those that it has lifted out of their slots. */
struct reshuffle {
	struct move *moves;
	unsigned int nr_moves;
};

/* Moving a smaller tenant cools less cache, and a scattered one has little to lose. */
static bool can_be_moved(const struct at_layout *layout, const struct at_slot *slot,
			 const struct at_tenant *tenant)
{
	const struct at_tenant *other = slot->owner;

	if (!other || other == tenant)
		return true;
	return !at_tenant_is_short(other) &&
	       (other->size < tenant->size || at_tenant_is_scattered(layout, other) ||
		other->nr_allowed > tenant->nr_allowed);
}

static struct at_tenant *next_to_move(const struct at_layout *layout,
				      const struct at_tenant *tenant)
{
	struct at_tenant *best = NULL;

	for (unsigned int i = 0; i < layout->site.span.nr_cells; i++) {
		at_for_each_slot(slot, layout, &layout->cells[layout->site.cells[i]]) {
			struct at_tenant *other = slot->owner;

			if (!other || other == tenant || !at_slot_width(slot, tenant->allowed) ||
			    !can_be_moved(layout, slot, tenant))
				continue;
			if (at_tenant_is_scattered(layout, other))
				return other;
			if (!best || other->size < best->size)
				best = other;
		}
	}
	return best;
}

static void lift(struct at_layout *layout, struct reshuffle *trial, struct at_tenant *tenant)
{
	trial->moves[trial->nr_moves++] = (struct move){
		.tenant = tenant,
		.span = at_span_of(layout, tenant->has),
		.scattered = at_tenant_is_scattered(layout, tenant),
	};
	at_tenant_vacate(layout, tenant);
}

static bool put_down(struct at_layout *layout, const struct move *move, bool may_widen)
{
	struct at_tenant *tenant = move->tenant;

	at_offer_free(layout, tenant);
	if (!at_site_choose(layout, tenant))
		return false;
	if (at_span_is_narrower(move->span, layout->site.span) && !(may_widen && move->scattered))
		return false;
	at_take_site(layout, tenant);
	return true;
}

static bool attempt(struct at_layout *layout, struct reshuffle *trial, struct at_tenant *tenant)
{
	bool growing = at_tenant_is_short(tenant);

	lift(layout, trial, tenant);
	for (take(layout, tenant, PRICE_COMMONS); at_tenant_is_short(tenant);) {
		struct at_tenant *other = next_to_move(layout, tenant);

		if (!other)
			return false;
		lift(layout, trial, other);
		take(layout, tenant, PRICE_COMMONS);
	}
	for (unsigned int i = trial->nr_moves - 1; i > 0; i--)
		if (!put_down(layout, &trial->moves[i], growing))
			return false;
	return true;
}

/*
 * Gives @tenant its ideal span, in the cells it has or else in the best, by moving others out.
 * Nothing changes unless all of them find a place as narrow as the one they left. Only for a
 * tenant that is short may an already scattered one be scattered further.
 */
bool at_take_by_moving_others(struct at_layout *layout, struct at_tenant *tenant, bool at_home)
{
	struct reshuffle trial = {};
	struct at_tenant **owners;
	bool done;

	at_offer_slots(layout, tenant, can_be_moved);
	done = at_home ? at_site_around(layout, tenant, tenant->has) :
			 at_site_choose(layout, tenant);
	if (!done || at_span_is_narrower(tenant->ideal, layout->site.span))
		return false;

	owners = at_layout_save(layout);
	trial.moves = at_calloc(layout->nr_slots + 1, sizeof(*trial.moves));

	done = attempt(layout, &trial, tenant);
	if (!done)
		at_layout_restore(layout, owners);
	free(trial.moves);
	free(owners);
	return done;
}
