/* SPDX-License-Identifier: GPL-2.0 */
/* Who is behind the wakeup that is under way, and a sample of which entries wake each other. */
#ifndef AT_WAKEUPS_SAMPLE_H
#define AT_WAKEUPS_SAMPLE_H

#include "task.h"

/* For the tracepoint softirq_raise. */
void at_on_softirq_raise(void *data, unsigned int number);

/* Is it the current task's doing, and do its record and its present run show that it will sleep? */
bool at_waker_is_brief(void);

/* Is it the work of one of this CPU's own kernel threads, which sleep when it is done? */
bool at_waker_is_passing(void);

void at_sample_take(const struct at_entry *wakee);

/* A task of @wakee is being woken. */
static __always_inline void at_sample_wakeup(const struct at_entry *wakee)
{
	if (unlikely(--at_this_cpu()->wakeups_to_skip < 0))
		at_sample_take(wakee);
}

/* False if every pair in the record of @cpu has a rate of 0. */
bool at_sample_is_recent(int cpu);
struct at_pair at_sample_read(int cpu, unsigned int index);

/* Counts @wakeups at @now, in jiffies. A new pair takes the place of the quietest. */
void at_pairs_count(struct at_pair pairs[AT_NR_PAIRS], u64 waker, u64 wakee, u32 wakeups,
		    unsigned long now);

/* The wakeups in the second up to @now, taking each second's as evenly spread. */
u32 at_pair_rate(const struct at_pair *pair, unsigned long now);

#endif
