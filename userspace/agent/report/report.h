/* SPDX-License-Identifier: GPL-2.0 */
/*
 * What the agent says about itself and its workloads, and the form in which atctl gets it: a line
 * for the agent and one for each workload, of KEY=VALUE fields between tabs. A reader passes over
 * keys that it does not know, so the two programs need not be of one version.
 */
#ifndef AT_REPORT_H
#define AT_REPORT_H

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

/* Text is NULL, and a number 0, where there is nothing to say. */
struct at_workload_report {
	uint64_t id;
	char *path;
	char *cpus; /* the mask that the agent wants it to have */
	char *why; /* it has that mask, or none */
	double demand;

	char *allowed, *exclusive, *memory_node;
	double quota;
	uint64_t threads;
	char *class; /* "background" or "realtime" */

	char *group; /* the name in the hint, or else that of the oldest member */
	char *group_cause; /* "hint" or "wakeups" */
	char *partner; /* the path of the member that it talks to most */
	double wakeups; /* a second, between the two */

	char *withdrawn; /* why its mask is, in one word */
	double retry_at; /* Unix time */
};

enum at_agent_state {
	AT_AGENT_ABSENT, /* never started, or stopped on request */
	AT_AGENT_RUNNING,
	AT_AGENT_STALLED,
	AT_AGENT_DEAD,
};

struct at_report {
	enum at_agent_state state; /* not written: the reader judges it */
	char *version; /* NULL if the agent has published nothing */
	char *config; /* the main file */
	char *config_error; /* why the last reload was refused */
	double written_at; /* by at_clock_seconds() */
	double last_good_tick; /* Unix time */
	double demand;
	uint64_t capacity, mask_changes, errors;
	struct at_workload_report *workloads; /* in ascending order of ID */
	size_t count;
};

/* Appends a zeroed workload. It may move when the next one is added. */
struct at_workload_report *at_report_add(struct at_report *report);

const struct at_workload_report *at_report_find(const struct at_report *report, uint64_t id);

void at_report_drop_workloads(struct at_report *report);
void at_report_free(struct at_report *report);

void at_report_write(FILE *out, const struct at_report *report);

/* Fills a zeroed @report with whatever of @in makes sense. */
void at_report_parse(FILE *in, struct at_report *report);

#endif
