// SPDX-License-Identifier: GPL-2.0
#include "take.h"

#include <stdlib.h>

#include "choose.h"

/* What it costs to take a core, cheapest first. */
enum price {
	PRICE_OWN, /* the workload alone had it */
	PRICE_OWN_LENT, /* it and light workloads had it */
	PRICE_CONTESTED, /* it and another busy workload had it */
	PRICE_UNUSED,
	PRICE_ROOM, /* another had it, and can spare it */
	PRICE_POOL, /* light workloads will have to move */
	PRICE_FORCE, /* its owner will be left short */
	PRICE_NEVER,
};

/* A narrower cpuset leaves fewer places to go, and one core is the easiest to share. */
static bool outranks(const struct at_layout *layout, const struct at_busy *busy,
		     const struct at_busy *other)
{
	if (!busy->request || other < busy)
		return false;
	return other->nr_allowed > busy->nr_allowed ||
	       (other->size <= layout->widest && busy->size > layout->widest);
}

static enum price price_of(const struct at_layout *layout, const struct at_layout_core *core,
			   const struct at_busy *busy)
{
	bool pooled;

	if (core->owner == busy || !at_core_width(core, busy->allowed))
		return PRICE_NEVER;
	if (core->owner)
		return outranks(layout, busy, core->owner) ? PRICE_FORCE : PRICE_NEVER;
	pooled = at_core_in(layout, core, layout->pool.had);
	if (!at_core_in(layout, core, busy->had))
		return pooled ? PRICE_POOL : core->nr_had ? PRICE_ROOM : PRICE_UNUSED;
	if (core->nr_had > (busy->request ? 1 : 0))
		return PRICE_CONTESTED;
	return pooled && busy->request ? PRICE_OWN_LENT : PRICE_OWN;
}

static void take_at_price(struct at_layout *layout, struct at_busy *busy,
			  const struct at_domain *domain, enum price price)
{
	/* A domain can have thousands of cores, and the cheap ones are all among those it had. */
	hwloc_const_bitmap_t among = price <= PRICE_CONTESTED ? busy->had : NULL;

	for (int i = (int)domain->first - 1; at_busy_is_short(busy);) {
		i = among ? hwloc_bitmap_next(among, i) : i + 1;
		if (i < 0 || i >= (int)domain->end || (!domain->free && price < PRICE_FORCE))
			return;
		if (price_of(layout, &layout->cores[i], busy) == price)
			at_core_give(layout, &layout->cores[i], busy);
	}
}

/* Fills the domains of the choice in turn until @busy has its size. */
static void take(struct at_layout *layout, struct at_busy *busy, enum price limit)
{
	for (unsigned int i = 0; i < layout->choice.span.nr_domains; i++)
		for (enum price price = 0; price <= limit; price++)
			take_at_price(layout, busy, &layout->domains[layout->choice.domains[i]],
				      price);
}

/* The domains in which it had most come first, so a workload that has shrunk leaves the others. */
void at_take_back(struct at_layout *layout, struct at_busy *busy, bool contested)
{
	enum price limit = contested ? PRICE_CONTESTED : PRICE_OWN_LENT;
	bool any = false;

	at_for_each_bit(i, busy->had) {
		layout->offer[layout->cores[i].domain] = 0;
		any |= price_of(layout, &layout->cores[i], busy) <= limit;
	}
	if (!any)
		return;
	at_for_each_bit(i, busy->had) {
		const struct at_layout_core *core = &layout->cores[i];

		if (core->owner == busy || price_of(layout, core, busy) <= limit)
			layout->offer[core->domain] += at_core_width(core, busy->allowed);
	}
	at_choose_around(layout, busy, busy->had);
	take(layout, busy, limit);
}

void at_take_choice(struct at_layout *layout, struct at_busy *busy)
{
	at_busy_vacate(layout, busy);
	take(layout, busy, PRICE_POOL);
}

void at_take_domain(struct at_layout *layout, struct at_busy *busy, const struct at_domain *domain)
{
	layout->choice.domains[0] = domain - layout->domains;
	layout->choice.span = (struct at_span){ AT_REACH_NODE, 1 };
	at_take_choice(layout, busy);
}

static bool can_be_forced(const struct at_layout *layout, const struct at_layout_core *core,
			  const struct at_busy *busy)
{
	return !core->owner || core->owner == busy || outranks(layout, busy, core->owner);
}

static bool had_enough(const struct at_layout *layout, const struct at_busy *busy)
{
	unsigned int total = 0;

	at_for_each_bit(i, busy->had)
		total += at_core_width(&layout->cores[i], busy->allowed);
	return total >= busy->size - AT_EPSILON;
}

