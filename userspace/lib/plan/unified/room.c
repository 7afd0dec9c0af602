// SPDX-License-Identifier: GPL-2.0
/*
 * Hands each cell's spare slots to its tenants, as room for bursts. They are apportioned to the
 * loads by Webster's method, which is the paper's scaling factor in whole cores that add up.
 */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "layout.h"

#define UNFAIR 1.5 /* times the room per load, before a mask that would stay as it is changes */
#define AMPLE 4.0 /* CPUs per load, past which more room is not worth a change */
#define NOTABLE 0.25 /* the least growth of a mask that is worth a change */
#define MIN_WEIGHT 0.01
#define QUIET_COMMONS 0.25 /* load per CPU */
#define SILENT_COMMONS 0.02 /* CPUs */

/* The tenants of one cell. */
struct party {
	struct at_cell *cell;
	struct at_tenant **tenants;
	unsigned int count;
};

static int compare_tenants(const void *left, const void *right)
{
	const struct at_tenant *a = *(struct at_tenant *const *)left;
	const struct at_tenant *b = *(struct at_tenant *const *)right;

	if (!a->request || !b->request)
		return !a->request - !b->request;
	return (a > b) - (a < b);
}

/* Lists each owner once, in the order of at_layout.busy and with the commons last. */
static void gather_party(const struct at_layout *layout, struct party *party)
{
	unsigned int count = 0;

	at_for_each_slot(slot, layout, party->cell)
		if (slot->owner)
			party->tenants[count++] = slot->owner;
	qsort(party->tenants, count, sizeof(*party->tenants), compare_tenants);
	party->count = 0;
	for (unsigned int i = 0; i < count; i++)
		if (!i || party->tenants[i] != party->tenants[i - 1])
			party->tenants[party->count++] = party->tenants[i];
}

static bool may_have_more(const struct at_layout *layout, const struct at_tenant *tenant)
{
	return tenant->request || tenant->nr_slots < layout->nr_commoners;
}

static void give_spare(struct at_layout *layout, struct at_slot *slot, struct at_tenant *tenant)
{
	slot->spare = true;
	at_slot_give(layout, slot, tenant);
}

static void keep_room(struct at_layout *layout, const struct party *party, struct at_tenant *tenant)
{
	at_for_each_slot(slot, layout, party->cell)
		if (!slot->owner && !slot->nr_tenants && at_slot_in(layout, slot, tenant->had) &&
		    may_have_more(layout, tenant))
			give_spare(layout, slot, tenant);
}

/* CPUs per load, halfway to one slot more (@step 1) or one fewer (@step -1). */
static double comfort(const struct at_tenant *tenant, int step)
{
	double width = (double)tenant->nr_cpus / tenant->nr_slots;

	return (tenant->nr_cpus + step * width / 2) / fmax(tenant->load, MIN_WEIGHT);
}

/* A slot that nobody has, else the last spare one of whoever would miss it least. */
static struct at_slot *best_for(const struct at_layout *layout, const struct party *party,
				const struct at_tenant *taker)
{
	struct at_slot *best = NULL;

	at_for_each_slot(slot, layout, party->cell) {
		if (slot->owner == taker || !at_slot_width(slot, taker->allowed))
			continue;
		if (!slot->nr_tenants)
			return slot;
		if (slot->spare && (!best || slot->owner == best->owner ||
				    comfort(slot->owner, -1) > comfort(best->owner, -1)))
			best = slot;
	}
	return best;
}

/*
 * How much @slot adds to the sum of CPUs squared over load, which Webster's method minimises. As
 * every move must lower that sum, slots cannot go round in circles, however their widths differ.
 */
static double burden(const struct at_slot *slot, const struct at_tenant *tenant)
{
	double width = at_slot_width(slot, tenant->allowed);
	double others = tenant->nr_cpus - (slot->owner == tenant ? width : 0);

	return width * (others + width / 2) / fmax(tenant->load, MIN_WEIGHT);
}

static bool worth_taking(const struct party *party, const struct at_tenant *taker,
			 const struct at_slot *slot)
{
	bool changing = !hwloc_bitmap_isincluded(taker->has, taker->had);

	if (!slot->owner)
		return changing || !taker->request || party->cell->free >= NOTABLE * taker->nr_cpus;
	if (changing)
		return burden(slot, slot->owner) > burden(slot, taker) * (1 + AT_EPSILON);
	return comfort(taker, 1) < AMPLE &&
	       burden(slot, slot->owner) > burden(slot, taker) * UNFAIR;
}

