// SPDX-License-Identifier: GPL-2.0
/* Which load is foreign, and where it is. */
#include "support/model.h"

/* One digit for each CPU, in quarters. */
static const char *foreign(void)
{
	static char text[MODEL_CPUS + 1];

	for (int cpu = 0; cpu < MODEL_CPUS; cpu++)
		text[cpu] = (char)('0' + (int)(model.machine.load.foreign[cpu] * 4));
	return text;
}

static void run(int seconds, const char *list, double cpus)
{
	while (seconds--) {
		model_occupy(list, cpus);
		model_run("/a", 1.6, 0.9);
		model_tick();
	}
}

static void a_workloads_own_use_is_not_foreign(AT_UNUSED void **state)
{
	fake_start("/a");
	for (int second = 0; second < 20; second++) {
		run(1, "", 0);
		assert_string_equal(foreign(), "0000000000000000");
	}
}

static void load_that_stays_counts_until_it_ends(AT_UNUSED void **state)
{
	fake_start("/a");
	run(10, "", 0);
	run(5, "8-9,12", 1.5);
	assert_string_equal(foreign(), "0000000022002000");
	run(6, "", 0);
	assert_string_equal(foreign(), "0000000000000000");
}

static void load_that_passes_does_not(AT_UNUSED void **state)
{
	static const char *const places[] = { "4", "9", "14" };

	fake_start("/a");
	run(11, "", 0);
	for (int period = 0; period < 9; period++) {
		run(2, places[period % 3], 1);
		assert_string_equal(foreign(), "0000000000000000");
	}
}

static void noise_does_not_move_the_figure(AT_UNUSED void **state)
{
	fake_start("/a");
	run(21, "15", 0.5);
	for (int period = 0; period < 10; period++) {
		run(4, "15", period % 2 ? 0.35 : 0.65);
		assert_string_equal(foreign(), "0000000000000002");
	}
}

static void a_workload_that_is_left_alone_is_foreign(AT_UNUSED void **state)
{
	fake_configure("[workload]\nmatch = hog\nsteer = no\n");
	fake_start("/a");
	fake_start("/hog");
	for (int second = 0; second < 12; second++) {
		fake_work("/hog", 4);
		run(1, "12-15", 4);
	}
	assert_string_equal(foreign(), "0000000000004444");
}

static void an_unreadable_proc_is_reported(AT_UNUSED void **state)
{
	struct at_error err;

	assert_true(at_cpu_load_measure(&model.machine.load, &host.workloads, 2, &err) < 0);
	assert_contains(err.message, "/stat: No such file");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		model_test(a_workloads_own_use_is_not_foreign),
		model_test(load_that_stays_counts_until_it_ends),
		model_test(load_that_passes_does_not),
		model_test(noise_does_not_move_the_figure),
		model_test(a_workload_that_is_left_alone_is_foreign),
		model_test(an_unreadable_proc_is_reported),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
