// SPDX-License-Identifier: GPL-2.0
/* atctl experiment: its options, and the rounds. */
#include <errno.h>
#include <math.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>

#include "atctl/cli/session.h"
#include "lib/base/clock.h"
#include "lib/kernel/status.h"
#include "report.h"
#include "switch.h"

#define DEFAULT_PERIOD 20
#define DEFAULT_ROUNDS 15
#define SETTLING_SHARE 0.25
#define METRIC_TIMEOUT 30

struct trial {
	struct experiment *experiment;
	struct at_client *client;
	struct steering_switch sw;
};

static int parse_metric(const struct invocation *call, struct experiment *experiment,
			struct at_error *err)
{
	const char *kind = option_text(call, "metric-kind");

	experiment->metric = option_text(call, "metric");
	if (!kind)
		return 0;
	if (!experiment->metric)
		return at_fail(err, EINVAL, "--metric-kind needs --metric");
	if (!strcmp(kind, "counter"))
		experiment->metric_kind = METRIC_COUNTER;
	else if (!strcmp(kind, "gauge"))
		experiment->metric_kind = METRIC_GAUGE;
	else
		return at_fail(err, EINVAL, "--metric-kind is '%.100s'; give counter or gauge",
			       kind);
	return 0;
}

static int parse_options(const struct invocation *call, struct experiment *experiment,
			 struct at_error *err)
{
	*experiment = (struct experiment){
		.period = DEFAULT_PERIOD,
		.rounds = DEFAULT_ROUNDS,
		.seed = arc4random() >> 1,
	};
	if (option_number(call, "period", 0.1, 86400, &experiment->period, err) ||
	    option_integer(call, "rounds", 2, 10000, &experiment->rounds, err) ||
	    option_integer(call, "seed", 0, INT32_MAX, &experiment->seed, err))
		return -EINVAL;
	experiment->settle = experiment->period * SETTLING_SHARE;
	if (option_number(call, "settle", 0, 86400, &experiment->settle, err))
		return -EINVAL;
	if (experiment->settle >= experiment->period)
		return at_fail(
			err, EINVAL,
			"--settle %g leaves nothing of a period of %g s; give less than that",
			experiment->settle, experiment->period);
	return parse_metric(call, experiment, err);
}

static void add_workload(struct experiment *experiment, const char *mount, const char *path,
			 const struct at_entry *entry)
{
	experiment->workloads = at_grow(experiment->workloads, experiment->nr_workloads,
					sizeof(*experiment->workloads));
	workload_open(&experiment->workloads[experiment->nr_workloads++], mount, path, entry,
		      experiment->rounds);
}

/* Residency is counted where the mask is set, so that cgroup is the one to study. */
static int add_named_workload(struct session *session, struct experiment *experiment,
			      struct at_error *err)
{
	struct at_entry entry;
	char *holder;
	const int ret = session_find_entry(session, &entry, &holder, err);

	if (ret == -ENOENT)
		return at_fail(err, ENOENT, "%.400s has no mask; 'atctl show' lists those that do",
			       session->cgroup.path);
	if (ret)
		return ret;
	add_workload(experiment, session->tree.mount, holder, &entry);
	at_entry_free(&entry);
	free(holder);
	return 0;
}

static int add_all_workloads(struct session *session, struct experiment *experiment,
			     struct at_error *err)
{
	struct at_status status;
	const int ret = at_status_read(&status, session->client, &session->tree, err);

	if (ret)
		return ret;
	for (size_t i = 0; i < status.entries.count; i++)
		if (status.named[i].name[0] == '/') /* else it is out of our sight */
			add_workload(experiment, session->tree.mount, status.named[i].name,
				     status.named[i].entry);
	at_status_free(&status);
	if (!experiment->nr_workloads)
		return at_fail(
			err, ENOENT,
			"no cgroup has a mask; start affinity-tailord, or run 'atctl set CGROUP MASK'");
	return 0;
}

/* There is a descriptor for each counter, cgroup and CPU. */
static void raise_file_limit(void)
{
	struct rlimit limit;

	if (getrlimit(RLIMIT_NOFILE, &limit))
		return;
	limit.rlim_cur = limit.rlim_max;
	setrlimit(RLIMIT_NOFILE, &limit);
}

/* Only an interruption is an error here: one bad reading should not cost a long experiment. */
static int read_metric(const struct trial *trial, struct metric_reading *reading,
		       struct at_error *err)
{
	int ret;

	if (!trial->experiment->metric)
		return 0;
	ret = metric_read(trial->experiment->metric, METRIC_TIMEOUT, trial->sw.signal_fd, reading,
			  err);
	if (ret && ret != -EINTR)
		remark("%s; going on without this reading", err->message);
	return ret == -EINTR ? ret : 0;
}

/* Records each workload's figures since the last call as those of the current period. */
static int measure_workloads(const struct trial *trial, struct at_error *err)
{
	const struct experiment *experiment = trial->experiment;
	struct at_entries entries;
	const int ret = at_client_dump(trial->client, AT_WITH_STATS, &entries, err);

	if (ret)
		return ret;
	for (size_t i = 0; i < experiment->nr_workloads; i++) {
		struct workload *workload = &experiment->workloads[i];
		double figures[QUANTITIES];

		workload_measure(workload, &entries, figures);
		for (int quantity = 0; quantity < QUANTITIES; quantity++)
			pair_set(&workload->rounds[quantity][experiment->rounds_done],
				 trial->sw.current, figures[quantity]);
	}
	at_entries_free(&entries);
	return 0;
}

