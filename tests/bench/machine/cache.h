/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A model of a chiplet processor's data caches: an L2 for each core and an L3 for each die, both
 * set-associative with LRU replacement. A miss fills both levels, and neither includes the other.
 * A store removes its line from the other cores' L2s and the other dies' L3s. Nothing is prefetched.
 */
#ifndef BENCH_CACHE_H
#define BENCH_CACHE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define CACHE_LINE 64
#define CACHE_MAX_CORES 64
#define CACHE_L2_WAYS 8
#define CACHE_L3_WAYS 16

struct cache_shape {
	unsigned int cores;
	unsigned int cores_per_die;
	size_t l2_bytes; /* a power of two, as is the next */
	size_t l3_bytes;
};

enum cache_source {
	CACHE_L2,
	CACHE_L3,
	CACHE_MISS, /* whether memory or another die had the line */
};

struct cache;

/* NULL if the model cannot take that shape, or memory is short. */
struct cache *cache_new(const struct cache_shape *shape);
void cache_free(struct cache *cache);

/* Tells where the line came from. Addresses are physical; those of 4 GiB and more always hit. */
enum cache_source cache_access(struct cache *cache, unsigned int core, uint64_t address,
			       bool store);

#endif
