// SPDX-License-Identifier: GPL-2.0
#include "reporter.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "lib/base/clock.h"
#include "prometheus.h"

#define METRICS_SECONDS 5
#define LONGEST_SECONDS 10
/* The report is renewed the less often the longer it is, which keeps its cost level. */
#define WORKLOADS_PER_SECOND 50.0
/* A tick that comes a moment early must not put the work off to the next. */
#define SLACK_SECONDS 0.05

static bool track(struct at_reporter *reporter, struct at_trouble *trouble, int ret,
		  const struct at_error *err)
{
	reporter->errors += ret < 0;
	if (ret < 0)
		at_trouble_raise(trouble, "%s; steering goes on", err->message);
	return ret >= 0 && at_trouble_clear(trouble);
}

static void follow_address(struct at_reporter *reporter, const struct at_address *address)
{
	struct at_error err;

	if (strcmp(reporter->listening.text, address->text)) {
		at_http_close(reporter->http);
		reporter->http = NULL;
		reporter->listening = *address;
	}
	if (reporter->http || !*address->text)
		return;
	track(reporter, &reporter->serving, at_http_open(&reporter->http, address, &err), &err);
	if (reporter->http)
		at_log(LOG_INFO, "serving /metrics on port %u", at_http_port(reporter->http));
}

static void serve(struct at_http *http, const struct at_status *status,
		  const struct at_report *report)
{
	size_t size;
	char *text;
	FILE *out = at_must(open_memstream(&text, &size));

	at_prometheus_print(out, status, report);
	fclose(out);
	at_http_set_metrics(http, text, size);
}

static void save(struct at_reporter *reporter, const struct at_status *status,
		 const struct at_report *report)
{
	struct at_error err;
	const int ret = at_prometheus_save(reporter->metrics_file, status, report, &err);

	if (track(reporter, &reporter->saving, ret, &err))
		at_log(LOG_INFO, "metrics are being written to %s", reporter->metrics_file);
}

static void export(struct at_reporter *reporter, const struct at_report *report,
		   struct at_client *client, struct at_cgroup_tree *tree)
{
	struct at_status status;
	struct at_error err;
	int ret;

	if (!reporter->http && !reporter->metrics_file)
		return;
	ret = at_status_read(&status, client, tree, &err);
	if (ret == -ENODEV)
		ret = 0;
	track(reporter, &reporter->reading, ret, &err);
	if (!ret && reporter->http)
		serve(reporter->http, &status, report);
	if (!ret && reporter->metrics_file)
		save(reporter, &status, report);
	at_status_free(&status);
}

static void follow_settings(struct at_reporter *reporter, const struct at_config *config)
{
	follow_address(reporter, &config->metrics_listen);
	free(reporter->metrics_file);
	reporter->metrics_file =
		config->metrics_file ? at_must(strdup(config->metrics_file)) : NULL;
}

/* Without a report atctl says less, but nothing is amiss, so this is no error to count. */
static void publish(struct at_reporter *reporter, const struct at_report *report)
{
	struct at_error err;

	if (at_publish(&reporter->publication, "", report, &err))
		at_trouble_raise(&reporter->publishing, "%s; steering goes on", err.message);
	else
		at_trouble_clear(&reporter->publishing);
}

static void note_health(struct at_reporter *reporter, const struct at_agent_facts *facts,
			double now)
{
	if (facts->dry_run || facts->last_good_tick != reporter->last_good_tick)
		reporter->good_tick_at = now;
	reporter->last_good_tick = facts->last_good_tick;
	if (reporter->http)
		at_http_set_health(reporter->http, now, reporter->good_tick_at ?: -INFINITY);
}

void at_reporter_tick(struct at_reporter *reporter, const struct at_agent_facts *facts,
		      struct at_client *client, struct at_cgroup_tree *tree)
{
	const double now = at_clock_seconds(), soon = now + SLACK_SECONDS;
	const bool first_good = facts->last_good_tick && !reporter->last_good_tick;
	const bool many = at_workloads_are_many(facts->workloads);
	const bool report_due = !facts->dry_run && soon >= reporter->report_due;
	const bool metrics_due = soon >= reporter->metrics_due || first_good;
	struct at_report report = {};

	if (metrics_due)
		follow_settings(reporter, facts->config);
	if (report_due || (metrics_due && (reporter->http || reporter->metrics_file)))
		at_report_collect(&report, facts);
	report.errors += reporter->errors;
	if (report_due) {
		publish(reporter, &report);
		reporter->report_due =
			now + fmin(report.count / WORKLOADS_PER_SECOND, LONGEST_SECONDS);
	}
	if (metrics_due) {
		export(reporter, &report, client, tree);
		reporter->metrics_due = now + (many ? LONGEST_SECONDS : METRICS_SECONDS);
	}
	at_report_free(&report);
	note_health(reporter, facts, now);
}

void at_reporter_refresh(struct at_reporter *reporter)
{
	reporter->report_due = 0;
	reporter->metrics_due = 0;
}

void at_reporter_close(struct at_reporter *reporter, struct at_client *client,
		       struct at_cgroup_tree *tree)
{
	at_http_close(reporter->http);
	reporter->http = NULL;
	export(reporter, &(struct at_report){ .state = AT_AGENT_ABSENT }, client, tree);
	at_publication_close(&reporter->publication);
	free(reporter->metrics_file);
}
