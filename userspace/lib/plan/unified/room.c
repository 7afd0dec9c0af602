// SPDX-License-Identifier: GPL-2.0
/*
 * Hands each domain's spare cores to its workloads, as room for bursts. They are apportioned to the
 * loads by Webster's method, which is the paper's scaling factor in whole cores that add up.
 */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "steps.h"

#define UNFAIR 1.5 /* times the room per load, before a mask that would stay as it is changes */
#define AMPLE 4.0 /* CPUs per load, past which more room is not worth a change */
#define NOTABLE 0.25 /* the least growth of a mask that is worth a change */
#define MIN_WEIGHT 0.01
#define QUIET_POOL 0.25 /* load per CPU */
#define SILENT_POOL 0.02 /* CPUs */

/* The workloads of one domain. */
struct owners {
	struct at_domain *domain;
	struct at_busy **list;
	unsigned int count;
};

static int compare_owners(const void *left, const void *right)
{
	const struct at_busy *a = *(struct at_busy *const *)left;
	const struct at_busy *b = *(struct at_busy *const *)right;

	if (!a->request || !b->request)
		return !a->request - !b->request;
	return (a > b) - (a < b);
}

/* Lists each owner once, in the order of at_layout.busy and with the pool last. */
static void list_owners(const struct at_layout *layout, struct owners *owners)
{
	unsigned int count = 0;

	at_for_each_core(core, layout, owners->domain)
		if (core->owner)
			owners->list[count++] = core->owner;
	qsort(owners->list, count, sizeof(*owners->list), compare_owners);
	owners->count = 0;
	for (unsigned int i = 0; i < count; i++)
		if (!i || owners->list[i] != owners->list[i - 1])
			owners->list[owners->count++] = owners->list[i];
}

static bool may_have_more(const struct at_layout *layout, const struct at_busy *busy)
{
	return busy->request || busy->nr_cores < layout->nr_pooled;
}

static void give_spare(struct at_layout *layout, struct at_layout_core *core, struct at_busy *busy)
{
	core->spare = true;
	at_core_give(layout, core, busy);
}

static void keep_room(struct at_layout *layout, const struct owners *owners, struct at_busy *busy)
{
	at_for_each_core(core, layout, owners->domain)
		if (!core->owner && !core->nr_users && at_core_in(layout, core, busy->had) &&
		    may_have_more(layout, busy))
			give_spare(layout, core, busy);
}

/* CPUs per load, halfway to one core more (@step 1) or one fewer (@step -1). */
static double comfort(const struct at_busy *busy, int step)
{
	double width = (double)busy->nr_cpus / busy->nr_cores;

	return (busy->nr_cpus + step * width / 2) / fmax(busy->load, MIN_WEIGHT);
}

/* A core that nobody has, else the last spare one of whoever would miss it least. */
static struct at_layout_core *best_for(const struct at_layout *layout, const struct owners *owners,
				       const struct at_busy *taker)
{
	struct at_layout_core *best = NULL;

	at_for_each_core(core, layout, owners->domain) {
		if (core->owner == taker || !at_core_width(core, taker->allowed))
			continue;
		if (!core->nr_users)
			return core;
		if (core->spare && (!best || core->owner == best->owner ||
				    comfort(core->owner, -1) > comfort(best->owner, -1)))
			best = core;
	}
	return best;
}

/*
 * How much @core adds to the sum of CPUs squared over load, which Webster's method minimises. As
 * every move must lower that sum, cores cannot go round in circles, however their widths differ.
 */
static double burden(const struct at_layout_core *core, const struct at_busy *busy)
{
	double width = at_core_width(core, busy->allowed);
	double others = busy->nr_cpus - (core->owner == busy ? width : 0);

	return width * (others + width / 2) / fmax(busy->load, MIN_WEIGHT);
}

static bool worth_taking(const struct owners *owners, const struct at_busy *taker,
			 const struct at_layout_core *core)
{
	bool changing = !hwloc_bitmap_isincluded(taker->has, taker->had);

	if (!core->owner)
		return changing || !taker->request ||
		       owners->domain->free >= NOTABLE * taker->nr_cpus;
	if (changing)
		return burden(core, core->owner) > burden(core, taker) * (1 + AT_EPSILON);
	return comfort(taker, 1) < AMPLE &&
	       burden(core, core->owner) > burden(core, taker) * UNFAIR;
}

