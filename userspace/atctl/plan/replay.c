// SPDX-License-Identifier: GPL-2.0
/* atctl replay: how the predictor and the allocators would have done on a trace. */
#include <errno.h>
#include <math.h>
#include <unistd.h>

#include "atctl/cli/report.h"
#include "lib/base/clock.h"
#include "lib/base/json.h"
#include "lib/plan/demand.h"
#include "lib/trace/replay.h"
#include "planning.h"

#define PROGRESS_ON_TERMINAL 0.25 /* seconds between updates */
#define PROGRESS_IN_LOG 5.0
#define MAX_SHRINK_DELAY 86400

static const enum at_algorithm compared[] = { AT_ALGORITHM_UNIFIED, AT_ALGORITHM_CHIPLET,
					      AT_ALGORITHM_CORE };

struct outcome {
	struct at_predictor_score predictor;
	enum at_algorithm chosen;
	bool compare;
	struct at_placement_score placements[ARRAY_SIZE(compared)]; /* by algorithm */
};

struct progress {
	const char *algorithm;
	double last;
	bool terminal;
	bool shown;
};

static void show_progress(double done, void *context)
{
	struct progress *progress = context;
	double now = at_clock_seconds();

	if (now - progress->last < (progress->terminal ? PROGRESS_ON_TERMINAL : PROGRESS_IN_LOG))
		return;
	fprintf(stderr, "replaying with %-7s %3.0f%%%c", progress->algorithm, floor(100 * done),
		progress->terminal ? '\r' : '\n');
	progress->last = now;
	progress->shown = true;
}

static bool is_wanted(const struct outcome *outcome, enum at_algorithm algorithm)
{
	return outcome->compare || algorithm == outcome->chosen;
}

static void play(struct at_replay replay, struct outcome *outcome)
{
	struct progress progress = { .last = at_clock_seconds(),
				     .terminal = isatty(STDERR_FILENO) };

	replay.progress = show_progress;
	replay.context = &progress;
	outcome->chosen = at_algorithm_resolve(replay.machine.algorithm, replay.machine.topology);
	outcome->predictor = at_replay_predictor(&replay);
	for (size_t i = 0; i < ARRAY_SIZE(compared); i++) {
		replay.machine.algorithm = compared[i];
		progress.algorithm = at_algorithm_name(compared[i]);
		if (is_wanted(outcome, compared[i]))
			outcome->placements[compared[i]] = at_replay_placement(&replay);
	}
	if (progress.terminal && progress.shown)
		fprintf(stderr, "%32s\r", "");
}

static void add_number(struct json_object *object, const char *key, double value)
{
	json_object_object_add(object, key, at_json_number(isnan(value) ? 0 : value));
}

static struct json_object *predictor_json(const struct at_predictor_score *score)
{
	struct json_object *object = json_object_new_object();

	json_object_object_add(object, "pairs", json_object_new_uint64(score->pairs));
	add_number(object, "r2", score->r2);
	add_number(object, "over", score->over);
	return object;
}

static struct json_object *placement_json(const struct at_placement_score *score)
{
	struct json_object *object = json_object_new_object();

	add_number(object, "covered", score->covered);
	add_number(object, "llc_span", score->llc_span);
	add_number(object, "shared", score->shared);
	add_number(object, "changes_per_workload_hour", score->changes_per_workload_hour);
	add_number(object, "overcommitted", score->overcommitted);
	return object;
}

static struct json_object *comparison_json(const struct outcome *outcome)
{
	struct json_object *object = json_object_new_object();

	for (size_t i = 0; i < ARRAY_SIZE(compared); i++)
		json_object_object_add(object, at_algorithm_name(compared[i]),
				       placement_json(&outcome->placements[compared[i]]));
	return object;
}

static void print_json(const struct at_trace *trace, const struct outcome *outcome)
{
	struct json_object *object = json_object_new_object();

	json_object_object_add(object, "algorithm",
			       at_json_text(at_algorithm_name(outcome->chosen)));
	json_object_object_add(object, "workloads", json_object_new_uint64(trace->nr_workloads));
	json_object_object_add(object, "samples", json_object_new_uint64(trace->nr_samples));
	json_object_object_add(object, "predictor", predictor_json(&outcome->predictor));
	json_object_object_add(object, "placement",
			       placement_json(&outcome->placements[outcome->chosen]));
	if (outcome->compare)
		json_object_object_add(object, "comparison", comparison_json(outcome));
	at_json_print(stdout, object);
}

