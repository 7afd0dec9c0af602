// SPDX-License-Identifier: GPL-2.0
/*
 * Widens the masks that have fewer CPUs than threads that run at once, as every thread too many
 * spills and is pulled back; and those whose cores are too slow for their load. It only takes cores
 * that nobody's demand needs, and afresh in each pass, so demand has them first.
 */
#include "steps.h"

/* What it costs to take a core, cheapest first. */
enum price {
	PRICE_HAD,
	PRICE_UNUSED,
	PRICE_SPARE,
	PRICE_NEVER,
};

/* To the nearest thread. */
static bool holds_threads(const struct at_busy *busy, unsigned int nr_cpus)
{
	return nr_cpus + 0.5 >= busy->threads;
}

/* Whether the mask of @busy will do, if it loses @lost, which may be NULL. */
static bool is_enough(const struct at_layout *layout, const struct at_busy *busy,
		      const struct at_layout_core *lost)
{
	double capacity = 0;

	if (!holds_threads(busy, busy->nr_cpus - (lost ? at_core_width(lost, busy->allowed) : 0)))
		return false;
	if (!layout->has_slow_cores)
		return true;
	at_for_each_bit(i, busy->has) {
		const struct at_layout_core *core = &layout->cores[i];

		capacity += core == lost ? 0 : core->capacity * at_core_width(core, busy->allowed);
	}
	return capacity >= busy->load - AT_EPSILON;
}

static enum price price_of(const struct at_layout *layout, const struct at_layout_core *core,
			   const struct at_busy *busy)
{
	const struct at_busy *owner = core->owner;

	if (owner == busy || !at_core_width(core, busy->allowed))
		return PRICE_NEVER;
	if (core->nr_users &&
	    (!core->spare || core->nr_users > 1 || !is_enough(layout, owner, core)))
		return PRICE_NEVER;
	if (at_core_in(layout, core, busy->had))
		return PRICE_HAD;
	return owner ? PRICE_SPARE : PRICE_UNUSED;
}

static void widen_in(struct at_layout *layout, struct at_busy *busy, const struct at_domain *domain)
{
	for (enum price price = 0; price < PRICE_NEVER; price++) {
		at_for_each_core(core, layout, domain) {
			if (is_enough(layout, busy, NULL))
				return;
			if (price_of(layout, core, busy) != price)
				continue;
			at_core_give(layout, core, NULL);
			core->spare = true;
			at_core_give(layout, core, busy);
		}
	}
}

/* Another LLC is worth having only in the same node, and if no other work would lose by it. */
static bool is_open(const struct at_layout *layout, const struct at_domain *domain,
		    const struct at_domain *home)
{
	at_for_each_core(core, layout, domain)
		if (core->owner && core->owner->request)
			return false;
	return domain->foreign < AT_WORTHWHILE * domain->size &&
	       hwloc_bitmap_isequal(domain->nodes, home->nodes);
}

static const struct at_domain *domain_of(const struct at_layout *layout, int core)
{
	return &layout->domains[layout->cores[core].domain];
}

/* Its own domains first. Then, for threads only, those that it had, and then any. */
static void widen(struct at_layout *layout, struct at_busy *busy)
{
	const struct at_domain *home = domain_of(layout, hwloc_bitmap_first(busy->has));

	at_for_each_bit(i, busy->has)
		widen_in(layout, busy, domain_of(layout, i));
	/* A second LLC would part the very threads that a group is there to keep together. */
	if (busy->request->nr_members > 1 || holds_threads(busy, busy->nr_cpus))
		return;
	at_for_each_bit(i, busy->had)
		if (is_open(layout, domain_of(layout, i), home))
			widen_in(layout, busy, domain_of(layout, i));
	for (unsigned int i = 0; i < layout->nr_domains; i++)
		if (is_open(layout, &layout->domains[i], home))
			widen_in(layout, busy, &layout->domains[i]);
}

void at_layout_widen(struct at_layout *layout)
{
	for (struct at_busy *busy = layout->busy; busy < layout->busy + layout->nr_busy; busy++)
		if (!is_enough(layout, busy, NULL))
			widen(layout, busy);
}
