// SPDX-License-Identifier: GPL-2.0
/* Where LLCs differ in size, exchanges their workloads until the busiest have the large ones. */
#include <stdlib.h>

#include "choose.h"
#include "steps.h"
#include "take.h"

/* An exchange cools two caches, so one workload must be clearly the busier: by both of these. */
#define BUSIER_TIMES 1.5
#define BUSIER_CPUS 1.0

static double peak_load(const struct at_layout *layout, const struct at_domain *domain)
{
	const struct at_busy *busiest = at_domain_busiest(layout, domain);

	return busiest ? busiest->load : 0;
}

static bool owners_lie_within(const struct at_layout *layout, const struct at_domain *domain)
{
	at_for_each_core(core, layout, domain)
		if (core->owner && at_span_of(layout, core->owner->has).nr_domains > 1)
			return false;
	return true;
}

static bool should_exchange(const struct at_layout *layout, const struct at_domain *large,
			    const struct at_domain *small)
{
	double here, there;

	if (large->cache <= small->cache || large->foreign > small->foreign ||
	    !hwloc_bitmap_isequal(large->nodes, small->nodes))
		return false;
	here = peak_load(layout, large);
	there = peak_load(layout, small);
	return there > here * BUSIER_TIMES && there >= here + BUSIER_CPUS &&
	       owners_lie_within(layout, large) && owners_lie_within(layout, small);
}

/* Moves those that @owners has in @from to @to, and returns whether all have their size there. */
static bool move_owners(struct at_layout *layout, struct at_busy *const *owners,
			const struct at_domain *from, const struct at_domain *to)
{
	for (unsigned int i = from->first; i < from->end; i++) {
		if (!owners[i] || owners[i]->nr_cores)
			continue;
		at_take_domain(layout, owners[i], to);
		if (at_busy_is_short(owners[i]))
			return false;
	}
	return true;
}

static void exchange(struct at_layout *layout, const struct at_domain *a, const struct at_domain *b)
{
	struct at_busy **owners = at_layout_save(layout);

	at_for_each_core(core, layout, a)
		at_core_give(layout, core, NULL);
	at_for_each_core(core, layout, b)
		at_core_give(layout, core, NULL);
	if (!move_owners(layout, owners, a, b) || !move_owners(layout, owners, b, a))
		at_layout_restore(layout, owners);
	free(owners);
}

void at_layout_match_caches(struct at_layout *layout)
{
	const struct at_domain *const first = layout->domains;
	const struct at_domain *const end = first + layout->nr_domains;

	if (!layout->caches_differ)
		return;
	for (const struct at_domain *large = first; large < end; large++)
		for (const struct at_domain *small = first; small < end; small++)
			if (should_exchange(layout, large, small))
				exchange(layout, large, small);
}
