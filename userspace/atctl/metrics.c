// SPDX-License-Identifier: GPL-2.0
#include <errno.h>

#include "agent/report/prometheus.h"
#include "agent/report/publish.h"
#include "atctl/cli/session.h"

static int write_metrics(const struct invocation *call, const struct at_status *status,
			 struct at_error *err)
{
	const char *path = option_text(call, "output");
	struct at_report agent;
	int ret = 0;

	at_report_fetch(&agent, "", &status->entries);
	if (path)
		ret = at_prometheus_save(path, status, &agent, err);
	else
		at_prometheus_print(stdout, status, &agent);
	at_report_free(&agent);
	return ret;
}

static int metrics(struct session *session, void *data AT_UNUSED, struct at_error *err)
{
	struct at_status status;
	int ret = at_status_read(&status, session->client, &session->tree, err);

	if (!ret)
		ret = write_metrics(session->call, &status, err);
	at_status_free(&status);
	return ret;
}

static enum at_exit run_metrics(const struct invocation *call, struct at_error *err)
{
	int ret;

	if (call->json && option_text(call, "output")) {
		at_error_set(err, "--output writes Prometheus's format; leave out --json");
		return AT_EXIT_USAGE;
	}
	if (call->json)
		return show_command.run(call, err);
	ret = session_run(call, metrics, NULL, err);
	/* A collector must not go on serving the figures of a module that has gone. */
	if (ret == -ENODEV)
		write_metrics(call, &(struct at_status){ .loaded = false }, err);
	return exit_status(ret);
}

const struct command metrics_command = {
	.name = "metrics",
	.summary = "print the counters in Prometheus's text format",
	.details = "With --json, the same figures come as from 'atctl show --json'. Without the\n"
		   "module it reports affinity_tailor_loaded 0, and fails.\n",
	.options = { { "output", "FILE", "replace FILE in one step, for node_exporter" } },
	.run = run_metrics,
};
