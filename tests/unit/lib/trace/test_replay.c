// SPDX-License-Identifier: GPL-2.0
/* `atctl plan` and `atctl replay`, run as a user runs them. */
#include <json-c/json.h>
#include <math.h>
#include <stdlib.h>
#include <sys/wait.h>

#include "lib/base/text.h"
#include "lib/trace/replay.h"
#include "lib/trace/trace.h"
#include "support/scene.h"

#define TRACES SHARED_DATA "/traces/"
#define ONE_HOST "--trace " TRACES "surf-lisa-one-host-30s.csv --window-samples 10 "
#define GENOA "--topology " SHARED_DATA "/topologies/amd-epyc-9654-genoa-2s-384t.xml"
#define TURIN "--topology " SHARED_DATA "/topologies/amd-epyc-9555-turin-2s-256t.xml"

/* Of the last run. */
static char *output, *errors;

static void read_back(const char *path, char **text)
{
	struct at_error err;

	free(*text);
	assert_int_equal(at_text_read(scratch_path(path), AT_MIB, text, &err), 0);
}

/* Runs atctl with @input on standard input, where the machine is LLC4 unless told otherwise. */
static int run(const char *command, const char *arguments, const char *input)
{
	const char *root = scratch_root();
	char line[1024];
	int status;

	scratch_write("/in", input);
	snprintf(line, sizeof(line),
		 "${ATCTL:-build/atctl} %s --topology %s/llc4.xml %s <%s/in >%s/out 2>%s/err",
		 command, root, arguments, root, root, root);
	status = system(line);
	read_back("/out", &output);
	read_back("/err", &errors);
	return WIFEXITED(status) ? WEXITSTATUS(status) : -1;
}

static void assert_text(const char *pointer, const char *expected)
{
	struct json_object *root = json_tokener_parse(output), *value;

	assert_int_equal(json_pointer_get(root, pointer, &value), 0);
	assert_string_equal(json_object_get_string(value), expected);
	json_object_put(root);
}

static void assert_between(const char *pointer, double low, double high)
{
	struct json_object *root = json_tokener_parse(output), *value;
	double number;

	assert_int_equal(json_pointer_get(root, pointer, &value), 0);
	assert_non_null(value);
	number = json_object_get_double(value);
	json_object_put(root);
	if (!(number >= low && number <= high))
		fail_msg("%s is %g, outside %g to %g", pointer, number, low, high);
}

static void assert_near(const char *pointer, double expected, double tolerance)
{
	assert_between(pointer, expected - tolerance, expected + tolerance);
}

static void plan_reports_in_json(AT_UNUSED void **state)
{
	assert_int_equal(run("plan", "--demand - --algorithm chiplet --json",
			     "workload,cpus\nweb,3.2\ndb,7\nhuge,12\n"),
			 0);
	assert_text("/algorithm", "chiplet");
	assert_text("/overcommitted", "true");
	assert_text("/workloads/0/name", "web");
	assert_text("/workloads/0/demand", "3.2");
	assert_text("/workloads/0/cpus", "0-3");
	assert_text("/workloads/1/cpus", "");
	assert_text("/workloads/2/cpus", "4-15");
	assert_contains(errors, "overcommitted");
}

static void plan_draws_the_machine(AT_UNUSED void **state)
{
	assert_int_equal(
		run("plan", "--demand - --reserve l3:0", "workload,cpus\nweb,3\n\x1b[2J,5\n"), 0);
	assert_contains(output, "LLC 0   --  package 0, CPUs 0-3\n"
				"LLC 1   AA  package 0, CPUs 4-7\n"
				"LLC 2   AA  package 0, CPUs 8-11\n"
				"LLC 3   BB  package 0, CPUs 12-15\n");
	assert_contains(output, "4-11   \\x1b[2J\n");
	assert_string_equal(errors, "");
}

static void plan_takes_the_optional_columns(AT_UNUSED void **state)
{
	assert_int_equal(run("plan", "--demand - --json",
			     "workload,cpus,group,Allowed CPUs,foreign,exclusive,background\n"
			     "web,1,shop\ndb,2,shop\nvm,4,,l3:3,,yes\nbatch,16,,,,,TRUE\n"
			     "login,4,,0-3,yes\n"),
			 0);
	assert_text("/workloads/0/cpus", "4-7");
	assert_text("/workloads/1/cpus", "4-7");
	assert_text("/workloads/1/group", "shop");
	assert_text("/workloads/2/cpus", "12-15");
	assert_text("/workloads/3/cpus", "8-11");
	assert_text("/overcommitted", "false");
	assert_null(strstr(output, "login"));
}

static void a_group_is_drawn_as_one(AT_UNUSED void **state)
{
	assert_int_equal(run("plan", "--demand -", "workload,cpus,group\na,2,g\nb,1.5,G\nc,1,g\n"),
			 0);
	assert_contains(output, "LLC 0   AA  package 0, CPUs 0-3\nLLC 1   BB");
	assert_contains(output, "\nA      1.00     4     1  0-3   c, in group g\n");
	assert_contains(errors, "'b' is planned alone: group 'G'");
}

