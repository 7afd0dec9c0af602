/* SPDX-License-Identifier: GPL-2.0 */
/* How a workload's recent work divides among the sets of CPUs, or nodes, that it is allowed. */
#ifndef AT_SHARES_H
#define AT_SHARES_H

#include <hwloc.h>

struct at_share {
	hwloc_bitmap_t set;
	double work;
};

/* Start it zeroed. */
struct at_shares {
	struct at_share *items; /* no two with the same set */
	size_t count;
};

void at_shares_add(struct at_shares *shares, hwloc_const_bitmap_t set, double work);

/*
 * The union of the sets, less those where next to nothing is done, such as a pod's sandbox. With
 * no work at all, every set counts. Returns a new bitmap, or NULL if that leaves no restriction,
 * and empties @shares.
 */
hwloc_bitmap_t at_shares_reduce(struct at_shares *shares);

#endif
