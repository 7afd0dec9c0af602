// SPDX-License-Identifier: GPL-2.0
#include "shares.h"

#include <stdlib.h>
#include <uapi/affinity_tailor.h>

#include "lib/machine/mask.h"

/* Sets may be left out while together they hold less than this much of the work, */
#define MINOR_WORK 0.05
/* and each is this much less busy than the busiest, CPU for CPU. So 32 equal parts all count. */
#define MINOR_DENSITY 0.25

void at_shares_add(struct at_shares *shares, hwloc_const_bitmap_t set, double work)
{
	for (size_t i = 0; i < shares->count; i++) {
		if (hwloc_bitmap_isequal(shares->items[i].set, set)) {
			shares->items[i].work += work;
			return;
		}
	}
	if (hwloc_bitmap_iszero(set))
		return;
	shares->items = at_grow(shares->items, shares->count, sizeof(*shares->items));
	shares->items[shares->count++] = (struct at_share){ at_mask_dup(set), work };
}

static double density(const struct at_share *share)
{
	const int size = hwloc_bitmap_weight(share->set);

	return share->work / (size < 0 ? AT_MAX_CPUS : size);
}

static int compare_density(const void *left, const void *right)
{
	return (density(left) > density(right)) - (density(left) < density(right));
}

static void add_major_sets(struct at_shares *shares, hwloc_bitmap_t major)
{
	double total = 0, left_out = 0, densest;

	qsort(shares->items, shares->count, sizeof(*shares->items), compare_density);
	densest = density(&shares->items[shares->count - 1]);
	for (size_t i = 0; i < shares->count; i++)
		total += shares->items[i].work;
	for (size_t i = 0; i < shares->count; i++) {
		const struct at_share *share = &shares->items[i];

		if (left_out + share->work < MINOR_WORK * total &&
		    density(share) < MINOR_DENSITY * densest)
			left_out += share->work;
		else
			hwloc_bitmap_or(major, major, share->set);
	}
}

hwloc_bitmap_t at_shares_reduce(struct at_shares *shares)
{
	hwloc_bitmap_t major;

	if (!shares->count)
		return NULL;
	major = at_mask_new();
	add_major_sets(shares, major);
	for (size_t i = 0; i < shares->count; i++)
		hwloc_bitmap_free(shares->items[i].set);
	free(shares->items);
	*shares = (struct at_shares){};
	if (!hwloc_bitmap_isfull(major))
		return major;
	hwloc_bitmap_free(major);
	return NULL;
}
