/* SPDX-License-Identifier: GPL-2.0 */
/* Recent wakeups between pairs of entries, in a fixed space that keeps the busiest pairs. */
#ifndef AT_PAIRS_H
#define AT_PAIRS_H

#include <linux/types.h>

#define AT_NR_PAIRS 32

/**
 * struct at_pair - the wakeups from one entry to another; all zeroes for none
 * @waker: an entry's ID
 * @wakee: another's
 * @second: of the clock, in which the last wakeup was counted
 * @count: the wakeups in that second
 * @before: those in the second before it
 */
struct at_pair {
	u64 waker;
	u64 wakee;
	unsigned long second;
	u32 count;
	u32 before;
};

/* Counts @wakeups at @now, in jiffies. A new pair takes the place of the quietest. */
void at_pairs_count(struct at_pair pairs[AT_NR_PAIRS], u64 waker, u64 wakee, u32 wakeups,
		    unsigned long now);

/* The wakeups in the second up to @now, taking each second's as evenly spread. */
u32 at_pair_rate(const struct at_pair *pair, unsigned long now);

#endif
