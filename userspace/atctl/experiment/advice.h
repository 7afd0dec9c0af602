/* SPDX-License-Identifier: GPL-2.0 */
/* What to make of an experiment: who gained, who lost, and how to stop steering those that lost. */
#ifndef ATCTL_EXPERIMENT_ADVICE_H
#define ATCTL_EXPERIMENT_ADVICE_H

#include "lib/base/json.h"
#include "workload.h"

/*
 * {"verdict", "better", "worse", "configuration", "command"}. @metric is the effect on the rate of
 * the user's counter if that is about @workload, or else NULL.
 */
struct json_object *advice_json(const struct workload *workload,
				const struct effect effects[QUANTITIES],
				const struct effect *metric);

/* Prints the "advice" of each of @cgroups, for people. */
void advice_print(FILE *out, struct json_object *cgroups);

#endif
