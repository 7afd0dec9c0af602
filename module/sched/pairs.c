// SPDX-License-Identifier: GPL-2.0
#include "pairs.h"

#include <linux/limits.h>
#include <linux/param.h>

u32 at_pair_rate(const struct at_pair *pair, unsigned long now)
{
	const unsigned long age = now / HZ - pair->second, rest = HZ - now % HZ;

	if (age > 1)
		return 0;
	return age ? pair->count * rest / HZ : pair->count + pair->before * rest / HZ;
}

static struct at_pair *find(struct at_pair *pairs, u64 waker, u64 wakee, unsigned long now)
{
	struct at_pair *pair, *quietest = pairs;
	u32 least = U32_MAX;

	for (pair = pairs; pair < pairs + AT_NR_PAIRS; pair++) {
		if (pair->waker == waker && pair->wakee == wakee)
			return pair;
	}
	for (pair = pairs; least && pair < pairs + AT_NR_PAIRS; pair++) {
		const u32 rate = at_pair_rate(pair, now);

		if (rate < least) {
			least = rate;
			quietest = pair;
		}
	}
	*quietest = (struct at_pair){ .waker = waker, .wakee = wakee };
	return quietest;
}

void at_pairs_count(struct at_pair pairs[AT_NR_PAIRS], u64 waker, u64 wakee, u32 wakeups,
		    unsigned long now)
{
	struct at_pair *pair = find(pairs, waker, wakee, now);
	const unsigned long second = now / HZ;

	if (pair->second != second) {
		pair->before = pair->second + 1 == second ? pair->count : 0;
		pair->count = 0;
		pair->second = second;
	}
	pair->count += wakeups;
}