static void replay_follows_facts_as_they_change(AT_UNUSED void **state)
{
	assert_int_equal(run("replay", "--trace - --json",
			     "time,workload,cpus,group,allowed_cpus,foreign\n"
			     "0,a,1\n0,b,1\n900,a,1,1\n900,b,1,1\n"
			     "1800,a,1,1\n1800,b,1,1\n1800,irq,4,,0-3,yes\n"
			     "3600,a,1,1\n3600,b,1,1\n3600,irq,4,,0-3,yes\n"),
			 0);
	assert_near("/workloads", 2, 0);
	assert_near("/samples", 8, 0);
	/* One joins the other, and then both leave the interrupts' CPUs. */
	assert_near("/placement/changes_per_workload_hour", 3 / 2.0, 1e-9);
}

/* Five workloads, of which each is absent for a while. */
static void write_trace(FILE *file, int first, int end)
{
	for (int time = first; time < end; time++)
		for (int i = 0; i < 5; i++)
			if (time / 15 % 20 != i * 3 + 1)
				fprintf(file, "%d,w%d,%.4f\n", time, i,
					fabs(sin(time / 40.0 + i)) * (i + 1));
}

static struct at_replay_score replay_in_window(size_t lookahead, bool in_order)
{
	struct scene *scene = scene_new(LLC4, AT_ALGORITHM_UNIFIED);
	const struct at_replay replay = {
		.path = scratch_path("/long.csv"),
		.lookahead = lookahead,
		.window = 10,
		.percentile = 90,
		.machine = scene->input,
		.wanted[AT_ALGORITHM_UNIFIED] = true,
	};
	FILE *file = at_must(fopen(replay.path, "w"));
	struct at_replay_score score;
	struct at_error err;

	fputs("time,workload,cpus\n", file);
	write_trace(file, in_order ? 0 : 300, in_order ? 300 : 600);
	write_trace(file, in_order ? 300 : 0, in_order ? 600 : 300);
	fclose(file);
	assert_int_equal(at_replay_run(&replay, &score, &err), 0);
	scene_free(scene);
	return score;
}

static void neither_the_window_nor_the_order_changes_a_figure(AT_UNUSED void **state)
{
	const struct at_replay_score whole = replay_in_window(AT_TRACE_WHOLE, true);
	const struct at_placement_score *wanted = &whole.placements[AT_ALGORITHM_UNIFIED];

	assert_true(wanted->changes_per_workload_hour > 0);
	for (int in_order = 0; in_order < 2; in_order++) {
		const struct at_replay_score score = replay_in_window(256, in_order);

		assert_int_equal(score.nr_samples, whole.nr_samples);
		assert_memory_equal(&score.predictor, &whole.predictor, sizeof(score.predictor));
		assert_memory_equal(&score.placements[AT_ALGORITHM_UNIFIED], wanted,
				    offsetof(struct at_placement_score, no_gain));
	}
}

static void failures_have_their_exit_codes(AT_UNUSED void **state)
{
	static const struct {
		const char *command, *arguments, *message;
		int status;
	} cases[] = {
		{ "plan", "", "--demand", 2 },
		{ "plan", "--demand - --algorithm best", "'best'", 2 },
		{ "plan", "--demand - --reserve 0-15", "every CPU", 2 },
		{ "plan", "--demand /absent.csv", "/absent.csv", 1 },
		{ "plan", "--demand -", ":2: cpus 'many'", 1 },
		{ "replay", "--trace - --percentile 0", "'0'", 2 },
		{ "replay", "--trace - --window-samples 0", "'0'", 2 },
		{ "replay", "--trace -", "lacks 'time'", 1 },
	};

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		assert_int_equal(
			run(cases[i].command, cases[i].arguments, "workload,cpus\na,many\n"),
			cases[i].status);
		assert_contains(errors, cases[i].message);
		assert_string_equal(output, "");
	}
}

/* The writer's pause begins only when atctl opens the pipe. */
static void a_slow_replay_shows_progress_on_a_terminal(AT_UNUSED void **state)
{
	char *line = at_format(
		"d=%s; mkfifo $d/pipe; { sleep 0.3; cat $d/in; } >$d/pipe & script -qec "
		"\"build/atctl replay --topology $d/llc4.xml --trace $d/pipe\" $d/out </dev/null >$d/err",
		scratch_root());

	scratch_write("/in", "time,workload,cpus\n0,a,1\n1,a,1\n");
	assert_int_equal(system(line), 0);
	read_back("/out", &output);
	assert_contains(output, "replaying: 0.0 hours, 50%");
	free(line);
}

