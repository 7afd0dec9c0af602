// SPDX-License-Identifier: GPL-2.0
/* The percentiles that the benchmark reports. */
#include "bench/speed/histogram.h"
#include "lib/base/error.h"
#include "support/scratch.h"

static void a_latency_comes_back_within_a_percent(void **state AT_UNUSED)
{
	for (uint64_t ns = 64; ns < 240000000000; ns += ns / 37) {
		struct histogram histogram = {};

		histogram_add(&histogram, ns);
		assert_true(fabs(histogram_percentile(&histogram, 99) / ns - 1) < 0.01);
	}
}

static void percentiles_are_by_nearest_rank_over_all_threads(void **state AT_UNUSED)
{
	struct histogram fast = {}, slow = {};

	for (int i = 0; i < 198; i++)
		histogram_add(&fast, i < 100 ? 10 : 20);
	histogram_add(&slow, 50);
	histogram_add(&slow, 50);
	histogram_merge(&fast, &slow);
	assert_int_equal(histogram_percentile(&fast, 50), 10);
	assert_int_equal(histogram_percentile(&fast, 99), 20);
	histogram_add(&fast, 50);
	assert_int_equal(histogram_percentile(&fast, 50), 20);
	assert_int_equal(histogram_percentile(&fast, 99), 50);
}

static void none_and_too_long_stay_in_bounds(void **state AT_UNUSED)
{
	struct histogram histogram = {};

	assert_true(isnan(histogram_percentile(&histogram, 50)));
	histogram_add(&histogram, UINT64_MAX);
	assert_true(histogram_percentile(&histogram, 50) > 240e9);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(a_latency_comes_back_within_a_percent),
		cmocka_unit_test(percentiles_are_by_nearest_rank_over_all_threads),
		cmocka_unit_test(none_and_too_long_stay_in_bounds),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
