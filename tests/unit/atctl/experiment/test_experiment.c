// SPDX-License-Identifier: GPL-2.0
#include <errno.h>
#include <linux/perf_event.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "agent/config/pattern.h"
#include "atctl/experiment/advice.h"
#include "atctl/experiment/report.h"
#include "support/scratch.h"

#define ROUNDS 10
#define TRIALS 4000

/* Unlike cmocka's own, this fails on NAN. */
#define assert_near(value, wanted, slack) assert_true(fabs((value) - (wanted)) <= (slack))

static double normal(void)
{
	return sqrt(-2 * log(1 - drand48())) * cos(2 * M_PI * drand48());
}

/* Noise of deviation 1 on a level that wanders far more from round to round, as load does. */
static void simulate(struct pair *pairs, double effect)
{
	for (int i = 0; i < ROUNDS; i++) {
		const double level = 1000 + 50 * normal();

		pairs[i] = (struct pair){ level + normal(), level + effect + normal() };
	}
}

static double share_with_outcome(double effect, enum outcome outcome)
{
	int count = 0;

	srand48(1);
	for (int i = 0; i < TRIALS; i++) {
		struct pair pairs[ROUNDS];

		simulate(pairs, effect);
		count += estimate_effect(pairs, ROUNDS, 0.95).outcome == outcome;
	}
	return (double)count / TRIALS;
}

static void t_matches_the_tables(void **state AT_UNUSED)
{
	static const struct {
		double confidence;
		size_t degrees;
		double t;
	} table[] = {
		{ 0.95, 1, 12.706 }, { 0.95, 2, 4.303 },    { 0.95, 3, 3.182 },
		{ 0.95, 9, 2.262 },  { 0.95, 30, 2.042 },   { 0.99, 1, 63.657 },
		{ 0.99, 14, 2.977 }, { 0.95, 9999, 1.960 },
	};

	for (size_t i = 0; i < ARRAY_SIZE(table); i++)
		assert_near(student_t(table[i].confidence, table[i].degrees), table[i].t, 0.001);
}

/* The textbook example: the extra hours that ten patients slept under each of two drugs. */
static void a_published_example(void **state AT_UNUSED)
{
	static const struct pair sleep[] = {
		{ 0.7, 1.9 }, { -1.6, 0.8 }, { -0.2, 1.1 }, { -1.2, 0.1 }, { -0.1, -0.1 },
		{ 3.4, 4.4 }, { 3.7, 5.5 },  { 0.8, 1.6 },  { 0.0, 4.6 },  { 2.0, 3.4 },
	};
	const struct effect effect = estimate_effect(sleep, ARRAY_SIZE(sleep), 0.95);

	assert_int_equal(effect.outcome, OUTCOME_HIGHER);
	assert_near(effect.change, 1.58, 1e-9);
	assert_near(effect.low, 0.7001, 1e-4);
	assert_near(effect.high, 2.4599, 1e-4);
}

static void no_effect_is_mistaken_one_time_in_twenty(void **state AT_UNUSED)
{
	assert_near(share_with_outcome(0, OUTCOME_SAME), 0.95, 0.012);
}

static void known_effects_are_found_with_their_sign(void **state AT_UNUSED)
{
	assert_true(share_with_outcome(2.5, OUTCOME_HIGHER) > 0.99);
	assert_true(share_with_outcome(-2.5, OUTCOME_LOWER) > 0.99);
	/* The test's power at one deviation of the differences, in ten rounds, is 0.80. */
	assert_near(share_with_outcome(M_SQRT2, OUTCOME_HIGHER), 0.80, 0.03);
}

static void the_interval_covers_a_known_effect(void **state AT_UNUSED)
{
	int covered = 0;

	srand48(2);
	for (int i = 0; i < TRIALS; i++) {
		struct pair pairs[ROUNDS];
		struct effect effect;

		simulate(pairs, 7);
		effect = estimate_effect(pairs, ROUNDS, 0.95);
		covered += effect.low < 7 && effect.high > 7;
	}
	assert_near((double)covered / TRIALS, 0.95, 0.012);
}

static void incomplete_rounds_are_left_out(void **state AT_UNUSED)
{
	static const struct pair pairs[] = { { 1, 1 }, { NAN, 90 }, { 90, INFINITY }, { 3, 3 } };
	const struct effect effect = estimate_effect(pairs, 4, 0.95);

	assert_int_equal(effect.pairs, 2);
	assert_int_equal(effect.outcome, OUTCOME_SAME);
	assert_near(effect.off, 2, 0);
	assert_int_equal(estimate_effect(pairs, 3, 0.95).outcome, OUTCOME_UNAVAILABLE);
}

