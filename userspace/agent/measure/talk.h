/* SPDX-License-Identifier: GPL-2.0 */
/* Which pairs of workloads talk: they keep waking each other, often for the CPU time they use. */
#ifndef AT_TALK_H
#define AT_TALK_H

#include "lib/kernel/wakeups.h"
#include "workloads.h"

struct at_talk_pair {
	uint64_t ids[2]; /* of the cgroups, the lower first */
	double latest[2]; /* wakeups a second by each of the other */
	double wakeups; /* their sum, smoothed, from when they last talked */
	double strength; /* round trips a second, likewise */
	unsigned int evidence; /* ticks: gained while they talk, and lost while they do not */
	unsigned int quiet; /* ticks since they were last found to talk */
	bool talking;
};

/* Start it zeroed. */
struct at_talk {
	struct at_talk_pair *pairs; /* in order of IDs */
	size_t count;
};

/*
 * Takes in the module's latest @wakeups, one tick after the last. A pair counts as talking after a
 * few ticks of it, and until it has been quiet for shrink-delay.
 */
void at_talk_update(struct at_talk *talk, const struct at_wakeups *wakeups,
		    const struct at_workloads *workloads, const struct at_config *config);
void at_talk_free(struct at_talk *talk);

#endif
