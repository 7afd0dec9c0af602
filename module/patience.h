/* SPDX-License-Identifier: GPL-2.0 */
/* At which ticks to search for a way out of a CPU's queue. */
#ifndef AT_PATIENCE_H
#define AT_PATIENCE_H

#include <linux/hash.h>
#include <linux/kernel.h>

/**
 * struct at_patience - one CPU's wait; all zeroes while it has no queue
 * @ticks: that the queue has lasted since the last search
 * @searches: made since the queue began
 */
struct at_patience {
	unsigned int ticks;
	unsigned int searches;
};

/**
 * at_patience_runs_out() - count a tick at which the CPU has a queue
 * @patience: the CPU's wait
 * @limit: the ticks before the first search, and the mean between later ones
 *
 * Only the running task can be moved, and queued tasks take turns at a steady beat. Searches at a
 * steady beat too could meet the same pinned task every time, so the later waits vary.
 *
 * Return: true from then on, until at_patience_renew().
 */
static inline bool at_patience_runs_out(struct at_patience *patience, unsigned int limit)
{
	unsigned int wait = limit;

	if (patience->searches)
		wait = limit / 2 + 1 + reciprocal_scale(hash_32(patience->searches, 32), limit);
	return ++patience->ticks >= wait;
}

/* A search has been made. */
static inline void at_patience_renew(struct at_patience *patience)
{
	patience->ticks = 0;
	patience->searches++;
}

/* The CPU has no queue. */
static inline void at_patience_reset(struct at_patience *patience)
{
	if (patience->ticks || patience->searches)
		*patience = (struct at_patience){};
}

#endif
