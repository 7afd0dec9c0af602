// SPDX-License-Identifier: GPL-2.0
#include "choose.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

/*
 * These are in load per CPU. Services first touch their memory wherever they start, so a strict
 * preference for its node would fill that node to the brim while the others stood empty.
 */
#define REMOTE_MEMORY 0.5
#define WARM_CACHE 0.125
#define SMALL_CACHE 0.001 /* only breaks ties, for the largest workloads, which choose first */

static void widen(const struct at_layout *layout, struct at_span *span, unsigned int first,
		  unsigned int next)
{
	while (layout->domains[first].scope[span->reach] !=
	       layout->domains[next].scope[span->reach])
		span->reach++;
	span->nr_domains++;
}

struct at_span at_span_of(const struct at_layout *layout, hwloc_const_bitmap_t cores)
{
	struct at_span span = { AT_REACH_NODE, 0 };
	int first = hwloc_bitmap_first(cores);

	for (int i = first; i >= 0;) {
		unsigned int domain = layout->cores[i].domain;

		widen(layout, &span, layout->cores[first].domain, domain);
		i = hwloc_bitmap_next(cores, (int)layout->domains[domain].end - 1);
	}
	return first < 0 ? (struct at_span){ AT_REACH_NONE, 0 } : span;
}

bool at_span_is_narrower(struct at_span a, struct at_span b)
{
	return a.reach != b.reach ? a.reach < b.reach : a.nr_domains < b.nr_domains;
}

bool at_busy_is_scattered(const struct at_layout *layout, const struct at_busy *busy)
{
	return busy->nr_cpus && at_span_is_narrower(busy->ideal, at_span_of(layout, busy->has));
}

void at_offer_cores(struct at_layout *layout, const struct at_busy *busy, at_core_test test)
{
	memset(layout->offer, 0, layout->nr_domains * sizeof(*layout->offer));
	for (struct at_layout_core *core = layout->cores; core < layout->cores + layout->nr_cores;
	     core++)
		if (!test || test(layout, core, busy))
			layout->offer[core->domain] += at_core_width(core, busy->allowed);
}

void at_offer_everything(struct at_layout *layout, const struct at_busy *busy)
{
	if (busy->allowed) {
		at_offer_cores(layout, busy, NULL);
		return;
	}
	for (unsigned int i = 0; i < layout->nr_domains; i++)
		layout->offer[i] = layout->domains[i].size;
}

static bool is_free_or_own(AT_UNUSED const struct at_layout *layout,
			   const struct at_layout_core *core, const struct at_busy *busy)
{
	return !core->owner || core->owner == busy;
}

void at_offer_free(struct at_layout *layout, const struct at_busy *busy)
{
	if (busy->allowed) {
		at_offer_cores(layout, busy, is_free_or_own);
		return;
	}
	for (unsigned int i = 0; i < layout->nr_domains; i++)
		layout->offer[i] = layout->domains[i].free;
	at_for_each_bit(i, busy->has)
		layout->offer[layout->cores[i].domain] += layout->cores[i].width;
}

/* The load per CPU that the other nodes under the same LLC put on it. */
static double sibling_load(const struct at_layout *layout, const struct at_domain *domain)
{
	double load = 0, size = 0;

	if (domain->llc_end - domain->llc_first == 1)
		return 0;
	for (unsigned int i = domain->llc_first; i < domain->llc_end; i++) {
		const struct at_domain *sibling = &layout->domains[i];

		load += sibling == domain ? 0 : sibling->load + sibling->light_load;
		size += sibling->size;
	}
	return load / size;
}

double at_domain_cost(const struct at_layout *layout, const struct at_domain *domain,
		      const struct at_busy *busy)
{
	bool remote =
		busy->memory_node >= 0 && !hwloc_bitmap_isset(domain->nodes, busy->memory_node);
	double load = domain->load + domain->light_load + MIN(busy->load, domain->size);

	return load / domain->size + sibling_load(layout, domain) + (remote ? REMOTE_MEMORY : 0) +
	       (busy->request ? SMALL_CACHE * (1 - domain->cache) : 0);
}

static void price_domains(struct at_layout *layout, const struct at_busy *busy)
{
	unsigned int warm = layout->nr_domains;

	for (unsigned int i = 0; i < layout->nr_domains; i++)
		layout->cost[i] = layout->tight ? layout->offer[i] :
						  at_domain_cost(layout, &layout->domains[i], busy);
	at_for_each_bit(i, busy->has) {
		const struct at_layout_core *core = &layout->cores[i];

		layout->cost[core->domain] -=
			at_core_share(core, busy) / layout->domains[core->domain].size;
	}
	at_for_each_bit(i, busy->had) {
		if (layout->cores[i].domain != warm)
			layout->cost[layout->cores[i].domain] -= WARM_CACHE;
		warm = layout->cores[i].domain;
	}
}

/* The larger offer first, then the cheaper domain. */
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

