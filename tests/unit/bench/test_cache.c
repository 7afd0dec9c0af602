// SPDX-License-Identifier: GPL-2.0
/* The benchmark's cache model, on patterns whose counts can be worked out. */
#include <stdlib.h>

#include "bench/machine/cache.h"
#include "lib/base/error.h"
#include "support/scratch.h"

#define L2_LINES 128
#define L3_LINES 1024

/* Cores 0 and 1 are one die, and 2 and 3 the other. */
static const struct cache_shape shape = {
	.cores = 4,
	.cores_per_die = 2,
	.l2_bytes = L2_LINES * CACHE_LINE,
	.l3_bytes = L3_LINES * CACHE_LINE,
};

static struct counts {
	size_t llc_references, llc_misses;
} counted;

static struct counts take_counts(void)
{
	const struct counts counts = counted;

	counted = (struct counts){};
	return counts;
}

static void touch(struct cache *cache, unsigned int core, uint64_t address, bool store)
{
	const enum cache_source source = cache_access(cache, core, address, store);

	counted.llc_references += source != CACHE_L2;
	counted.llc_misses += source == CACHE_MISS;
}

static int set_up(void **state)
{
	take_counts();
	*state = cache_new(&shape);
	return !*state;
}

static int tear_down(void **state)
{
	cache_free(*state);
	return 0;
}

static void sweep(struct cache *cache, unsigned int core, size_t lines, size_t stride, bool store)
{
	for (size_t i = 0; i < lines; i++)
		touch(cache, core, i * stride * CACHE_LINE, store);
}

#define assert_counts(references, misses)                            \
	do {                                                         \
		const struct counts counts = take_counts();          \
		assert_int_equal(counts.llc_references, references); \
		assert_int_equal(counts.llc_misses, misses);         \
	} while (0)

/* Under LRU a loop that is too large for a set misses every time. */
static void loops_fit_or_thrash(void **state)
{
	static const struct {
		size_t lines, stride, references, misses;
	} loops[] = {
		{ L2_LINES, 1, 0, 0 },
		{ 2 * L2_LINES, 1, 2 * L2_LINES, 0 },
		{ L3_LINES, 1, L3_LINES, 0 },
		{ 2 * L3_LINES, 1, 2 * L3_LINES, 2 * L3_LINES },
		/* These strides land in one set. */
		{ CACHE_L2_WAYS, L3_LINES, 0, 0 },
		{ CACHE_L2_WAYS + 1, L3_LINES, CACHE_L2_WAYS + 1, 0 },
		{ CACHE_L3_WAYS + 1, L3_LINES, CACHE_L3_WAYS + 1, CACHE_L3_WAYS + 1 },
	};

	for (size_t i = 0; i < ARRAY_SIZE(loops); i++) {
		tear_down(state);
		set_up(state);
		sweep(*state, 0, loops[i].lines, loops[i].stride, false);
		assert_counts(loops[i].lines, loops[i].lines);
		sweep(*state, 0, loops[i].lines, loops[i].stride, false);
		assert_counts(loops[i].references, loops[i].misses);
	}
}

static void a_line_in_use_outlives_a_stream(void **state)
{
	for (size_t i = 1; i <= 100; i++) {
		touch(*state, 0, i % CACHE_LINE, false);
		touch(*state, 0, i * L3_LINES * CACHE_LINE, false);
	}
	assert_counts(101, 101);
}

static void random_reads_miss_in_proportion(void **state)
{
	struct counts counts;

	srandom(1);
	for (int pass = 0; pass < 2; pass++) {
		for (int i = 0; i < 100000; i++)
			touch(*state, 0, random() % (4 * L3_LINES) * CACHE_LINE, false);
		counts = take_counts();
	}
	assert_in_range(counts.llc_references, 96400, 97400); /* 1 - 1/32 */
	assert_in_range(counts.llc_misses, 74000, 76000); /* 1 - 1/4 */
}

static void only_a_die_shares_its_l3(void **state)
{
	sweep(*state, 0, 10, 1, false);
	assert_counts(10, 10);
	sweep(*state, 1, 10, 1, false);
	assert_counts(10, 0);
	sweep(*state, 2, 10, 1, false);
	assert_counts(10, 10);
	sweep(*state, 0, 10, 1, false);
	assert_counts(0, 0);
}

static void stores_take_lines_from_the_others(void **state)
{
	for (unsigned int core = 0; core < shape.cores; core++)
		sweep(*state, core, 10, 1, false);
	take_counts();
	sweep(*state, 0, 10, 1, true);
	assert_counts(0, 0);
	sweep(*state, 1, 10, 1, false);
	assert_counts(10, 0);
	sweep(*state, 3, 10, 1, true);
	assert_counts(10, 10);
	sweep(*state, 1, 10, 1, false);
	assert_counts(10, 10);
}

static void a_store_reaches_the_last_core(void **state AT_UNUSED)
{
	struct cache *cache = cache_new(&(struct cache_shape){ CACHE_MAX_CORES, 8, 4096, 4096 });

	sweep(cache, CACHE_MAX_CORES - 1, 10, 1, false);
	sweep(cache, 0, 10, 1, true);
	sweep(cache, CACHE_MAX_CORES - 1, 10, 1, false);
	assert_counts(30, 30);
	cache_free(cache);
}

static void impossible_shapes_are_refused(void **state AT_UNUSED)
{
	static const struct cache_shape shapes[] = {
		{ 0, 1, 4096, 4096 }, { 128, 2, 4096, 4096 }, { 4, 3, 4096, 4096 },
		{ 4, 2, 3072, 4096 }, { 4, 2, 4096, 512 },
	};

	for (size_t i = 0; i < ARRAY_SIZE(shapes); i++)
		assert_null(cache_new(&shapes[i]));
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test_setup_teardown(loops_fit_or_thrash, set_up, tear_down),
		cmocka_unit_test_setup_teardown(a_line_in_use_outlives_a_stream, set_up, tear_down),
		cmocka_unit_test_setup_teardown(random_reads_miss_in_proportion, set_up, tear_down),
		cmocka_unit_test_setup_teardown(only_a_die_shares_its_l3, set_up, tear_down),
		cmocka_unit_test_setup_teardown(stores_take_lines_from_the_others, set_up,
						tear_down),
		cmocka_unit_test(a_store_reaches_the_last_core),
		cmocka_unit_test(impossible_shapes_are_refused),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
