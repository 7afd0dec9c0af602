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
#include "lib/trace/trace.h"
#include "planning.h"

#define PROGRESS_ON_TERMINAL 0.25 /* seconds between updates */
#define PROGRESS_IN_LOG 5.0
#define MAX_SHRINK_DELAY 86400

struct outcome {
	struct at_replay_score score;
	enum at_algorithm chosen;
	bool compare;
};

struct progress {
	double last;
	bool terminal;
	bool shown;
};

static void show_progress(double done, double hours, void *context)
{
	struct progress *progress = context;
	double now = at_clock_seconds();

	if (now - progress->last < (progress->terminal ? PROGRESS_ON_TERMINAL : PROGRESS_IN_LOG))
		return;
	fprintf(stderr, "replaying: %.1f hours", hours);
	if (!isnan(done))
		fprintf(stderr, ", %2.0f%%", floor(100 * done));
	fputc(progress->terminal ? '\r' : '\n', stderr);
	progress->last = now;
	progress->shown = true;
}

static bool is_wanted(const struct outcome *outcome, enum at_algorithm algorithm)
{
	return outcome->compare || algorithm == outcome->chosen;
}

static int play(struct at_replay replay, struct outcome *outcome, struct at_error *err)
{
	struct progress progress = { .last = at_clock_seconds(),
				     .terminal = isatty(STDERR_FILENO) };
	int ret;

	replay.progress = show_progress;
	replay.context = &progress;
	outcome->chosen = at_algorithm_resolve(replay.machine.algorithm, replay.machine.topology);
	for (enum at_algorithm algorithm = 0; algorithm < AT_NR_ALLOCATORS; algorithm++)
		replay.wanted[algorithm] = is_wanted(outcome, algorithm);
	ret = at_replay_run(&replay, &outcome->score, err);
	if (progress.terminal && progress.shown)
		fprintf(stderr, "%40s\r", "");
	return ret;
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

	for (enum at_algorithm algorithm = 0; algorithm < AT_NR_ALLOCATORS; algorithm++)
		json_object_object_add(object, at_algorithm_name(algorithm),
				       placement_json(&outcome->score.placements[algorithm]));
	return object;
}

static void print_json(const struct outcome *outcome)
{
	struct json_object *object = json_object_new_object();

	json_object_object_add(object, "algorithm",
			       at_json_text(at_algorithm_name(outcome->chosen)));
	json_object_object_add(object, "workloads",
			       json_object_new_uint64(outcome->score.nr_workloads));
	json_object_object_add(object, "samples",
			       json_object_new_uint64(outcome->score.nr_samples));
	json_object_object_add(object, "predictor", predictor_json(&outcome->score.predictor));
	json_object_object_add(object, "placement",
			       placement_json(&outcome->score.placements[outcome->chosen]));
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
	const struct at_topology *topo = replay->machine.topology;

	printf("trace: %zu workloads, %zu samples, %.2f hours", outcome->score.nr_workloads,
	       outcome->score.nr_samples, outcome->score.hours);
	if (outcome->score.nr_parts)
		printf(", in %zu files", outcome->score.nr_parts + 1);
	putchar('\n');
	printf("machine: %d CPUs, %u cores, %u LLCs\n", hwloc_bitmap_weight(topo->cpus),
	       topo->nr_cores, topo->nr_llcs);
	print_predictor(replay, &outcome->score.predictor);
	puts("\nALGORITHM  COVERED  LLC SPAN  SHARED  CHANGES/WORKLOAD-HOUR  OVERCOMMITTED");
	for (enum at_algorithm algorithm = 0; algorithm < AT_NR_ALLOCATORS; algorithm++) {
		const struct at_placement_score *score = &outcome->score.placements[algorithm];

		if (is_wanted(outcome, algorithm))
			printf("%-9s  %7.3f  %8.3f  %6.3f  %21.2f  %13s\n",
			       at_algorithm_name(algorithm), score->covered, score->llc_span,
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

static int play_and_report(const struct invocation *call, const struct at_replay *replay,
			   struct at_error *err)
{
	struct outcome outcome = { .compare = option_text(call, "compare") };
	const int ret = play(*replay, &outcome, err);

	if (ret)
		return ret;
	remark_on_legacy_name(replay->path, outcome.score.legacy_line);
	if (outcome.score.placements[AT_ALGORITHM_UNIFIED].no_gain)
		remark_on_no_gain();
	if (call->json)
		print_json(&outcome);
	else
		print_text(replay, &outcome);
	return 0;
}

static enum at_exit run_replay(const struct invocation *call, struct at_error *err)
{
	struct at_replay replay = { .path = option_text(call, "trace"),
				    .lookahead = AT_TRACE_WINDOW };
	double shrink_delay = AT_DEFAULT_SHRINK_DELAY;
	struct planning planning;
	enum at_exit status;

	if (read_settings(call, &replay, &shrink_delay, err))
		return AT_EXIT_USAGE;
	status = planning_open(&planning, call, err);
	replay.machine = planning.input;
	replay.machine.shrink_delay = shrink_delay;
	if (status == AT_EXIT_DONE && play_and_report(call, &replay, err))
		status = AT_EXIT_FAILED;
	planning_close(&planning);
	return status;
}

const struct command replay_command = {
	.name = "replay",
	.summary = "score the predictor and the allocators on a trace",
	.details = "FILE is CSV with the columns time,workload,cpus, as affinity-tailord --record\n"
		   "writes it; - is standard input. It may be of any length, and compressed with\n"
		   "zstd or gzip. Its rotated parts are read first. Each sample is judged by the\n"
		   "masks made before it. Neither root nor the module is needed.\n"
		   "\n" COLUMNS_HELP "\n"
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
