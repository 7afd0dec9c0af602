/* SPDX-License-Identifier: GPL-2.0 */
/* All the metrics: the module's, then the agent's. docs/monitoring.md lists them. */
#ifndef AT_PROMETHEUS_H
#define AT_PROMETHEUS_H

#include "lib/kernel/status.h"
#include "report.h"

void at_prometheus_print(FILE *out, const struct at_status *status, const struct at_report *report);

/* Replaces the file at @path in one step, so that node_exporter never reads half of it. */
int at_prometheus_save(const char *path, const struct at_status *status,
		       const struct at_report *report, struct at_error *err);

#endif
