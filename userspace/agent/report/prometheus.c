// SPDX-License-Identifier: GPL-2.0
#include "prometheus.h"

#include <stdlib.h>

#include "lib/base/escape.h"
#include "lib/base/replace.h"
#include "lib/kernel/metrics.h"

static void print_value(FILE *out, const char *name, const char *type, const char *help,
			double value)
{
	at_metrics_describe(out, name, type, help);
	fprintf(out, AT_METRIC_PREFIX "%s %.15g\n", name, value);
}

static void print_label(FILE *out, const char *name, const char *value)
{
	char *escaped = at_escape_label(value);

	fprintf(out, ",%s=\"%s\"", name, escaped);
	free(escaped);
}

static void begin_series(FILE *out, const char *name, const struct at_workload_report *workload)
{
	char *labels = at_metrics_labels(workload->path);

	fprintf(out, AT_METRIC_PREFIX "%s{%s", name, labels);
	free(labels);
}

static void print_demands(FILE *out, const struct at_report *report)
{
	at_metrics_describe(out, "demand_cpus", "gauge", "The workload's predicted demand.");
	for (size_t i = 0; i < report->count; i++) {
		begin_series(out, "demand_cpus", &report->workloads[i]);
		fprintf(out, "} %.3f\n", report->workloads[i].demand);
	}
}

static void print_groups(FILE *out, const struct at_report *report)
{
	at_metrics_describe(out, "group_info", "gauge",
			    "The workload's group, and why it is in it.");
	for (size_t i = 0; i < report->count; i++) {
		const struct at_workload_report *workload = &report->workloads[i];

		if (!workload->group)
			continue;
		begin_series(out, "group_info", workload);
		print_label(out, "group", workload->group);
		print_label(out, "cause", workload->group_cause);
		fputs("} 1\n", out);
	}
	at_metrics_describe(out, "group_wakeups_per_second", "gauge",
			    "Wakeups between the workload and the member that it talks to most.");
	for (size_t i = 0; i < report->count; i++) {
		const struct at_workload_report *workload = &report->workloads[i];

		if (!workload->partner)
			continue;
		begin_series(out, "group_wakeups_per_second", workload);
		print_label(out, "partner", workload->partner);
		fprintf(out, "} %.0f\n", workload->wakeups);
	}
}

static void print_withdrawals(FILE *out, const struct at_report *report)
{
	at_metrics_describe(out, "mask_withdrawn", "gauge",
			    "The workload's mask did not hold, and was taken away for a time.");
	for (size_t i = 0; i < report->count; i++) {
		if (!report->workloads[i].withdrawn)
			continue;
		begin_series(out, "mask_withdrawn", &report->workloads[i]);
		print_label(out, "reason", report->workloads[i].withdrawn);
		fputs("} 1\n", out);
	}
}

static void print_agent(FILE *out, const struct at_report *report)
{
	print_value(out, "agent_config_ok", "gauge", "Whether the last reload was accepted.",
		    !report->config_error);
	print_value(out, "agent_workloads", "gauge", "Workloads that the agent manages.",
		    report->count);
	print_value(out, "agent_demand_cpus", "gauge", "Their demand, added up.", report->demand);
	print_value(out, "agent_capacity_cpus", "gauge", "CPUs that masks are drawn from.",
		    report->capacity);
	print_value(out, "agent_mask_changes_total", "counter", "Masks set, changed or taken away.",
		    report->mask_changes);
	print_value(out, "agent_errors_total", "counter", "Steps of a tick that have failed.",
		    report->errors);
}

void at_prometheus_print(FILE *out, const struct at_status *status, const struct at_report *report)
{
	const bool running = report->state == AT_AGENT_RUNNING;

	at_metrics_print(out, status);
	print_value(out, "agent_up", "gauge", "Whether the agent is running and not stalled.",
		    running);
	if (!report->version)
		return;
	print_value(out, "agent_last_good_tick_timestamp_seconds", "gauge",
		    "When the masks last matched the agent's plan.", report->last_good_tick);
	if (!running)
		return;
	print_agent(out, report);
	print_demands(out, report);
	print_groups(out, report);
	print_withdrawals(out, report);
}

int at_prometheus_save(const char *path, const struct at_status *status,
		       const struct at_report *report, struct at_error *err)
{
	struct at_replacement replacement;
	int ret = at_replacement_open(&replacement, path, "metrics", err);

	if (ret)
		return ret;
	at_prometheus_print(replacement.file, status, report);
	ret = at_replacement_commit(&replacement, err);
	at_replacement_close(&replacement);
	return ret;
}
