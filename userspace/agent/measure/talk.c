// SPDX-License-Identifier: GPL-2.0
#include "talk.h"

#include <math.h>
#include <stdlib.h>
#include <uapi/affinity_tailor.h>

/*
 * Each direction must reach all three: wakeups a second; wakeups for each second of the busier
 * one's CPU time; and a share of all of that one's wakeups. The first is more than one of the
 * module's samples stands for, and the second is low enough for the slowest CPU. The third has no
 * unit, so it tells talk from background noise on the fastest.
 */
#define MIN_RATE 12
#define MIN_PER_CPU_SECOND 8
#define MIN_SHARE 0.04

/*
 * A saturated server never sleeps, so its callers cannot wake it and only its answers show. These
 * count alone if they are most of the caller's wakeups, and the caller works on them, as the reader
 * of a log hardly does.
 */
#define SATURATED_CPUS 0.9
#define SATURATED_WAKEUPS 0.25 /* of those that it causes */
#define CALLER_WAKEUPS 0.5
#define CALLER_USE 0.1 /* of the server's */

/* A pair that talks goes on counting at this much of the threshold. */
#define STAY 0.5
/* Ticks of evidence that start talk. */
#define ENOUGH 3
#define SMOOTHING 0.25

static void add_wakeup(struct at_talk *talk, const struct at_wakeup *wakeup)
{
	const bool reversed = wakeup->waker > wakeup->woken;
	struct at_talk_pair pair = {};

	pair.ids[reversed] = wakeup->waker;
	pair.ids[!reversed] = wakeup->woken;
	pair.latest[reversed] = wakeup->rate;
	talk->pairs = at_grow(talk->pairs, talk->count, sizeof(pair));
	talk->pairs[talk->count++] = pair;
}

static int compare_ids(const struct at_talk_pair *a, const struct at_talk_pair *b)
{
	const int side = a->ids[0] == b->ids[0];

	return (a->ids[side] > b->ids[side]) - (a->ids[side] < b->ids[side]);
}

static bool has_past(const struct at_talk_pair *pair)
{
	return pair->talking || pair->evidence > 0;
}

static int compare_pairs(const void *left, const void *right)
{
	return compare_ids(left, right) ?: has_past(right) - has_past(left);
}

/* Folds each pair's new wakeups into its first record, which is the old one if there is one. */
static void merge(struct at_talk *talk)
{
	size_t last = 0;

	if (!talk->count)
		return;
	qsort(talk->pairs, talk->count, sizeof(*talk->pairs), compare_pairs);
	for (size_t i = 1; i < talk->count; i++) {
		if (compare_ids(&talk->pairs[last], &talk->pairs[i])) {
			talk->pairs[++last] = talk->pairs[i];
			continue;
		}
		talk->pairs[last].latest[0] += talk->pairs[i].latest[0];
		talk->pairs[last].latest[1] += talk->pairs[i].latest[1];
	}
	talk->count = last + 1;
}

/* The module counts over a fixed window, but only while both have masks, which may be less. */
static void scale_to_window(struct at_talk_pair *pair, double counted_seconds)
{
	const double covered = fmin(counted_seconds * 1000 / AT_WAKEUP_WINDOW_MS, 1);

	pair->latest[0] /= covered;
	pair->latest[1] /= covered;
}

static double threshold(const struct at_workload_state *a, const struct at_workload_state *b)
{
	const struct at_workload_state *busier = a->use > b->use ? a : b;

	return fmax(fmax(MIN_RATE, MIN_PER_CPU_SECOND * busier->use),
		    MIN_SHARE * busier->outcome.wakeups);
}

static bool are_answers(double rate, const struct at_workload_state *server,
			const struct at_workload_state *caller)
{
	return server->use >= SATURATED_CPUS &&
	       server->outcome.wakeups < SATURATED_WAKEUPS * rate &&
	       rate >= CALLER_WAKEUPS * caller->outcome.wakeups &&
	       caller->use >= CALLER_USE * server->use;
}

static double round_trips(const struct at_talk_pair *pair, const struct at_workload_state *a,
			  const struct at_workload_state *b)
{
	if (are_answers(pair->latest[0], a, b) || are_answers(pair->latest[1], b, a))
		return fmax(pair->latest[0], pair->latest[1]);
	return fmin(pair->latest[0], pair->latest[1]);
}

static void weigh(struct at_talk_pair *pair, double trips, double needed,
		  const struct at_config *config)
{
	const bool loud = trips >= needed * (pair->talking ? STAY : 1);
	const double gain = has_past(pair) ? SMOOTHING : 1;

	if (loud) {
		pair->strength += (trips - pair->strength) * gain;
		pair->wakeups += (pair->latest[0] + pair->latest[1] - pair->wakeups) * gain;
	}
	if (loud && pair->evidence < ENOUGH)
		pair->evidence++;
	else if (!loud && pair->evidence)
		pair->evidence--;
	pair->quiet = loud && pair->evidence > ENOUGH / 2 ? 0 : pair->quiet + 1;
	if (pair->evidence == ENOUGH)
		pair->talking = true;
	else if (pair->quiet >= ENOUGH &&
		 at_config_seconds(config, pair->quiet) >= at_config_shrink_delay(config))
		pair->talking = false;
}

void at_talk_update(struct at_talk *talk, const struct at_wakeups *wakeups,
		    const struct at_workloads *workloads, const struct at_config *config)
{
	const double now = workloads->metering.clock(), interval = at_config_seconds(config, 1);
	size_t kept = 0;

	for (size_t i = 0; i < wakeups->count; i++)
		add_wakeup(talk, &wakeups->items[i]);
	merge(talk);
	for (size_t i = 0; i < talk->count; i++) {
		struct at_talk_pair pair = talk->pairs[i];
		const struct at_workload_state *a = at_workloads_find(workloads, pair.ids[0]);
		const struct at_workload_state *b = at_workloads_find(workloads, pair.ids[1]);

		if (!a || !b || a == b)
			continue;
		scale_to_window(&pair, fmax(now - fmax(a->unmasked_at, b->unmasked_at), interval));
		weigh(&pair, round_trips(&pair, a, b), threshold(a, b), config);
		pair.latest[0] = pair.latest[1] = 0;
		if (has_past(&pair))
			talk->pairs[kept++] = pair;
	}
	talk->count = kept;
}

void at_talk_free(struct at_talk *talk)
{
	free(talk->pairs);
	*talk = (struct at_talk){};
}