static bool has_spare_cores(const struct at_layout *layout, const struct at_domain *domain)
{
	at_for_each_core(core, layout, domain)
		if (core->spare || !core->nr_users)
			return true;
	return false;
}

/* The neediest workload takes a core, again and again; one that finds none leaves the list. */
static void apportion(struct at_layout *layout, struct owners *owners)
{
	while (owners->count) {
		struct at_busy **taker = owners->list;
		struct at_layout_core *core;

		for (unsigned int i = 1; i < owners->count; i++)
			if (comfort(owners->list[i], 1) < comfort(*taker, 1))
				taker = &owners->list[i];
		core = may_have_more(layout, *taker) ? best_for(layout, owners, *taker) : NULL;
		if (core && worth_taking(owners, *taker, core))
			give_spare(layout, core, *taker);
		else
			memmove(taker, taker + 1,
				(owners->list + --owners->count - taker) * sizeof(*taker));
	}
}

static bool is_cold(const struct at_layout *layout, const struct at_layout_core *core)
{
	return core->owner && core->nr_users == 1 && !core->owner->allowed &&
	       !at_core_in(layout, core, core->owner->had);
}

static void swap_owners(struct at_layout *layout, struct at_layout_core *a,
			struct at_layout_core *b)
{
	struct at_busy *a_owner = a->owner, *b_owner = b->owner;
	bool a_spare = a->spare;

	at_core_give(layout, a, NULL);
	at_core_give(layout, b, NULL);
	a->spare = b->spare;
	b->spare = a_spare;
	at_core_give(layout, a, b_owner);
	at_core_give(layout, b, a_owner);
}

/* Sorts the newly given cores by owner, as adjacent cores often share an L2 or a die. */
static void defragment(struct at_layout *layout, const struct at_domain *domain)
{
	at_for_each_core(core, layout, domain) {
		struct at_layout_core *first = core;

		if (!is_cold(layout, core))
			continue;
		for (struct at_layout_core *next = core + 1; next < layout->cores + domain->end;
		     next++)
			if (next->owner && next->width == core->width &&
			    compare_owners(&next->owner, &first->owner) < 0 &&
			    is_cold(layout, next))
				first = next;
		if (first != core)
			swap_owners(layout, core, first);
	}
}

/*
 * A workload that has an LLC to itself but for the pool, and little room, is lent the pool's
 * cores too: next to nothing runs there.
 */
static void lend_pool(struct at_layout *layout, struct owners *owners)
{
	const struct at_busy *pool = &layout->pool;
	bool shared = layout->nr_pooled > pool->nr_cores, cramped;
	struct at_busy *busy;

	list_owners(layout, owners);
	if (owners->count != 2 || owners->list[1] != pool ||
	    pool->load >= (shared ? QUIET_POOL * pool->nr_cpus : SILENT_POOL))
		return;
	busy = owners->list[0];
	cramped = busy->nr_cores == 1 || (shared && busy->nr_cpus < 2 * busy->load);
	at_for_each_core(core, layout, owners->domain)
		if (core->owner == pool && at_core_width(core, busy->allowed) &&
		    (cramped || at_core_in(layout, core, busy->had)))
			at_core_join(layout, core, busy);
}

void at_layout_give_room(struct at_layout *layout)
{
	struct owners owners = { .list = at_calloc(layout->nr_cores, sizeof(*owners.list)) };
	struct at_domain *const end = layout->domains + layout->nr_domains;

	for (owners.domain = layout->domains; owners.domain < end; owners.domain++) {
		list_owners(layout, &owners);
		for (unsigned int i = 0; i < owners.count; i++)
			keep_room(layout, &owners, owners.list[i]);
	}
	for (owners.domain = layout->domains; owners.domain < end; owners.domain++) {
		list_owners(layout, &owners);
		if (has_spare_cores(layout, owners.domain))
			apportion(layout, &owners);
		defragment(layout, owners.domain);
	}
	for (owners.domain = layout->domains; owners.domain < end; owners.domain++)
		lend_pool(layout, &owners);
	free(owners.list);
}