static struct json_object *report_on(struct workload *workload)
{
	const struct experiment experiment = {
		.rounds = ROUNDS, .rounds_done = ROUNDS, .workloads = workload, .nr_workloads = 1
	};

	return experiment_json(&experiment);
}

static char *text_of(struct json_object *report)
{
	char *text;
	size_t size;
	FILE *out = open_memstream(&text, &size);

	experiment_print(out, report);
	fclose(out);
	return text;
}

static void six_figures_together_mislead_one_time_in_twenty(void **state AT_UNUSED)
{
	struct pair rounds[QUANTITIES][ROUNDS];
	struct workload workload = { .path = (char *)"/a" };
	int misled = 0;

	srand48(3);
	for (int i = 0; i < 1000; i++) {
		struct json_object *report;
		const char *json;

		for (int quantity = 0; quantity < QUANTITIES; quantity++) {
			workload.rounds[quantity] = rounds[quantity];
			simulate(rounds[quantity], 0);
		}
		report = report_on(&workload);
		json = json_object_to_json_string(report);
		misled += strstr(json, "\"higher\"") || strstr(json, "\"lower\"");
		json_object_put(report);
	}
	assert_in_range(misled, 30, 70);
}

static void the_report_tells_unavailable_from_unchanged(void **state AT_UNUSED)
{
	struct pair missing[ROUNDS], same[ROUNDS], halved[ROUNDS];
	struct workload workload = {
		.path = (char *)"/a\x1b[2J",
		.counters[COUNTER_INSTRUCTIONS].error = ENOENT,
		.rounds = { missing, missing, missing, halved, same, missing },
	};
	struct json_object *report, *value;
	char *text;

	for (int i = 0; i < ROUNDS; i++) {
		missing[i] = (struct pair){ NAN, NAN };
		same[i] = (struct pair){ 0, 0 };
		halved[i] = (struct pair){ 200, 99 + i % 2 * 2 };
	}
	report = report_on(&workload);
	assert_int_equal(json_pointer_get(report, "/cgroups/0/ipc/on", &value), 0);
	assert_null(value);
	text = text_of(report);
	assert_contains(text, "cycle     unavailable: this machine has no such counter\n");
	assert_contains(text, "200    100       -100 +/-1  lower by 50.0%\n");
	assert_contains(text, "+0 +/-0  no detectable difference\n");
	assert_contains(text, "unavailable: measured in fewer than two rounds\n");
	assert_null(strchr(text, '\x1b'));
	free(text);
	json_object_put(report);
}

static struct effect change(double off, double on)
{
	const struct pair pairs[] = { { off, on }, { off, on } };

	return estimate_effect(pairs, ARRAY_SIZE(pairs), 0.95);
}

static void advice_weighs_the_ends_and_not_the_means(void **state AT_UNUSED)
{
	static const struct {
		double ipc, pressure, metric; /* with steering; each is 0.05 without */
		const char *verdict;
	} cases[] = {
		{ 0.06, 0.05, NAN, "gained" },
		{ NAN, 0.04, NAN, "gained" },
		{ 0.04, 0.05, NAN, "lost" },
		{ NAN, 0.06, 0.05, "lost" },
		{ 0.06, 0.06, NAN, "mixed" },
		{ 0.06, 0.04, 0.04, "lost" },
		{ 0.04, 0.06, 0.06, "gained" },
		{ 0.0499, 0.0508, NAN, "no detectable difference" },
		{ NAN, NAN, NAN, "unavailable" },
	};

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		const struct effect effects[QUANTITIES] = {
			[QUANTITY_IPC] = change(0.05, cases[i].ipc),
			[QUANTITY_PRESSURE] = change(0.05, cases[i].pressure),
			[QUANTITY_MIGRATIONS] = change(10, 50),
			[QUANTITY_RESIDENCY] = change(0.2, 1),
		};
		const struct effect metric = change(0.05, cases[i].metric);
		struct json_object *advice =
			advice_json(&(struct workload){ .path = (char *)"/a" }, effects, &metric);

		assert_string_equal(
			json_object_get_string(json_object_object_get(advice, "verdict")),
			cases[i].verdict);
		assert_int_equal(!json_object_object_get(advice, "configuration"),
				 !!strcmp(cases[i].verdict, "lost"));
		json_object_put(advice);
	}
}