/* The second measurement replaces the first, which took in the settling time. */
static int run_period(struct trial *trial, struct metric_span *span, struct at_error *err)
{
	const struct experiment *experiment = trial->experiment;
	const double measured = experiment->period - experiment->settle;
	int ret = switch_set(&trial->sw, span->steering, err);

	if (!ret)
		ret = switch_hold(&trial->sw, at_clock_seconds() + experiment->settle, err);
	if (!ret)
		ret = read_metric(trial, &span->first, err);
	if (!ret)
		ret = measure_workloads(trial, err);
	if (!ret)
		ret = switch_hold(&trial->sw, at_clock_seconds() + measured, err);
	if (!ret)
		ret = measure_workloads(trial, err);
	return ret ? ret : read_metric(trial, &span->last, err);
}

static void show_progress(const struct experiment *experiment, long period)
{
	const long left = lround((2 * experiment->rounds - period) * experiment->period);

	remark("round %ld of %ld: steering %s, %ld min %ld s to go", period / 2 + 1,
	       experiment->rounds, experiment->spans[period].steering ? "on" : "off", left / 60,
	       left % 60);
}

/* A coin orders each round, so that no rhythm in the workload can line up with the steering. */
static int run_rounds(struct trial *trial, struct at_error *err)
{
	struct experiment *experiment = trial->experiment;
	struct metric_span *spans = experiment->spans;
	int ret = 0;

	srandom(experiment->seed);
	for (long period = 0; period < 2 * experiment->rounds && !ret; period++) {
		spans[period].steering = period % 2 ? !spans[period - 1].steering : random() % 2;
		show_progress(experiment, period);
		ret = run_period(trial, &spans[period], err);
		if (!ret && period % 2)
			experiment->rounds_done++;
	}
	return ret;
}

static int prepare(struct session *session, struct trial *trial, struct at_error *err)
{
	struct experiment *experiment = trial->experiment;
	struct metric_reading reading;
	int ret;

	raise_file_limit();
	ret = session->cgroup.path ? add_named_workload(session, experiment, err) :
				     add_all_workloads(session, experiment, err);
	if (ret || !experiment->metric)
		return ret;
	return metric_read(experiment->metric, METRIC_TIMEOUT, trial->sw.signal_fd, &reading, err);
}

static void report(const struct experiment *experiment, bool as_json)
{
	struct json_object *json = experiment_json(experiment);

	if (as_json) {
		at_json_print(stdout, json);
	} else {
		experiment_print(stdout, json);
		json_object_put(json);
	}
}

static int conduct(struct session *session, void *experiment, struct at_error *err)
{
	struct trial trial = { .experiment = experiment, .client = session->client };
	int ret = switch_borrow(&trial.sw, err), restored;

	if (ret)
		return ret;
	ret = prepare(session, &trial, err);
	if (!ret)
		ret = run_rounds(&trial, err);
	restored = switch_return(&trial.sw, err);
	if (trial.experiment->rounds_done >= 2)
		report(experiment, session->call->json);
	return restored ? restored : ret;
}

static enum at_exit run_experiment(const struct invocation *call, struct at_error *err)
{
	struct experiment experiment;
	int ret;

	if (parse_options(call, &experiment, err))
		return AT_EXIT_USAGE;
	signal(SIGCHLD, SIG_DFL); /* if it came to us ignored, the metric's status would be lost */
	experiment.spans = at_calloc(2 * experiment.rounds, sizeof(*experiment.spans));
	ret = session_run(call, conduct, &experiment, err);
	for (size_t i = 0; i < experiment.nr_workloads; i++)
		workload_close(&experiment.workloads[i]);
	free(experiment.workloads);
	free(experiment.spans);
	return exit_status(ret);
}

const struct command experiment_command = {
	.name = "experiment",
	.operands = { "[CGROUP]" },
	.summary = "measure what steering does for the live workloads",
	.details =
		"Each round is one period with steering and one without, in random order, for the\n"
		"whole machine. Reports the change in each cgroup that has a mask, or in CGROUP,\n"
		"says who gained and who lost, and leaves steering as it found it. Ctrl-C ends\n"
		"it, with the rounds so far. So does 'atctl disable', and steering stays off.\n"
		"\n"
		"COMMAND prints one number. One that only rises is taken for a counter, such as\n"
		"requests served, and judged by its rate; any other, for a gauge.\n"
		"\n" CGROUP_HELP,
	.options = {
		{ "period", "SECONDS", "length of a period (20)" },
		{ "rounds", "N", "number of rounds, at least 2 (15)" },
		{ "settle", "SECONDS", "ignore this much of each period (a quarter)" },
		{ "metric", "COMMAND", "also judge the number that this shell command prints" },
		{ "metric-kind", "KIND", "counter or gauge, in place of the guess" },
		{ "seed", "N", "repeat the order of an earlier experiment" },
	},
	.run = run_experiment,
};
