// SPDX-License-Identifier: GPL-2.0
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "agent/config/sources.h"
#include "agent/config/unmatched.h"
#include "atctl/cli/agent.h"
#include "check.h"
#include "lib/base/clock.h"
#include "lib/base/file.h"
#include "lib/kernel/alias.h"

#define AGENT_COMM "affinity-tailor" /* the kernel keeps 15 characters of affinity-tailord */
#define AGENT_UNIT "affinity-tailor.service"
#define RESTART "see 'journalctl -u " AGENT_UNIT "', then restart it"

struct process {
	int pid; /* 0 if there is none */
	char state;
};

static struct process find_agent(const struct host *host)
{
	glob_t files = at_file_glob("%s/proc/[0-9]*/stat", host->root);
	struct process agent = { 0 }, seen;

	for (size_t i = 0; !agent.pid && i < files.gl_pathc; i++) {
		char line[64];

		at_file_read(line, sizeof(line), "%s", files.gl_pathv[i]);
		if (sscanf(line, "%d (" AGENT_COMM ") %c", &seen.pid, &seen.state) == 2 &&
		    seen.state != 'Z')
			agent = seen;
	}
	globfree(&files);
	return agent;
}

static size_t count_leases(const struct at_entries *entries)
{
	size_t count = 0;

	for (size_t i = 0; i < entries->count; i++)
		count += entries->items[i].owner == AT_OWNER_AGENT;
	return count;
}

static enum verdict find_failure(const struct host *host, struct process agent, double lease_age,
				 struct finding *finding)
{
	const double silence = at_clock_seconds() - host->agent.written_at;

	if (agent.state == 'T' || agent.state == 't') {
		advise(finding, "run 'kill -CONT %d', or 'systemctl restart " AGENT_UNIT "'",
		       agent.pid);
		return found(finding, VERDICT_FAIL, "process %d is stopped", agent.pid);
	}
	if (host->agent.state == AT_AGENT_STALLED)
		found(finding, VERDICT_FAIL, "is stalled, and has been silent for %.0f s", silence);
	else if (host->agent.state == AT_AGENT_DEAD)
		found(finding, VERDICT_FAIL, "is dead since about %.0f s ago; its masks %s",
		      silence, isinf(lease_age) ? "have lapsed" : "are lapsing");
	else if (isfinite(lease_age) && lease_age > AT_OVERDUE_SECONDS)
		found(finding, VERDICT_FAIL, "%s has not renewed its masks for %.0f s",
		      agent.pid ? "is running, but" : "has gone, and", lease_age);
	else
		return VERDICT_OK;
	advise(finding, RESTART);
	return VERDICT_FAIL;
}

/* An agent in another PID namespace cannot be seen, but its report or its leases can. */
enum verdict check_agent(const struct host *host, struct finding *finding)
{
	const struct process agent = find_agent(host);
	const size_t leases = count_leases(&host->entries);
	const double age = at_lease_age(host->root, &host->entries);

	if (find_failure(host, agent, age, finding) == VERDICT_FAIL)
		return VERDICT_FAIL;
	if (agent.pid && !leases)
		return found(finding, VERDICT_OK, "process %d is running, and has set no mask",
			     agent.pid);
	if (agent.pid)
		return found(finding, VERDICT_OK, "process %d renewed its masks (%zu) %.0f s ago",
			     agent.pid, leases, age);
	if (host->agent.version)
		return found(finding, VERDICT_OK, "is running out of sight; workloads: %zu",
			     host->agent.count);
	advise(finding, "run 'systemctl enable --now " AGENT_UNIT
			"', unless it runs elsewhere or you set masks by hand");
	if (leases)
		return found(finding, VERDICT_WARN,
			     "no process in sight; its masks (%zu) were renewed %.0f s ago", leases,
			     age);
	return found(finding, VERDICT_WARN, "not running");
}

static void add_unmatched(const char *message, void *findings)
{
	advise(add_finding(findings, VERDICT_WARN, "%s", message),
	       "correct the pattern, unless its workload is just not running now");
}

static void list_unmatched(const struct at_rules *rules, struct findings *findings)
{
	struct at_cgroup_tree tree;
	struct at_error ignored;

	if (!at_cgroup_open(&tree, NULL, &ignored))
		at_unmatched_find(rules, &tree, add_unmatched, findings);
	at_cgroup_close(&tree);
}

void list_config_faults(const struct host *host, struct findings *findings)
{
	char *path = at_format("%s%s", host->root, agent_config_path(&host->agent));
	struct at_config config;
	struct at_error err;

	at_config_init(&config);
	if (at_sources_read(&config, path, false, &err))
		advise(add_finding(findings, VERDICT_FAIL, "%s", err.message),
		       "correct it, or the agent will not start");
	else if (host->agent.state == AT_AGENT_RUNNING && host->agent.config_error)
		advise(add_finding(findings, VERDICT_WARN, "the agent keeps its old settings: %s",
				   host->agent.config_error),
		       "run 'systemctl reload " AGENT_UNIT "'");
	else
		list_unmatched(&config.rules, findings);
	at_config_free(&config);
	free(path);
}

void list_withdrawn_masks(const struct host *host, struct findings *findings)
{
	for (size_t i = 0; i < host->agent.count; i++) {
		const struct at_workload_report *workload = &host->agent.workloads[i];
		char *name;

		if (!workload->withdrawn)
			continue;
		name = at_alias_or_path(workload->path);
		advise(add_finding(findings, VERDICT_WARN, "%s has no mask: %s", name,
				   workload->why),
		       "the agent tries again in %.0f s; if it recurs, give it 'min-cpus' or 'steer = no'",
		       fmax(workload->retry_at - time(NULL), 0));
		free(name);
	}
}