/* The report on a workload whose CPU pressure doubles with steering. */
static char *report_on_loser(const char *path, bool operators)
{
	struct pair same[ROUNDS] = {}, doubled[ROUNDS];
	struct workload workload = {
		.path = (char *)path,
		.operators = operators,
		.rounds = { same, same, same, same, doubled, same },
	};
	struct json_object *report;
	char *text;

	for (int i = 0; i < ROUNDS; i++)
		doubled[i] = (struct pair){ 0.1, 0.2 };
	report = report_on(&workload);
	text = text_of(report);
	json_object_put(report);
	return text;
}

static void the_report_ends_with_lines_for_those_that_lost(void **state AT_UNUSED)
{
	char *text = report_on_loser("/it's.service", true);

	assert_contains(text, "\nAdvice\n  lost    /it's.service\n            more CPU pressure\n");
	assert_contains(text, "\n[workload]\nmatch = /it's.service\nsteer = no\n#");
	assert_contains(text, "atctl clear --persist '/it'\\''s.service'\n");
	free(text);
}

static void those_lines_match_any_name(void **state AT_UNUSED)
{
	static const char *const paths[] = { "/a\\x2db.service", "/a, b ;c", "/*",
					     "/a\x1b[2J\xff" };

	for (size_t i = 0; i < ARRAY_SIZE(paths); i++) {
		char *text = report_on_loser(paths[i], false), *pattern = strstr(text, "match = ");

		assert_null(strstr(text, "atctl clear"));
		assert_null(strpbrk(text, "\x1b\xff"));
		pattern = strtok(pattern + strlen("match = "), "\n");
		assert_true(at_pattern_matches(pattern, paths[i]));
		assert_false(at_pattern_matches(pattern, "/other"));
		free(text);
	}
}

/* libpfm4 can be told which processor to pretend that it has. */
static void zen_counts_fills_from_beyond_its_l3(void **state AT_UNUSED)
{
	static const char *const processors[] = { "amd64_fam19h_zen3", "amd64_fam19h_zen4" };

#ifndef __x86_64__
	print_message("skipped: libpfm4 knows only its own architecture's processors\n");
	skip();
#endif
	for (size_t i = 0; i < ARRAY_SIZE(processors); i++) {
		const pid_t child = fork();
		int status;

		if (!child) {
			struct event_code code;

			setenv("LIBPFM_FORCE_PMU", processors[i], 1);
			code = event_code_of(COUNTER_LLC_MISSES);
			_exit(code.type != PERF_TYPE_RAW || code.config != 0x5c43);
		}
		assert_int_equal(waitpid(child, &status, 0), child);
		assert_int_equal(status, 0);
	}
}

static void figures_follow_from_the_totals(void **state AT_UNUSED)
{
	const struct totals before = { 10, 1, 100, 100 }, after = { 14, 2, 1000, 200 };
	const struct totals no_entry = { 14, 2, NAN, NAN }, new_entry = { 14, 2, 5, 500 };
	double events[COUNTER_KINDS] = {
		[COUNTER_MIGRATIONS] = 40, [COUNTER_INSTRUCTIONS] = 6000, [COUNTER_CYCLES] = 4000,
		[COUNTER_LLC_MISSES] = 12, [COUNTER_BRANCH_MISSES] = 30,
	};
	const double wanted[QUANTITIES] = { 1.5, 2, 5, 10, 0.25, 0.9 };
	double figures[QUANTITIES];

	derive_figures(&before, &after, events, figures);
	for (int quantity = 0; quantity < QUANTITIES; quantity++)
		assert_near(figures[quantity], wanted[quantity], 1e-9);
	derive_figures(&before, &no_entry, events, figures);
	assert_true(isnan(figures[QUANTITY_MIGRATIONS]));
	derive_figures(&before, &new_entry, events, figures);
	assert_true(isnan(figures[QUANTITY_RESIDENCY]));
}

/* Some hypervisors let an event be opened, and then count nothing. */
static void a_counter_stuck_at_zero_is_unavailable(void **state AT_UNUSED)
{
	const struct totals before = { 0 }, after = { 1, 0, 1e9, 0 };
	const double dead[COUNTER_KINDS] = { 0 };
	const double half_dead[COUNTER_KINDS] = { [COUNTER_INSTRUCTIONS] = 1e9 };
	double figures[QUANTITIES];

	derive_figures(&before, &after, dead, figures);
	for (int quantity = QUANTITY_IPC; quantity <= QUANTITY_BRANCH_MPKI; quantity++)
		assert_false(isfinite(figures[quantity]));
	derive_figures(&before, &after, half_dead, figures);
	for (int quantity = QUANTITY_IPC; quantity <= QUANTITY_BRANCH_MPKI; quantity++)
		assert_false(isfinite(figures[quantity]));
}

