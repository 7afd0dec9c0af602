/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The last step of a tick: the report for atctl, the metrics file and the HTTP server. None of them
 * is worth a lapsed mask, so a failure is logged, counted and tried again.
 */
#ifndef AT_REPORTER_H
#define AT_REPORTER_H

#include "collect.h"
#include "http.h"
#include "lib/base/log.h"
#include "lib/kernel/client.h"
#include "publish.h"

/* Starts out zeroed. */
struct at_reporter {
	struct at_publication publication;
	struct at_http *http;
	struct at_address listening;
	char *metrics_file; /* the one last written */
	double report_due, metrics_due;
	double last_good_tick, good_tick_at; /* as Unix time, and by at_clock_seconds() */
	unsigned long errors;
	struct at_trouble publishing, reading, saving, serving;
};

/* Does what is due. @client and @tree are for reading the module's counters. */
void at_reporter_tick(struct at_reporter *reporter, const struct at_agent_facts *facts,
		      struct at_client *client, struct at_cgroup_tree *tree);

/* Makes everything due, as the settings have changed. */
void at_reporter_refresh(struct at_reporter *reporter);

/* Leaves a metrics file that says that the agent has stopped. */
void at_reporter_close(struct at_reporter *reporter, struct at_client *client,
		       struct at_cgroup_tree *tree);

#endif
