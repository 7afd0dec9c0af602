// SPDX-License-Identifier: GPL-2.0
#include <errno.h>
#include <stdlib.h>

#include "agent/config/sources.h"
#include "atctl/cli/session.h"
#include "explanation.h"
#include "lib/kernel/cgfile.h"

static void read_rules(struct at_config *config, const struct at_report *agent)
{
	struct at_error err;

	at_config_init(config);
	if (!at_sources_read(config, agent_config_path(agent), false, &err))
		return;
	remark("the rules are left out: %s", err.message);
	at_rules_free(&config->rules);
}

static void tell(const struct session *session, struct explanation explanation)
{
	struct at_config config;
	struct at_report agent;

	agent_fetch(&agent, session->client);
	read_rules(&config, &agent);
	explanation.agent = &agent;
	explanation.rules = &config.rules;
	if (session->call->json)
		at_json_print(stdout, explanation_json(&explanation));
	else
		explanation_print(stdout, &explanation);
	at_config_free(&config);
	at_report_free(&agent);
}

static int explain(struct session *session, void *data AT_UNUSED, struct at_error *err)
{
	const char *path = session->cgroup.path;
	struct at_entry entry = { 0 };
	struct explanation explanation = {
		.path = path,
		.populated = !path[1] || at_cgfile_populated(session->tree.mount, path),
		.in_force.entry = &entry,
	};
	int ret = at_module_read_state("", &explanation.module, err);

	if (!ret)
		ret = session_find_entry(session, &entry, &explanation.in_force.name, err);
	if (ret && ret != -ENOENT)
		return ret;
	tell(session, explanation);
	free(explanation.in_force.name);
	at_entry_free(&entry);
	return 0;
}

static enum at_exit run_explain(const struct invocation *call, struct at_error *err)
{
	return exit_status(session_run(call, explain, NULL, err));
}

const struct command explain_command = {
	.name = "explain",
	.operands = { "CGROUP" },
	.summary = "say why a cgroup has its mask, or none",
	.details =
		"Names its workload and the rules that apply, with the workload's demand, limits\n"
		"and group.\n"
		"\n" CGROUP_HELP,
	.run = run_explain,
};
