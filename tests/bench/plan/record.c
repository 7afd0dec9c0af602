// SPDX-License-Identifier: GPL-2.0
/* Records invented pods through the agent's recorder: record FILE WORKLOADS HOURS */
#include <math.h>
#include <stdlib.h>
#include <time.h>

#include "agent/report/recorder.h"

#define MEAN_TOTAL 150.0 /* CPUs */
#define SPREAD 8.0 /* the natural logarithm of the largest mean use over the smallest */

static char *pod_name(void)
{
	return at_format(
		"/kubepods.slice/kubepods-burstable.slice/kubepods-burstable-pod%08lx_%04lx_%04lx_%04lx_%012lx.slice",
		lrand48(), lrand48() >> 15, lrand48() >> 15, lrand48() >> 15,
		lrand48() << 16 ^ lrand48());
}

/* Use drifts over the hours, and a fifth of it is noise. */
static double use_at(double mean, double seconds, size_t phase)
{
	return mean * (1 + 0.5 * sin(seconds / 7000 + (double)phase)) * (0.9 + 0.2 * drand48());
}

static int record(struct at_recorder *recorder, size_t count, long seconds, struct at_error *err)
{
	struct at_workload *workloads = at_calloc(count, sizeof(*workloads));
	double *means = at_calloc(count, sizeof(*means)), *use = at_calloc(count, sizeof(*use));
	const struct at_plan_input facts = { .workloads = workloads, .nr_workloads = count };
	const double start = (double)(time(NULL) - seconds);
	int ret = 0;

	for (size_t i = 0; i < count; i++) {
		means[i] = MEAN_TOTAL / (double)count * SPREAD * exp(-SPREAD * drand48());
		workloads[i] = (struct at_workload){ .name = pod_name(),
						     .threads = ceil(means[i]),
						     .memory_node = (int)(i % 2) };
	}
	for (long second = 0; second < seconds && !ret; second++) {
		for (size_t i = 0; i < count; i++)
			use[i] = use_at(means[i], (double)second, i);
		ret = at_recorder_append(
			recorder, &(struct at_record_tick){ start + (double)second, &facts, use },
			err);
	}
	for (size_t i = 0; i < count; i++)
		free((char *)workloads[i].name);
	free(use);
	free(means);
	free(workloads);
	return ret;
}

int main(int argc, char **argv)
{
	struct at_recorder recorder = {};
	struct at_error err;
	int ret;

	if (argc != 4)
		return AT_EXIT_USAGE;
	ret = at_recorder_open(&recorder, argv[1], &err) ?:
		      record(&recorder, strtoul(argv[2], NULL, 10),
			     lround(strtod(argv[3], NULL) * 3600), &err);
	at_recorder_close(&recorder);
	if (ret)
		fprintf(stderr, "%s\n", err.message);
	return ret ? AT_EXIT_FAILED : AT_EXIT_DONE;
}
