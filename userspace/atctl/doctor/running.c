// SPDX-License-Identifier: GPL-2.0
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "checkup.h"
#include "lib/base/file.h"
#include "lib/kernel/sysfs.h"

#define RELOAD "run 'atctl unload', then 'modprobe " AT_MODULE_NAME "'"
#define AGENT_COMM "affinity-tailor" /* the kernel keeps 15 characters of affinity-tailord */
#define AGENT_UNIT "affinity-tailor.service"
#define OVERDUE_S 15 /* the agent renews its leases at least every 10 s */

enum verdict check_module(const struct patient *patient, struct finding *finding)
{
	char version[64];

	if (!module_at_hand(patient)) {
		advise(finding,
		       "install the package affinity-tailor-dkms, or run 'dkms autoinstall'");
		return found(finding, VERDICT_WARN, "not loaded, and not installed for %s",
			     patient->release);
	}
	if (!patient->loaded) {
		advise(finding,
		       "run 'modprobe " AT_MODULE_NAME "'; if it refuses, 'dmesg' says why");
		return found(finding, VERDICT_WARN, "installed, but not loaded");
	}
	at_file_read(version, sizeof(version), "%s" AT_SYSFS_MODULE_DIR "/version", patient->root);
	if (!strcmp(version, AT_VERSION))
		return found(finding, VERDICT_OK, "version %s is loaded", version);
	advise(finding, "to finish the upgrade, " RELOAD);
	return found(finding, VERDICT_WARN, "version %s is loaded, but atctl is " AT_VERSION,
		     version);
}

enum verdict check_state(const struct patient *patient, struct finding *finding)
{
	static const struct {
		const char *name;
		enum verdict verdict;
		const char *remedy;
	} states[] = {
		{ "steering", VERDICT_OK, "" },
		{ "disabled", VERDICT_WARN, "run 'atctl enable'" },
		{ "starting", VERDICT_WARN, "wait a few seconds; if it lasts, see 'dmesg'" },
		{ "paused", VERDICT_FAIL, "remove the cause, and steering resumes by itself" },
		{ "", VERDICT_FAIL, "keep the output of 'dmesg' for a report; " RELOAD },
	};
	struct at_module_state state;
	struct at_error err;
	size_t i = 0;

	if (!patient->loaded || at_module_read_state(patient->root, &state, &err))
		return found(finding, VERDICT_SKIP, "needs the module");
	while (*states[i].name && strcmp(states[i].name, state.name))
		i++;
	advise(finding, "%s", states[i].remedy);
	return found(finding, states[i].verdict, "%s%s%s", state.name, *state.reason ? ": " : "",
		     state.reason);
}

/* The other hooks fire only for active balancing and NUMA balancing, which may never happen. */
enum verdict check_hooks(const struct patient *patient, struct finding *finding)
{
	static const char *const vital[] = { "select_task_rq_fair", "can_migrate_task",
					     "task_tick_fair" };
	char hooks[1024], seen[256] = "", unseen[256] = "";

	if (at_file_read(hooks, sizeof(hooks), "%s" AT_SYSFS_DIR "/hooks", patient->root))
		return found(finding, VERDICT_SKIP, "needs the module");
	for (size_t i = 0; i < ARRAY_SIZE(vital); i++) {
		char *line = at_format("%s seen", vital[i]);

		list_append(strstr(hooks, line) ? seen : unseen, sizeof(seen), vital[i]);
		free(line);
	}
	if (!*unseen)
		return found(finding, VERDICT_OK, "%s fired", seen);
	advise(finding,
	       "look again under load; if it stays so, this kernel bypasses the hook: run 'atctl unload' and report it");
	return found(finding, VERDICT_WARN, "never fired: %s", unseen);
}

struct process {
	int pid; /* 0 if there is none */
	char state;
};

static struct process find_agent(const struct patient *patient)
{
	glob_t files = at_file_glob("%s/proc/[0-9]*/stat", patient->root);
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

struct leases {
	size_t count;
	double age; /* seconds since the last renewal of any */
};

static struct leases find_leases(const struct patient *patient)
{
	struct leases leases = { 0 };
	int64_t longest = 0;
	char term[32];

	for (size_t i = 0; i < patient->entries.count; i++) {
		const struct at_entry *entry = &patient->entries.items[i];

		leases.count += entry->owner == AT_OWNER_AGENT;
		if (entry->lease_ms > longest)
			longest = entry->lease_ms;
	}
	at_file_read(term, sizeof(term), "%s" AT_SYSFS_DIR "/lease_seconds", patient->root);
	if (leases.count && atof(term) > longest / 1e3)
		leases.age = atof(term) - longest / 1e3;
	return leases;
}

/* An agent in another PID namespace cannot be seen, but its leases can. */
enum verdict check_agent(const struct patient *patient, struct finding *finding)
{
	const struct process agent = find_agent(patient);
	const struct leases leases = find_leases(patient);

	if (agent.state == 'T' || agent.state == 't') {
		advise(finding, "run 'kill -CONT %d', or 'systemctl restart " AGENT_UNIT "'",
		       agent.pid);
		return found(finding, VERDICT_FAIL, "process %d is stopped", agent.pid);
	}
	if (leases.age > OVERDUE_S) {
		advise(finding, "see 'journalctl -u " AGENT_UNIT "', then restart it");
		return found(finding, VERDICT_FAIL, "%s has not renewed its masks for %.0f s",
			     agent.pid ? "is running, but" : "has gone, and", leases.age);
	}
	if (agent.pid && !leases.count)
		return found(finding, VERDICT_OK, "process %d is running, and has set no mask",
			     agent.pid);
	if (agent.pid)
		return found(finding, VERDICT_OK, "process %d renewed its masks (%zu) %.0f s ago",
			     agent.pid, leases.count, leases.age);
	advise(finding, "run 'systemctl enable --now " AGENT_UNIT
			"', unless it runs elsewhere or you set masks by hand");
	if (leases.count)
		return found(finding, VERDICT_WARN,
			     "no process in sight; its masks (%zu) were renewed %.0f s ago",
			     leases.count, leases.age);
	return found(finding, VERDICT_WARN, "not running");
}
