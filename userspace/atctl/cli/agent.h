/* SPDX-License-Identifier: GPL-2.0 */
/* The agent's report, as text and as JSON. docs/monitoring.md lists the fields. */
#ifndef ATCTL_AGENT_H
#define ATCTL_AGENT_H

#include "agent/report/publish.h"
#include "lib/base/json.h"
#include "lib/kernel/client.h"

/* Fetches the report, for a caller that has not read the module's table. */
void agent_fetch(struct at_report *agent, struct at_client *client);

/* The main file of the configuration that the agent reads, or would. */
const char *agent_config_path(const struct at_report *agent);

/* What is wrong with the agent, and what follows from it; NULL if it is running. */
const char *agent_complaint(const struct at_report *agent);

/* The workload that the cgroup at @path is, or is part of; or NULL. */
const struct at_workload_report *agent_find_workload(const struct at_report *agent,
						     const char *path);

/* The first member of a group after @previous, which may be NULL. */
const struct at_workload_report *agent_next_member(const struct at_report *agent, const char *group,
						   const struct at_workload_report *previous);

/* Whether @workload is the first member of a group, so that each group is met once. */
bool agent_starts_group(const struct at_report *agent, const struct at_workload_report *workload);

void agent_print_state(FILE *out, const struct at_report *agent);
void agent_print_group(FILE *out, const struct at_report *agent, const char *group);

/* Every group and every withdrawn mask, after an empty line if there are any. */
void agent_print_findings(FILE *out, const struct at_report *agent);

struct json_object *agent_state_json(const struct at_report *agent);
struct json_object *agent_group_json(const struct at_report *agent, const char *group);

/* Adds "agent", "groups" and "withdrawn" to @object, and "group" to each of its "cgroups". */
void agent_add_json(struct json_object *object, const struct at_report *agent);

#endif
