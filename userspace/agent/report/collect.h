/* SPDX-License-Identifier: GPL-2.0 */
/* From what the agent holds to what it reports. */
#ifndef AT_COLLECT_H
#define AT_COLLECT_H

#include "agent/measure/workloads.h"
#include "report.h"

/* The agent at the end of a tick. */
struct at_agent_facts {
	const struct at_config *config;
	const char *config_path;
	const char *config_error; /* why the last reload was refused; NULL or "" if it was not */
	const struct at_workloads *workloads;
	double demand;
	unsigned int capacity;
	double last_good_tick; /* Unix time; 0 if never */
	unsigned long errors;
	bool dry_run;
};

/* The caller frees @report. */
void at_report_collect(struct at_report *report, const struct at_agent_facts *facts);

#endif