static bool has_spare_slots(const struct at_layout *layout, const struct at_cell *cell)
{
	at_for_each_slot(slot, layout, cell)
		if (slot->spare || !slot->nr_tenants)
			return true;
	return false;
}

/* The neediest tenant takes a slot, again and again; one that finds none leaves the party. */
static void apportion(struct at_layout *layout, struct party *party)
{
	while (party->count) {
		struct at_tenant **taker = party->tenants;
		struct at_slot *slot;

		for (unsigned int i = 1; i < party->count; i++)
			if (comfort(party->tenants[i], 1) < comfort(*taker, 1))
				taker = &party->tenants[i];
		slot = may_have_more(layout, *taker) ? best_for(layout, party, *taker) : NULL;
		if (slot && worth_taking(party, *taker, slot))
			give_spare(layout, slot, *taker);
		else
			memmove(taker, taker + 1,
				(party->tenants + --party->count - taker) * sizeof(*taker));
	}
}

static bool is_cold(const struct at_layout *layout, const struct at_slot *slot)
{
	return slot->owner && slot->nr_tenants == 1 && !slot->owner->allowed &&
	       !at_slot_in(layout, slot, slot->owner->had);
}

static void swap_owners(struct at_layout *layout, struct at_slot *a, struct at_slot *b)
{
	struct at_tenant *a_owner = a->owner, *b_owner = b->owner;
	bool a_spare = a->spare;

	at_slot_give(layout, a, NULL);
	at_slot_give(layout, b, NULL);
	a->spare = b->spare;
	b->spare = a_spare;
	at_slot_give(layout, a, b_owner);
	at_slot_give(layout, b, a_owner);
}

/* Sorts the newly given slots by owner, as adjacent cores often share an L2 or a die. */
static void defragment(struct at_layout *layout, const struct at_cell *cell)
{
	at_for_each_slot(slot, layout, cell) {
		struct at_slot *first = slot;

		if (!is_cold(layout, slot))
			continue;
		for (struct at_slot *next = slot + 1; next < layout->slots + cell->end; next++)
			if (next->owner && next->width == slot->width &&
			    compare_tenants(&next->owner, &first->owner) < 0 &&
			    is_cold(layout, next))
				first = next;
		if (first != slot)
			swap_owners(layout, slot, first);
	}
}

/*
 * A tenant that has an LLC to itself but for the commons, and little room, is lent the commons'
 * slots too: next to nothing runs there.
 */
static void lend_commons(struct at_layout *layout, struct party *party)
{
	const struct at_tenant *commons = &layout->commons;
	bool shared = layout->nr_commoners > commons->nr_slots, cramped;
	struct at_tenant *tenant;

	gather_party(layout, party);
	if (party->count != 2 || party->tenants[1] != commons ||
	    commons->load >= (shared ? QUIET_COMMONS * commons->nr_cpus : SILENT_COMMONS))
		return;
	tenant = party->tenants[0];
	cramped = tenant->nr_slots == 1 || (shared && tenant->nr_cpus < 2 * tenant->load);
	at_for_each_slot(slot, layout, party->cell)
		if (slot->owner == commons && at_slot_width(slot, tenant->allowed) &&
		    (cramped || at_slot_in(layout, slot, tenant->had)))
			at_slot_join(layout, slot, tenant);
}

void at_layout_give_room(struct at_layout *layout)
{
	struct party party = { .tenants = at_calloc(layout->nr_slots, sizeof(*party.tenants)) };
	struct at_cell *const end = layout->cells + layout->nr_cells;

	for (party.cell = layout->cells; party.cell < end; party.cell++) {
		gather_party(layout, &party);
		for (unsigned int i = 0; i < party.count; i++)
			keep_room(layout, &party, party.tenants[i]);
	}
	for (party.cell = layout->cells; party.cell < end; party.cell++) {
		gather_party(layout, &party);
		if (has_spare_slots(layout, party.cell))
			apportion(layout, &party);
		defragment(layout, party.cell);
	}
	for (party.cell = layout->cells; party.cell < end; party.cell++)
		lend_commons(layout, &party);
	free(party.tenants);
}