/* The first sample meets no mask, and the third a mask of four CPUs. */
static void samples_are_judged_by_earlier_masks(AT_UNUSED void **state)
{
	assert_int_equal(run("replay", "--trace - --window-samples 2 --json",
			     "time,workload,cpus\n0,a,2\n900,a,2\n1800,a,6\n2700,a,6\n3600,a,4\n"),
			 0);
	assert_near("/placement/covered", (0 + 2 + 4 + 6 + 4) / 20.0, 1e-9);
	assert_near("/placement/changes_per_workload_hour", 1, 1e-9);
	assert_near("/placement/llc_span", 1, 1e-9);
	assert_near("/predictor/pairs", 1, 0);
	assert_near("/predictor/over", 1 / 3.0, 1e-9);
}

/* `chiplet` lays the fifth workload across three LLCs; `unified` doubles it up in one. */
static void sharing_and_span_are_weighted_by_demand(AT_UNUSED void **state)
{
	assert_int_equal(run("replay", "--trace - --algorithm chiplet --compare --json",
			     "time,workload,cpus\n0,a,3\n0,b,3\n0,c,3\n0,d,3\n0,e,3\n"
			     "1,a,3\n1,b,3\n1,c,3\n1,d,3\n1,e,3\n"),
			 0);
	assert_near("/placement/llc_span", (4 + 3) / 5.0, 1e-9);
	assert_near("/placement/shared", 4 / 5.0, 1e-9);
	assert_near("/comparison/unified/llc_span", 1, 1e-9);
	assert_near("/comparison/unified/shared", 2 / 5.0, 1e-9);
}

static void a_workload_that_has_gone_frees_its_cpus(AT_UNUSED void **state)
{
	assert_int_equal(run("replay", "--trace - --json",
			     "time,workload,cpus\n0,a,16\n1,a,16\n2,b,16\n3,b,16\n"),
			 0);
	assert_near("/placement/covered", 0.5, 1e-9);
	assert_near("/placement/overcommitted", 0, 0);
}

static void the_predictor_gives_the_reference_values(AT_UNUSED void **state)
{
	static const struct {
		const char *arguments;
		double pairs, r2, over;
	} cases[] = {
		{ "surf-lisa-jobs-30s.csv --window-samples 10", 7783, 0.920, 0.0675 },
		{ "surf-lisa-jobs-30s.csv", 156, 0.968, 0.0074 },
		{ "nezha-online-boutique-60s.csv --window-samples 5", 2400, 0.865, 0.1664 },
		{ "nezha-train-ticket-60s.csv --window-samples 5", 8372, 0.134, 0.1538 },
	};
	char arguments[256];

	need_shared_data();
	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		snprintf(arguments, sizeof(arguments),
			 "--json --algorithm chiplet --trace " TRACES "%s", cases[i].arguments);
		assert_int_equal(run("replay", arguments, ""), 0);
		assert_near("/predictor/pairs", cases[i].pairs, 0);
		assert_near("/predictor/r2", cases[i].r2, 0.0005);
		assert_near("/predictor/over", cases[i].over, 0.00005);
	}
}

static void real_jobs_on_a_roomy_machine_stay_put(AT_UNUSED void **state)
{
	need_shared_data();
	assert_int_equal(run("replay", "--json " ONE_HOST GENOA, ""), 0);
	assert_between("/placement/covered", 0.99, 1);
	assert_between("/placement/llc_span", 1, 1.05);
	assert_between("/placement/changes_per_workload_hour", 0, 2);
}

static void real_jobs_on_a_full_machine_stay_apart(AT_UNUSED void **state)
{
	need_shared_data();
	assert_int_equal(run("replay", "--json " ONE_HOST TURIN, ""), 0);
	assert_between("/placement/covered", 0.99, 1);
	assert_between("/placement/llc_span", 1, 1.3);
	assert_between("/placement/changes_per_workload_hour", 0, 4);
	assert_between("/placement/shared", 0, 0.06);
}

static int save_machine(void **state)
{
	struct scene *scene = scene_new(LLC4, AT_ALGORITHM_UNIFIED);
	int ret =
		scratch_setup(state) ?:
			hwloc_topology_export_xml(scene->topo->hwloc, scratch_path("/llc4.xml"), 0);

	scene_free(scene);
	return ret;
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(plan_reports_in_json),
		cmocka_unit_test(plan_draws_the_machine),
		cmocka_unit_test(plan_takes_the_optional_columns),
		cmocka_unit_test(a_group_is_drawn_as_one),
		cmocka_unit_test(replay_follows_facts_as_they_change),
		cmocka_unit_test(neither_the_window_nor_the_order_changes_a_figure),
		cmocka_unit_test(failures_have_their_exit_codes),
		cmocka_unit_test(a_slow_replay_shows_progress_on_a_terminal),
		cmocka_unit_test(samples_are_judged_by_earlier_masks),
		cmocka_unit_test(sharing_and_span_are_weighted_by_demand),
		cmocka_unit_test(a_workload_that_has_gone_frees_its_cpus),
		cmocka_unit_test(the_predictor_gives_the_reference_values),
		cmocka_unit_test(real_jobs_on_a_roomy_machine_stay_put),
		cmocka_unit_test(real_jobs_on_a_full_machine_stay_apart),
	};

	return cmocka_run_group_tests(tests, save_machine, scratch_teardown);
}