/*
 * For when the free cores are too few. If even force leaves the workload short, it takes what there
 * is; but one that already gets by on shared cores does not spread out for a part of the cure.
 */
void at_take_by_force(struct at_layout *layout, struct at_busy *busy)
{
	if (!busy->allowed && busy->size <= 1)
		return; /* it outranks nobody, and not one core is free */
	at_offer_cores(layout, busy, can_be_forced);
	if (at_choose_best(layout, busy))
		at_busy_vacate(layout, busy);
	else if (had_enough(layout, busy))
		at_choose_around(layout, busy, busy->had);
	else
		at_choose_anywhere(layout, busy);
	take(layout, busy, PRICE_FORCE);
}

/* A workload that is asked to move, and how wide it was. */
struct move {
	struct at_busy *busy;
	struct at_span span;
	bool scattered;
};

/* The workload that wants room, and then those that it has lifted out of their cores. */
struct reshuffle {
	struct move *moves;
	unsigned int nr_moves;
};

/* Moving a smaller workload cools less cache, and a scattered one has little to lose. */
static bool can_be_moved(const struct at_layout *layout, const struct at_layout_core *core,
			 const struct at_busy *busy)
{
	const struct at_busy *other = core->owner;

	if (!other || other == busy)
		return true;
	return !at_busy_is_short(other) &&
	       (other->size < busy->size || at_busy_is_scattered(layout, other) ||
		other->nr_allowed > busy->nr_allowed);
}

static struct at_busy *next_to_move(const struct at_layout *layout, const struct at_busy *busy)
{
	struct at_busy *best = NULL;

	for (unsigned int i = 0; i < layout->choice.span.nr_domains; i++) {
		at_for_each_core(core, layout, &layout->domains[layout->choice.domains[i]]) {
			struct at_busy *other = core->owner;

			if (!other || other == busy || !at_core_width(core, busy->allowed) ||
			    !can_be_moved(layout, core, busy))
				continue;
			if (at_busy_is_scattered(layout, other))
				return other;
			if (!best || other->size < best->size)
				best = other;
		}
	}
	return best;
}

static void lift(struct at_layout *layout, struct reshuffle *trial, struct at_busy *busy)
{
	trial->moves[trial->nr_moves++] = (struct move){
		.busy = busy,
		.span = at_span_of(layout, busy->has),
		.scattered = at_busy_is_scattered(layout, busy),
	};
	at_busy_vacate(layout, busy);
}

static bool put_down(struct at_layout *layout, const struct move *move, bool may_widen)
{
	struct at_busy *busy = move->busy;

	at_offer_free(layout, busy);
	if (!at_choose_best(layout, busy))
		return false;
	if (at_span_is_narrower(move->span, layout->choice.span) && !(may_widen && move->scattered))
		return false;
	at_take_choice(layout, busy);
	return true;
}

static bool attempt(struct at_layout *layout, struct reshuffle *trial, struct at_busy *busy)
{
	bool growing = at_busy_is_short(busy);

	lift(layout, trial, busy);
	for (take(layout, busy, PRICE_POOL); at_busy_is_short(busy);) {
		struct at_busy *other = next_to_move(layout, busy);

		if (!other)
			return false;
		lift(layout, trial, other);
		take(layout, busy, PRICE_POOL);
	}
	for (unsigned int i = trial->nr_moves - 1; i > 0; i--)
		if (!put_down(layout, &trial->moves[i], growing))
			return false;
	return true;
}

/*
 * Gives @busy its ideal span, in the domains it has or else in the best, by moving others out.
 * Nothing changes unless all of them find a place as narrow as the one they left. Only for a
 * workload that is short may an already scattered one be scattered further.
 */
bool at_take_by_moving_others(struct at_layout *layout, struct at_busy *busy, bool at_home)
{
	struct reshuffle trial = {};
	struct at_busy **owners;
	bool done;

	at_offer_cores(layout, busy, can_be_moved);
	done = at_home ? at_choose_around(layout, busy, busy->has) : at_choose_best(layout, busy);
	if (!done || at_span_is_narrower(busy->ideal, layout->choice.span))
		return false;

	owners = at_layout_save(layout);
	trial.moves = at_calloc(layout->nr_cores + 1, sizeof(*trial.moves));

	done = attempt(layout, &trial, busy);
	if (!done)
		at_layout_restore(layout, owners);
	free(trial.moves);
	free(owners);
	return done;
}
