// SPDX-License-Identifier: GPL-2.0
#include "show.h"

#include <errno.h>
#include <stdlib.h>

#include "atctl/cli/agent.h"
#include "atctl/cli/report.h"

/* The answer to "which mask does this cgroup have?". */
struct lookup {
	struct at_module_state state;
	struct at_report agent;
	const struct at_cgroup *cgroup;
	struct at_named_entry in_force; /* its name is NULL if there is none */
};

static const char *inherited_from(const struct lookup *lookup)
{
	return lookup->in_force.entry->id == lookup->cgroup->id ? NULL : lookup->in_force.name;
}

static void print_lookup_json(const struct lookup *lookup)
{
	struct json_object *object =
		report_json(&lookup->state, &lookup->in_force, lookup->in_force.name ? 1 : 0);

	agent_add_json(object, &lookup->agent);
	report_add_cgroup(object, lookup->cgroup->path);
	json_object_object_add(object, "inherited_from", at_json_text(inherited_from(lookup)));
	at_json_print(stdout, object);
}

static void print_lookup(const struct lookup *lookup)
{
	const struct at_workload_report *workload =
		agent_find_workload(&lookup->agent, lookup->cgroup->path);

	report_state(stdout, &lookup->state);
	agent_print_state(stdout, &lookup->agent);
	report_name(stdout, "cgroup", lookup->cgroup->path);
	if (inherited_from(lookup))
		report_name(stdout, "inherited from", inherited_from(lookup));
	if (lookup->in_force.name)
		report_details(stdout, lookup->in_force.entry);
	else
		puts("no mask: the stock scheduler places its tasks");
	if (workload && workload->group)
		agent_print_group(stdout, &lookup->agent, workload->group);
}

int show_cgroup(struct session *session, struct at_error *err)
{
	struct at_entry entry = { 0 };
	struct lookup lookup = { .cgroup = &session->cgroup, .in_force.entry = &entry };
	int ret = at_module_read_state("", &lookup.state, err);

	if (!ret)
		ret = session_find_entry(session, &entry, &lookup.in_force.name, err);
	if (ret && ret != -ENOENT)
		return ret;
	agent_fetch(&lookup.agent, session->client);
	if (session->call->json)
		print_lookup_json(&lookup);
	else
		print_lookup(&lookup);
	at_report_free(&lookup.agent);
	free(lookup.in_force.name);
	at_entry_free(&entry);
	return 0;
}

static void print_status(const struct at_status *status, const struct at_report *agent)
{
	report_state(stdout, &status->module);
	agent_print_state(stdout, agent);
	if (status->entries.count) {
		putchar('\n');
		report_table(stdout, status->named, status->entries.count);
	} else if (agent_complaint(agent)) {
		puts("no masks: start affinity-tailord, or run 'atctl set CGROUP MASK'");
	} else {
		puts("no masks: 'atctl explain CGROUP' says why");
	}
	agent_print_findings(stdout, agent);
}

static void print_status_json(const struct at_status *status, const struct at_report *agent)
{
	struct json_object *object =
		report_json(&status->module, status->named, status->entries.count);

	agent_add_json(object, agent);
	at_json_print(stdout, object);
}

static int show(struct session *session, void *data AT_UNUSED, struct at_error *err)
{
	struct at_status status;
	struct at_report agent;
	int ret;

	if (session->cgroup.path)
		return show_cgroup(session, err);
	ret = at_status_read(&status, session->client, &session->tree, err);
	if (ret)
		return ret;
	at_report_fetch(&agent, "", &status.entries);
	if (session->call->json)
		print_status_json(&status, &agent);
	else
		print_status(&status, &agent);
	at_report_free(&agent);
	at_status_free(&status);
	return 0;
}

static enum at_exit run_show(const struct invocation *call, struct at_error *err)
{
	return exit_status(session_run(call, show, NULL, err));
}

const struct command show_command = {
	.name = "show",
	.operands = { "[CGROUP]" },
	.summary = "list the masks, or show that of one cgroup",
	.details =
		"Residency is the share of CPU time spent inside the mask. It and the counts run\n"
		"from when the cgroup got its first mask; 'atctl top' shows current rates.\n"
		"\n" CGROUP_HELP,
	.run = run_show,
};
