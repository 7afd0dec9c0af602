// SPDX-License-Identifier: GPL-2.0
/* The first step of a pass: who gets which cores to itself, and who moves. */
#include <math.h>
#include <stdlib.h>

#include "choose.h"
#include "steps.h"
#include "take.h"

#define SCARCE 0.1 /* of the machine's CPUs without an owner */
#define WORTH_AN_LLC 1.0 /* CPUs of load, from which a node of its own is not enough */

static bool choice_is_ideal(const struct at_layout *layout, const struct at_busy *busy)
{
	return !at_span_is_narrower(busy->ideal, layout->choice.span);
}

/*
 * For a workload that is new or has outgrown its cores. In order of preference:
 * 1. Free cores in the domains it has, which are warm.
 * 2. The same domains, after moving smaller neighbours out.
 * 3. Other domains, as few as on an empty machine; at need after moving their workloads out.
 * 4. More domains than that, as a mask of its own matters more than a narrow one.
 */
static void grow(struct at_layout *layout, struct at_busy *busy)
{
	bool may_move_others = busy->request != NULL;
	struct at_span best;

	at_offer_free(layout, busy);
	if (!at_choose_best(layout, busy)) {
		at_take_by_force(layout, busy);
		return;
	}
	best = layout->choice.span;
	if (at_choose_around(layout, busy, busy->has) &&
	    !at_span_is_narrower(best, layout->choice.span)) {
		at_take_choice(layout, busy);
		return;
	}
	if (may_move_others && busy->nr_cpus && at_take_by_moving_others(layout, busy, true))
		return;
	if (may_move_others && at_span_is_narrower(busy->ideal, best) &&
	    at_take_by_moving_others(layout, busy, false))
		return;
	at_offer_free(layout, busy);
	at_choose_best(layout, busy);
	at_take_choice(layout, busy);
}

static void grow_all(struct at_layout *layout)
{
	for (size_t i = 0; i < layout->nr_busy; i++)
		if (at_busy_is_short(&layout->busy[i]))
			grow(layout, &layout->busy[i]);
}

/* The CPUs of the workloads that are scattered or short. */
static double misplaced(const struct at_layout *layout)
{
	double size = 0;

	for (size_t i = 0; i < layout->nr_busy; i++)
		if (at_busy_is_short(&layout->busy[i]) ||
		    at_busy_is_scattered(layout, &layout->busy[i]))
			size += layout->busy[i].size;
	return size;
}

/*
 * The quietest domains leave the most room for bursts, but they leave it in scraps. If that splits
 * a workload, the fullest domains get a try.
 */
static void grow_best_way(struct at_layout *layout)
{
	struct at_busy **start = at_layout_save(layout), **roomy;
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

/* A move cools the workload's caches, so it must reach the ideal or shed half of the domains. */
static void gather(struct at_layout *layout, struct at_busy *busy)
{
	struct at_span now = at_span_of(layout, busy->has);

	at_offer_free(layout, busy);
	at_choose_best(layout, busy);
	if (at_span_is_narrower(layout->choice.span, now) &&
	    (choice_is_ideal(layout, busy) || layout->choice.span.nr_domains * 2 <= now.nr_domains))
		at_take_choice(layout, busy);
	else
		at_take_by_moving_others(layout, busy, false);
}

/* Whether the domains from @first to @end have no owner but the workload of the offer. */
static bool are_vacant(const struct at_layout *layout, unsigned int first, unsigned int end)
{
	for (unsigned int i = first; i < end; i++)
		if (layout->offer[i] < layout->domains[i].size)
			return false;
	return true;
}

/* Whether a move from domain @from to @to exchanges a shared node or LLC for a whole one. */
static bool leaves_neighbours(const struct at_layout *layout, const struct at_busy *busy,
			      unsigned int from, unsigned int to)
{
	const struct at_domain *home = &layout->domains[from], *away = &layout->domains[to];

	if (are_vacant(layout, to, to + 1) && !are_vacant(layout, from, from + 1))
		return true;
	return busy->request && busy->load >= WORTH_AN_LLC &&
	       are_vacant(layout, away->llc_first, away->llc_end) &&
	       !are_vacant(layout, home->llc_first, home->llc_end);
}

/* The busiest keeps a large cache, and its neighbours move; unless they cannot. */
static bool loses_its_cache(const struct at_layout *layout, const struct at_busy *busy,
			    const struct at_domain *home, const struct at_domain *away)
{
	if (away->cache >= home->cache || !busy->request || home->foreign > 0)
		return false;
	at_for_each_core(core, layout, home)
		if (core->owner && core->owner != busy && core->owner->allowed)
			return false;
	return at_domain_busiest(layout, home) == busy;
}

/* Moves a workload of one domain away from its neighbours: to an empty or a much quieter one. */
static void spread(struct at_layout *layout, struct at_busy *busy, double worthwhile)
{
	const struct at_domain *home;
	unsigned int from, best;
	double best_cost;

	if (at_busy_is_short(busy) || at_span_of(layout, busy->has).nr_domains != 1)
		return;
	best = from = layout->cores[hwloc_bitmap_first(busy->has)].domain;
	home = &layout->domains[from];
	best_cost = at_domain_cost(layout, home, busy) - busy->load / home->size - AT_EPSILON;
	at_offer_free(layout, busy);
	for (unsigned int to = 0; to < layout->nr_domains; to++) {
		const struct at_domain *away = &layout->domains[to];
		double cost;

		if (to == from || layout->offer[to] < busy->size - AT_EPSILON)
			continue;
		cost = at_domain_cost(layout, away, busy) +
		       (leaves_neighbours(layout, busy, from, to) ? 0 : worthwhile);
		if (cost < best_cost && !loses_its_cache(layout, busy, home, away)) {
			best = to;
			best_cost = cost - AT_EPSILON;
		}
	}
	if (best != from)
		at_take_domain(layout, busy, &layout->domains[best]);
}

static bool cores_are_scarce(const struct at_layout *layout)
{
	unsigned int free = 0, size = 0;

	for (unsigned int i = 0; i < layout->nr_domains; i++) {
		free += layout->domains[i].free;
		size += layout->domains[i].size;
	}
	return free < SCARCE * size;
}

/*
 * The pool comes last, so that it never costs a busy workload a core that it needs. On a machine
 * that is nearly full it does not chase the odd free core, which it would soon lose again.
 */
void at_layout_claim_pool(struct at_layout *layout)
{
	struct at_busy *pool = &layout->pool;

	for (unsigned int i = 0; i < layout->nr_domains; i++)
		layout->domains[i].light_load = 0;
	if (!layout->nr_pooled)
		return;
	at_take_back(layout, pool, true);
	if (at_busy_is_short(pool) && (hwloc_bitmap_iszero(pool->had) || !cores_are_scarce(layout)))
		grow(layout, pool);
	spread(layout, pool, INFINITY);
}

void at_layout_claim(struct at_layout *layout)
{
	struct at_busy *const first = layout->busy, *const end = first + layout->nr_busy;

	for (struct at_busy *busy = first; busy < end; busy++)
		at_take_back(layout, busy, false);
	for (struct at_busy *busy = first; busy < end; busy++)
		if (at_busy_is_short(busy))
			at_take_back(layout, busy, true);
	grow_best_way(layout);
	for (struct at_busy *busy = first; busy < end; busy++)
		if (!at_busy_is_short(busy) && at_busy_is_scattered(layout, busy))
			gather(layout, busy);
	/* The smallest first: of two neighbours, it has less to lose. */
	for (size_t i = layout->nr_busy; i--;)
		spread(layout, &layout->busy[i], AT_WORTHWHILE);
}