static void print_predictor(const struct at_replay *replay, const struct at_predictor_score *score)
{
	printf("predictor: p%g of %zu samples\n", replay->percentile, replay->window);
	printf("  pairs  %-7zu  consecutive windows%s\n", score->pairs,
	       score->pairs ? "" : "; try a smaller --window-samples");
	if (isnan(score->r2))
		printf("  r2     %-7s  needs windows that differ\n", "-");
	else
		printf("  r2     %-7.3f  between one window and the next\n", score->r2);
	printf("  over   %-7s  of samples exceeded the prediction\n",
	       figure_percent(score->over).text);
}

static void print_text(const struct at_replay *replay, const struct outcome *outcome)
{
	const struct at_trace *trace = replay->trace;
	const struct at_topology *topo = replay->machine.topology;

	printf("trace: %u workloads, %zu samples, %.2f hours\n", trace->nr_workloads,
	       trace->nr_samples,
	       (trace->samples[trace->nr_samples - 1].time - trace->samples[0].time) / 3600);
	printf("machine: %d CPUs, %u cores, %u LLCs\n", hwloc_bitmap_weight(topo->cpus),
	       topo->nr_cores, topo->nr_llcs);
	print_predictor(replay, &outcome->predictor);
	puts("\nALGORITHM  COVERED  LLC SPAN  SHARED  CHANGES/WORKLOAD-HOUR  OVERCOMMITTED");
	for (size_t i = 0; i < ARRAY_SIZE(compared); i++) {
		const struct at_placement_score *score = &outcome->placements[compared[i]];

		if (is_wanted(outcome, compared[i]))
			printf("%-9s  %7.3f  %8.3f  %6.3f  %21.2f  %13s\n",
			       at_algorithm_name(compared[i]), score->covered, score->llc_span,
			       score->shared, score->changes_per_workload_hour,
			       figure_percent(score->overcommitted).text);
	}
}

static int read_settings(const struct invocation *call, struct at_replay *replay,
			 double *shrink_delay, struct at_error *err)
{
	long window = AT_DEFAULT_WINDOW;

	replay->percentile = AT_DEFAULT_PERCENTILE;
	if (option_integer(call, "window-samples", 1, AT_MAX_WINDOW, &window, err) ||
	    option_number(call, "percentile", 0, 100, &replay->percentile, err) ||
	    option_number(call, "shrink-delay", 0, MAX_SHRINK_DELAY, shrink_delay, err))
		return -EINVAL;
	if (replay->percentile == 0)
		return at_fail(err, EINVAL, "--percentile '%s' must be above 0 and at most 100",
			       option_text(call, "percentile"));
	replay->window = window;
	return 0;
}

static enum at_exit run_replay(const struct invocation *call, struct at_error *err)
{
	struct outcome outcome = { .compare = option_text(call, "compare") };
	double shrink_delay = AT_DEFAULT_SHRINK_DELAY;
	struct planning planning;
	struct at_replay replay = { .trace = &planning.trace };
	enum at_exit status;

	if (read_settings(call, &replay, &shrink_delay, err))
		return AT_EXIT_USAGE;
	status = planning_open(&planning, call, option_text(call, "trace"), AT_TRACE_TIMED, err);
	if (status == AT_EXIT_DONE) {
		replay.machine = planning.input;
		replay.machine.shrink_delay = shrink_delay;
		play(replay, &outcome);
		if (call->json)
			print_json(&planning.trace, &outcome);
		else
			print_text(&replay, &outcome);
	}
	planning_close(&planning);
	return status;
}

const struct command replay_command = {
	.name = "replay",
	.summary = "score the predictor and the allocators on a trace",
	.details = "FILE is CSV with the columns time,workload,cpus, as affinity-tailord --record\n"
		   "writes it, of at most 1 GiB; - is standard input. Each sample is judged by the\n"
		   "masks made before it. Neither root nor the module is needed.\n"
		   "\n"
		   "  covered        the share of CPU use that the masks could hold\n"
		   "  LLC span       LLCs touched over the fewest that hold the demand; 1 is ideal\n"
		   "  shared         the share of demand on cores that another workload prefers too\n"
		   "  changes        to existing masks; each one cools a cache\n"
		   "  overcommitted  the share of plans in which demand exceeded the machine\n",
	.options = {
		{ "trace", "FILE", "the samples of CPU use", true },
		TOPOLOGY_OPTION,
		ALGORITHM_OPTION,
		RESERVE_OPTION,
		{ "compare", NULL, "score unified, chiplet and core side by side", false },
		{ "window-samples", "N", "samples that a prediction rests on (default: 300)", false },
		{ "percentile", "P", "the percentile of them that is demand (default: 99)", false },
		{ "shrink-delay", "SECONDS", "before a mask follows a fall in demand (default: 60)", false },
	},
	.run = run_replay,
};