static void counts_are_scaled_for_lost_turns(void **state AT_UNUSED)
{
	const struct perf_reading before[] = { { 50, 10, 10 }, { 0 }, { 0 } };
	const struct perf_reading after[] = { { 150, 50, 20 }, { 0, 10, 0 }, { 0 } };

	assert_near(scaled_count(before, after, 1), 400, 1e-9);
	assert_near(scaled_count(before, after, 3), 500, 1e-9);
	assert_true(isnan(scaled_count(before + 1, after + 1, 2)));
	assert_near(scaled_count(before + 2, after + 2, 1), 0, 0);
}

static void a_metric_is_one_number(void **state AT_UNUSED)
{
	static const char *const refused[][2] = {
		{ "echo served: 5", "printed 'served: 5'" },
		{ "echo 1,5", "printed '1,5'" },
		{ "echo 1; echo 2", "one number" },
		{ "echo nan", "printed 'nan'" },
		{ "true", "printed ''" },
		{ "echo 5; exit 3", "status 3" },
	};
	struct metric_reading reading;
	struct at_error err;

	assert_int_equal(metric_read("printf ' -1.5e3\\r\\n'", 60, -1, &reading, &err), 0);
	assert_near(reading.value, -1500, 0);
	for (size_t i = 0; i < ARRAY_SIZE(refused); i++) {
		assert_true(metric_read(refused[i][0], 60, -1, &reading, &err) < 0);
		assert_true(isnan(reading.value));
		assert_contains(err.message, refused[i][1]);
	}
}

static void a_hung_metric_is_ended(void **state AT_UNUSED)
{
	struct metric_reading reading;
	struct at_error err;
	int cancel[2];

	assert_int_equal(metric_read("sleep 900", 0.05, -1, &reading, &err), -ETIMEDOUT);
	assert_int_equal(pipe(cancel), 0);
	close(cancel[1]);
	assert_int_equal(metric_read("sleep 900", 900, cancel[0], &reading, &err), -EINTR);
	close(cancel[0]);
}

static void counters_give_rates_and_gauges_values(void **state AT_UNUSED)
{
	struct metric_span spans[] = {
		{ { 100, 0 }, { 160, 2 }, true },
		{ { 170, 3 }, { 210, 5 }, false },
		{ { NAN, 6 }, { 260, 8 }, false },
		{ { 270, 9 }, { 4, 11 }, true },
	};
	struct pair pairs[2];

	assert_int_equal(metric_guess_kind(spans, 3), METRIC_COUNTER);
	assert_int_equal(metric_guess_kind(spans, 4), METRIC_GAUGE);
	metric_pairs(spans, 4, METRIC_COUNTER, pairs);
	assert_near(pairs[0].on, 30, 0);
	assert_near(pairs[0].off, 20, 0);
	assert_true(isnan(pairs[1].off) && isnan(pairs[1].on));
	metric_pairs(spans, 4, METRIC_GAUGE, pairs);
	assert_near(pairs[1].off, 260, 0);
	spans[0].last.value = 100;
	assert_int_equal(metric_guess_kind(spans, 1), METRIC_GAUGE);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(t_matches_the_tables),
		cmocka_unit_test(a_published_example),
		cmocka_unit_test(no_effect_is_mistaken_one_time_in_twenty),
		cmocka_unit_test(known_effects_are_found_with_their_sign),
		cmocka_unit_test(the_interval_covers_a_known_effect),
		cmocka_unit_test(incomplete_rounds_are_left_out),
		cmocka_unit_test(six_figures_together_mislead_one_time_in_twenty),
		cmocka_unit_test(the_report_tells_unavailable_from_unchanged),
		cmocka_unit_test(advice_weighs_the_ends_and_not_the_means),
		cmocka_unit_test(the_report_ends_with_lines_for_those_that_lost),
		cmocka_unit_test(those_lines_match_any_name),
		cmocka_unit_test(zen_counts_fills_from_beyond_its_l3),
		cmocka_unit_test(figures_follow_from_the_totals),
		cmocka_unit_test(a_counter_stuck_at_zero_is_unavailable),
		cmocka_unit_test(counts_are_scaled_for_lost_turns),
		cmocka_unit_test(a_metric_is_one_number),
		cmocka_unit_test(a_hung_metric_is_ended),
		cmocka_unit_test(counters_give_rates_and_gauges_values),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
