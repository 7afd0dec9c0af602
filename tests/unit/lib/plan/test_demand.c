// SPDX-License-Identifier: GPL-2.0
#include <stdlib.h>

#include "lib/base/error.h"
#include "lib/plan/demand.h"
#include "support/scratch.h"

static void the_percentile_is_nearest_rank(AT_UNUSED void **state)
{
	struct at_demand demand;

	at_demand_init(&demand, 1000);
	assert_float_equal(at_demand_predict(&demand, 99), 0, 0);
	for (int i = 300; i > 0; i--)
		at_demand_add(&demand, i);
	assert_float_equal(at_demand_predict(&demand, 99), 297, 0);
	assert_float_equal(at_demand_predict(&demand, 100), 300, 0);
	assert_float_equal(at_demand_predict(&demand, 0.001), 1, 0);
	for (int i = 301; i <= 1000; i++)
		at_demand_add(&demand, i);
	assert_float_equal(at_demand_predict(&demand, 99.9), 999, 0);
	at_demand_release(&demand);
}

static void only_the_window_counts(AT_UNUSED void **state)
{
	enum {
		WINDOW = 37,
		COUNT = 500
	};
	double samples[COUNT];
	struct at_demand demand;

	srand48(1);
	at_demand_init(&demand, WINDOW);
	for (int i = 0; i < COUNT; i++) {
		int first = i < WINDOW ? 0 : i + 1 - WINDOW, below = 0, at_most = 0;
		int rank = (i - first + 2) / 2;
		double median;

		samples[i] = (double)(lrand48() % 20);
		at_demand_add(&demand, samples[i]);
		median = at_demand_predict(&demand, 50);
		for (int j = first; j <= i; j++) {
			below += samples[j] < median;
			at_most += samples[j] <= median;
		}
		assert_in_range(rank, below + 1, at_most);
	}
	at_demand_release(&demand);
}

static void resizing_keeps_the_newest_samples(AT_UNUSED void **state)
{
	struct at_demand demand;

	at_demand_init(&demand, 5);
	for (int i = 8; i > 0; i--)
		at_demand_add(&demand, i);
	at_demand_resize(&demand, 3);
	assert_float_equal(at_demand_predict(&demand, 100), 3, 0);
	at_demand_resize(&demand, 10);
	at_demand_add(&demand, 0);
	assert_int_equal(demand.count, 4);
	assert_float_equal(at_demand_predict(&demand, 100), 3, 0);
	at_demand_release(&demand);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(the_percentile_is_nearest_rank),
		cmocka_unit_test(only_the_window_counts),
		cmocka_unit_test(resizing_keeps_the_newest_samples),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
