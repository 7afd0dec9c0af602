/* SPDX-License-Identifier: GPL-2.0 */
/* The module's status in Prometheus's text format. docs/monitoring.md lists the metrics. */
#ifndef AT_METRICS_H
#define AT_METRICS_H

#include <stdio.h>

#include "status.h"

#define AT_METRIC_PREFIX "affinity_tailor_"

void at_metrics_print(FILE *out, const struct at_status *status);

void at_metrics_describe(FILE *out, const char *name, const char *type, const char *help);

/* cgroup="@path", with its kind and name if it has an alias. The caller frees it. */
char *at_metrics_labels(const char *path);

#endif
