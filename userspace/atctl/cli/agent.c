// SPDX-License-Identifier: GPL-2.0
#include "agent.h"

#include <stdlib.h>
#include <string.h>

#include "agent/config/sources.h"
#include "lib/base/escape.h"
#include "lib/kernel/alias.h"
#include "lib/kernel/cgroup.h"
#include "report.h"

void agent_fetch(struct at_report *agent, struct at_client *client)
{
	struct at_entries entries = {};
	struct at_error ignored;

	at_client_dump(client, AT_WITHOUT_STATS, &entries, &ignored);
	at_report_fetch(agent, "", &entries);
	at_entries_free(&entries);
}

const char *agent_config_path(const struct at_report *agent)
{
	const bool known = agent->state == AT_AGENT_RUNNING && agent->config;

	return known && *agent->config == '/' ? agent->config : at_sources_default();
}

const char *agent_complaint(const struct at_report *agent)
{
	static const char *const complaints[] = {
		[AT_AGENT_ABSENT] = "not running, so only masks from 'atctl set' last",
		[AT_AGENT_STALLED] = "stalled, so its masks lapse; run 'atctl doctor'",
		[AT_AGENT_DEAD] = "dead, so its masks lapse; run 'atctl doctor'",
	};

	return complaints[agent->state];
}

const struct at_workload_report *agent_find_workload(const struct at_report *agent,
						     const char *path)
{
	for (size_t i = 0; i < agent->count; i++) {
		if (at_cgroup_holds(agent->workloads[i].path, path))
			return &agent->workloads[i];
	}
	return NULL;
}

const struct at_workload_report *agent_next_member(const struct at_report *agent, const char *group,
						   const struct at_workload_report *previous)
{
	for (size_t i = previous ? previous - agent->workloads + 1 : 0; i < agent->count; i++) {
		if (agent->workloads[i].group && !strcmp(agent->workloads[i].group, group))
			return &agent->workloads[i];
	}
	return NULL;
}

bool agent_starts_group(const struct at_report *agent, const struct at_workload_report *workload)
{
	return workload->group && agent_next_member(agent, workload->group, NULL) == workload;
}

void agent_print_state(FILE *out, const struct at_report *agent)
{
	if (agent_complaint(agent))
		fprintf(out, "agent: %s\n", agent_complaint(agent));
	else if (agent->config_error)
		at_print_line(out, "agent: keeps its old settings: %s", agent->config_error);
}

static void print_member(FILE *out, const struct at_workload_report *member)
{
	char *name = at_alias_or_path(member->path);
	char *partner = member->partner ? at_alias_or_path(member->partner) : NULL;

	if (!strcmp(member->group_cause, "hint"))
		at_print_line(out, "  %s: by a hint", name);
	else if (partner)
		at_print_line(out, "  %s: %s wakeups a second with %s", name,
			      figure_count(member->wakeups).text, partner);
	else
		at_print_line(out, "  %s: talked to the others lately", name);
	free(partner);
	free(name);
}

void agent_print_group(FILE *out, const struct at_report *agent, const char *group)
{
	const struct at_workload_report *member = NULL;

	at_print_line(out, "group: %s", group);
	while ((member = agent_next_member(agent, group, member)))
		print_member(out, member);
}

static void print_withdrawal(FILE *out, const struct at_workload_report *workload)
{
	char *name = at_alias_or_path(workload->path);

	at_print_line(out, "withdrawn: %s: %s", name, workload->why);
	free(name);
}

void agent_print_findings(FILE *out, const struct at_report *agent)
{
	const char *gap = "\n";

	for (size_t i = 0; i < agent->count; i++) {
		const struct at_workload_report *workload = &agent->workloads[i];
		const bool starts_group = agent_starts_group(agent, workload);

		if (!starts_group && !workload->withdrawn)
			continue;
		fputs(gap, out);
		gap = "";
		if (starts_group)
			agent_print_group(out, agent, workload->group);
		if (workload->withdrawn)
			print_withdrawal(out, workload);
	}
}

static struct json_object *member_json(const struct at_workload_report *member)
{
	struct json_object *object = json_object_new_object();

	report_add_cgroup(object, member->path);
	json_object_object_add(object, "cause", at_json_text(member->group_cause));
	json_object_object_add(object, "partner", at_json_text(member->partner));
	json_object_object_add(object, "wakeups_per_second", at_json_number(member->wakeups));
	return object;
}

struct json_object *agent_group_json(const struct at_report *agent, const char *group)
{
	struct json_object *object = json_object_new_object(), *members = json_object_new_array();
	const struct at_workload_report *member = NULL;

	while ((member = agent_next_member(agent, group, member)))
		json_object_array_add(members, member_json(member));
	json_object_object_add(object, "name", at_json_text(group));
	json_object_object_add(object, "members", members);
	return object;
}

static struct json_object *withdrawal_json(const struct at_workload_report *workload)
{
	struct json_object *object = json_object_new_object();

	report_add_cgroup(object, workload->path);
	json_object_object_add(object, "reason", at_json_text(workload->withdrawn));
	json_object_object_add(object, "why", at_json_text(workload->why));
	json_object_object_add(object, "retry_at", at_json_number(workload->retry_at));
	return object;
}

struct json_object *agent_state_json(const struct at_report *agent)
{
	struct json_object *object = json_object_new_object();

	json_object_object_add(object, "state", at_json_text(at_agent_state_name(agent->state)));
	json_object_object_add(object, "last_good_tick",
			       agent->last_good_tick ? at_json_number(agent->last_good_tick) :
						       NULL);
	json_object_object_add(object, "config_error", at_json_text(agent->config_error));
	return object;
}

static void name_groups(struct json_object *cgroups, const struct at_report *agent)
{
	for (size_t i = 0; cgroups && i < json_object_array_length(cgroups); i++) {
		struct json_object *cgroup = json_object_array_get_idx(cgroups, i);
		const struct at_workload_report *workload = at_report_find(
			agent, json_object_get_uint64(json_object_object_get(cgroup, "id")));

		json_object_object_add(cgroup, "group",
				       at_json_text(workload ? workload->group : NULL));
	}
}

void agent_add_json(struct json_object *object, const struct at_report *agent)
{
	struct json_object *groups = json_object_new_array(), *withdrawn = json_object_new_array();

	for (size_t i = 0; i < agent->count; i++) {
		const struct at_workload_report *workload = &agent->workloads[i];

		if (agent_starts_group(agent, workload))
			json_object_array_add(groups, agent_group_json(agent, workload->group));
		if (workload->withdrawn)
			json_object_array_add(withdrawn, withdrawal_json(workload));
	}
	name_groups(json_object_object_get(object, "cgroups"), agent);
	json_object_object_add(object, "agent", agent_state_json(agent));
	json_object_object_add(object, "groups", groups);
	json_object_object_add(object, "withdrawn", withdrawn);
}
