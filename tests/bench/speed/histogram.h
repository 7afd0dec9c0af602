/* SPDX-License-Identifier: GPL-2.0 */
/* Latencies in nanoseconds, to within 1 part in 64, from 0 to over four minutes. */
#ifndef BENCH_HISTOGRAM_H
#define BENCH_HISTOGRAM_H

#include <math.h>
#include <stdint.h>

#define HISTOGRAM_STEPS 64 /* buckets for each doubling */
#define HISTOGRAM_BUCKETS (33 * HISTOGRAM_STEPS)

struct histogram {
	uint32_t counts[HISTOGRAM_BUCKETS];
};

static inline void histogram_add(struct histogram *histogram, uint64_t ns)
{
	const int shift = __builtin_clzll(HISTOGRAM_STEPS) - __builtin_clzll(ns | HISTOGRAM_STEPS);
	const uint64_t bucket = shift * HISTOGRAM_STEPS + (ns >> shift);

	histogram->counts[bucket < HISTOGRAM_BUCKETS ? bucket : HISTOGRAM_BUCKETS - 1]++;
}

static inline void histogram_merge(struct histogram *sum, const struct histogram *part)
{
	for (int bucket = 0; bucket < HISTOGRAM_BUCKETS; bucket++)
		sum->counts[bucket] += part->counts[bucket];
}

/* The middle of the bucket that has this percentile by nearest rank, or NAN if all are empty. */
static inline double histogram_percentile(const struct histogram *histogram, unsigned int percent)
{
	uint64_t total = 0, seen = 0;

	for (int bucket = 0; bucket < HISTOGRAM_BUCKETS; bucket++)
		total += histogram->counts[bucket];
	for (int bucket = 0; total && bucket < HISTOGRAM_BUCKETS; bucket++) {
		const int shift = bucket < HISTOGRAM_STEPS ? 0 : bucket / HISTOGRAM_STEPS - 1;

		seen += histogram->counts[bucket];
		if (seen * 100 >= total * percent)
			return ldexp(bucket - shift * HISTOGRAM_STEPS + 0.5, shift);
	}
	return NAN;
}

#endif
