/* SPDX-License-Identifier: GPL-2.0 */
/* The module's status in Prometheus's text format. docs/monitoring.md lists the metrics. */
#ifndef AT_METRICS_H
#define AT_METRICS_H

#include <stdio.h>

#include "status.h"

void at_metrics_print(FILE *out, const struct at_status *status);

/*
 * Replaces the file at @path in one step, so that node_exporter never reads half of it. Everybody
 * may read the file. A failure leaves the old one as it was.
 */
int at_metrics_save(const char *path, const struct at_status *status, struct at_error *err);

#endif
