// SPDX-License-Identifier: GPL-2.0
#include "cache.h"

#include <stdlib.h>
#include <string.h>

#define LINES ((1ULL << 32) / CACHE_LINE)
#define NO_LINE UINT32_MAX

/* All the caches of one level. Each set holds line numbers, the most recently used first. */
struct level {
	uint32_t *lines;
	uint32_t sets;
	unsigned int ways;
};

struct cache {
	struct level l2, l3;
	uint8_t die_of[CACHE_MAX_CORES];
	/* For each line, the cores that have used it since its last store: whom a store must visit. */
	uint64_t *users;
};

static bool level_init(struct level *level, unsigned int caches, size_t bytes, unsigned int ways)
{
	const size_t size = caches * (bytes / CACHE_LINE) * sizeof(*level->lines);

	level->ways = ways;
	level->sets = bytes / CACHE_LINE / ways;
	if (!level->sets || (bytes & (bytes - 1)))
		return false;
	level->lines = aligned_alloc(CACHE_LINE, size);
	return level->lines && memset(level->lines, 0xff, size);
}

static uint32_t *level_set(const struct level *level, size_t which, uint32_t line)
{
	return level->lines + (which * level->sets + (line & (level->sets - 1))) * level->ways;
}

/* Makes @line the most recently used of its set, and tells whether it was there. */
static bool level_touch(struct level *level, unsigned int which, uint32_t line)
{
	uint32_t *set = level_set(level, which, line);
	uint32_t carried = line;

	for (unsigned int way = 0; way < level->ways; way++) {
		const uint32_t found = set[way];

		set[way] = carried;
		if (found == line)
			return true;
		carried = found;
	}
	return false;
}

static void level_drop(struct level *level, unsigned int which, uint32_t line)
{
	uint32_t *set = level_set(level, which, line);

	for (unsigned int way = 0; way < level->ways; way++) {
		if (set[way] == line) {
			memmove(set + way, set + way + 1, (level->ways - way - 1) * sizeof(*set));
			set[level->ways - 1] = NO_LINE;
			return;
		}
	}
}

static void invalidate_others(struct cache *cache, unsigned int writer, uint32_t line)
{
	uint64_t others = cache->users[line] & ~(1ULL << writer);

	for (; others; others &= others - 1) {
		const unsigned int core = __builtin_ctzll(others);

		level_drop(&cache->l2, core, line);
		if (cache->die_of[core] != cache->die_of[writer])
			level_drop(&cache->l3, cache->die_of[core], line);
	}
	cache->users[line] = 1ULL << writer;
}

enum cache_source cache_access(struct cache *cache, unsigned int core, uint64_t address, bool store)
{
	const uint64_t line = address / CACHE_LINE;

	if (line >= LINES)
		return CACHE_L2;
	if (store)
		invalidate_others(cache, core, line);
	if (level_touch(&cache->l2, core, line))
		return CACHE_L2;
	cache->users[line] |= 1ULL << core;
	return level_touch(&cache->l3, cache->die_of[core], line) ? CACHE_L3 : CACHE_MISS;
}

struct cache *cache_new(const struct cache_shape *shape)
{
	struct cache *cache;

	if (!shape->cores || shape->cores > CACHE_MAX_CORES || !shape->cores_per_die ||
	    shape->cores % shape->cores_per_die)
		return NULL;
	cache = calloc(1, sizeof(*cache));
	if (!cache)
		return NULL;
	cache->users = calloc(LINES, sizeof(*cache->users));
	if (!cache->users ||
	    !level_init(&cache->l2, shape->cores, shape->l2_bytes, CACHE_L2_WAYS) ||
	    !level_init(&cache->l3, shape->cores / shape->cores_per_die, shape->l3_bytes,
			CACHE_L3_WAYS)) {
		cache_free(cache);
		return NULL;
	}
	for (unsigned int core = 0; core < shape->cores; core++)
		cache->die_of[core] = core / shape->cores_per_die;
	return cache;
}

void cache_free(struct cache *cache)
{
	free(cache->l2.lines);
	free(cache->l3.lines);
	free(cache->users);
	free(cache);
}
