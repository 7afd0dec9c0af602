/* SPDX-License-Identifier: GPL-2.0 */
/* At which ticks to search for a way out of a CPU's queue. */
#ifndef AT_RELIEF_H
#define AT_RELIEF_H

#include <linux/hash.h>
#include <linux/kernel.h>

/**
 * struct at_relief - one CPU's wait; all zeroes while it has no queue
 * @ticks: that the queue has lasted since the last search
 * @searches: made since the queue began
 */
struct at_relief {
	unsigned int ticks;
	unsigned int searches;
};

/**
 * at_relief_is_due() - count a tick at which the CPU has a queue
 * @relief: the CPU's wait
 * @limit: the ticks before the first search, and the mean between later ones
 *
 * Only the running task can be moved, and queued tasks take turns at a steady beat. Searches at a
 * steady beat too could meet the same pinned task every time, so the later waits vary.
 *
 * Return: true from then on, until at_relief_searched().
 */
static inline bool at_relief_is_due(struct at_relief *relief, unsigned int limit)
{
	unsigned int wait = limit;

	if (relief->searches)
		wait = limit / 2 + 1 + reciprocal_scale(hash_32(relief->searches, 32), limit);
	return ++relief->ticks >= wait;
}

/* A search has been made. */
static inline void at_relief_searched(struct at_relief *relief)
{
	relief->ticks = 0;
	relief->searches++;
}

/* The CPU has no queue. */
static inline void at_relief_reset(struct at_relief *relief)
{
	if (relief->ticks || relief->searches)
		*relief = (struct at_relief){};
}

#endif