/* Lists the domains from @first to @end that offer anything, and returns how many there are. */
static unsigned int list_offers(const struct at_layout *layout, unsigned int first,
				unsigned int end, unsigned int *domains)
{
	unsigned int count = 0;

	for (unsigned int i = first; i < end; i++)
		if (layout->offer[i])
			domains[count++] = i;
	return count;
}

/* The position of the cheapest of @domains that offers @size CPUs, or -1. */
static int cheapest(const struct at_layout *layout, const unsigned int *domains, unsigned int count,
		    double size)
{
	int best = -1;

	for (unsigned int i = 0; i < count; i++)
		if (layout->offer[domains[i]] >= size - AT_EPSILON &&
		    (best < 0 ||
		     layout->cost[domains[i]] < layout->cost[domains[best]] - AT_EPSILON))
			best = (int)i;
	return best;
}

/*
 * Puts the fewest domains from @first to @end that hold @size at the front of @layout->order: the
 * largest offers, and for the rest the cheapest domain that will do. Returns how many, or 0.
 */
static unsigned int fewest_domains(struct at_layout *layout, unsigned int first, unsigned int end,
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

static unsigned int end_of_scope(const struct at_layout *layout, unsigned int first,
				 enum at_reach reach)
{
	unsigned int end = first;

	while (end < layout->nr_domains &&
	       layout->domains[end].scope[reach] == layout->domains[first].scope[reach])
		end++;
	return end;
}

static bool choose_within(struct at_layout *layout, double size, enum at_reach reach)
{
	struct at_choice *choice = &layout->choice;
	double best_cost = 0;

	for (unsigned int first = 0, end; first < layout->nr_domains; first = end) {
		struct at_span span = { .reach = reach };
		double cost = 0;

		end = end_of_scope(layout, first, reach);
		span.nr_domains = fewest_domains(layout, first, end, size);
		if (!span.nr_domains || at_span_is_narrower(choice->span, span))
			continue;
		for (unsigned int i = 0; i < span.nr_domains; i++)
			cost += layout->cost[layout->order[i]];
		if (at_span_is_narrower(span, choice->span) || cost < best_cost - AT_EPSILON) {
			memcpy(choice->domains, layout->order,
			       span.nr_domains * sizeof(*choice->domains));
			choice->span = span;
			best_cost = cost;
		}
	}
	return choice->span.reach != AT_REACH_NONE;
}

static bool domains_hold(const struct at_layout *layout, const unsigned int *domains,
			 unsigned int count, const struct at_busy *busy)
{
	unsigned int total = 0;

	for (unsigned int i = 0; i < count; i++)
		total += layout->offer[domains[i]];
	return total >= busy->size - AT_EPSILON;
}

/*
 * In order of preference:
 * 1. The narrowest reach, as remote memory costs more than a second cache.
 * 2. The fewest domains.
 * 3. The least loaded domains, which leaves the most room for bursts; with allowances for the node
 *    of the workload's memory and for the caches that it has warmed.
 */
bool at_choose_best(struct at_layout *layout, const struct at_busy *busy)
{
	struct at_choice *choice = &layout->choice;
	unsigned int count = list_offers(layout, 0, layout->nr_domains, layout->order);
	int single;

	choice->span = (struct at_span){ AT_REACH_NONE, 0 };
	if (!domains_hold(layout, layout->order, count, busy))
		return false;
	price_domains(layout, busy);
	single = cheapest(layout, layout->order, count, busy->size);
	if (single >= 0) {
		choice->domains[0] = layout->order[single];
		choice->span = (struct at_span){ AT_REACH_NODE, 1 };
		return true;
	}
	return choose_within(layout, busy->size, AT_REACH_NODE) ||
	       choose_within(layout, busy->size, AT_REACH_PACKAGE) ||
	       choose_within(layout, busy->size, AT_REACH_MACHINE);
}

static bool finish_choice(struct at_layout *layout, const struct at_busy *busy, unsigned int count)
{
	struct at_choice *choice = &layout->choice;

	if (count > 1) {
		price_domains(layout, busy);
		qsort_r(choice->domains, count, sizeof(*choice->domains), compare_offers, layout);
	}
	choice->span = (struct at_span){ count ? AT_REACH_NODE : AT_REACH_NONE, 0 };
	for (unsigned int i = 0; i < count; i++)
		widen(layout, &choice->span, choice->domains[0], choice->domains[i]);
	return domains_hold(layout, choice->domains, count, busy);
}

bool at_choose_around(struct at_layout *layout, const struct at_busy *busy,
		      hwloc_const_bitmap_t cores)
{
	unsigned int *domains = layout->choice.domains, count = 0;

	at_for_each_bit(i, cores)
		if (!count || domains[count - 1] != layout->cores[i].domain)
			domains[count++] = layout->cores[i].domain;
	return finish_choice(layout, busy, count);
}

bool at_choose_anywhere(struct at_layout *layout, const struct at_busy *busy)
{
	return finish_choice(layout, busy,
			     list_offers(layout, 0, layout->nr_domains, layout->choice.domains));
}
