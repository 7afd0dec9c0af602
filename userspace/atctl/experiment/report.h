/* SPDX-License-Identifier: GPL-2.0 */
/* What 'atctl experiment' gathers, and its report. docs/experiment.md describes both. */
#ifndef ATCTL_EXPERIMENT_REPORT_H
#define ATCTL_EXPERIMENT_REPORT_H

#include "lib/base/json.h"
#include "metric.h"
#include "workload.h"

struct experiment {
	double period, settle; /* seconds; a period begins with its settling time */
	long rounds; /* each of one period with steering and one without */
	long seed; /* of their order */
	size_t rounds_done;

	struct workload *workloads;
	size_t nr_workloads;

	const char *metric; /* the command, or NULL */
	enum metric_kind metric_kind;
	struct metric_span *spans; /* one for each period */
};

struct json_object *experiment_json(const struct experiment *experiment);

/* Prints what experiment_json() made, for people. */
void experiment_print(FILE *out, struct json_object *report);

#endif
