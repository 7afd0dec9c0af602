// SPDX-License-Identifier: GPL-2.0
#include <fnmatch.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "check.h"
#include "lib/base/file.h"
#include "lib/kernel/sysfs.h"

#define RELOAD "run 'atctl unload', then 'modprobe " AT_MODULE_NAME "'"
#define MISSING " missing: "
#define HOOKS_SIZE 4096

enum verdict check_module(const struct host *host, struct finding *finding)
{
	char version[64], hooking[16];

	if (!module_at_hand(host)) {
		advise(finding,
		       "install the package affinity-tailor-dkms, or run 'dkms autoinstall'");
		return found(finding, VERDICT_WARN, "not loaded, and not installed for %s",
			     host->release);
	}
	if (!host->loaded) {
		advise(finding,
		       "run 'modprobe " AT_MODULE_NAME "'; if it refuses, 'dmesg' says why");
		return found(finding, VERDICT_WARN, "installed, but not loaded");
	}
	at_file_read(version, sizeof(version), "%s" AT_SYSFS_MODULE_DIR "/version", host->root);
	at_file_read(hooking, sizeof(hooking), "%s" AT_SYSFS_MODULE_DIR "/parameters/hooking",
		     host->root);
	if (!strcmp(version, AT_VERSION))
		return found(finding, VERDICT_OK, "version %s is loaded%s%s", version,
			     *hooking ? ", and hooks by " : "", hooking);
	advise(finding, "to finish the upgrade, " RELOAD);
	return found(finding, VERDICT_WARN, "version %s is loaded, but atctl is " AT_VERSION,
		     version);
}

enum verdict check_state(const struct host *host, struct finding *finding)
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

	if (!host->loaded || at_module_read_state(host->root, &state, &err))
		return found(finding, VERDICT_SKIP, "needs the module");
	while (*states[i].name && strcmp(states[i].name, state.name))
		i++;
	advise(finding, "%s", states[i].remedy);
	return found(finding, states[i].verdict, "%s%s%s", state.name, *state.reason ? ": " : "",
		     state.reason);
}

static bool has_line(const char *hooks, const char *name, const char *state)
{
	char *lines = at_format("\n%s", hooks), *start = at_format("\n%s%s", name, state);
	const bool has = strstr(lines, start);

	free(start);
	free(lines);
	return has;
}

/* The other hooks fire only for active balancing and NUMA balancing, which may never happen. */
enum verdict check_hooks(const struct host *host, struct finding *finding)
{
	static const char *const vital[] = { "select_task_rq_fair", "can_migrate_task",
					     "task_tick_fair" };
	char hooks[HOOKS_SIZE], seen[256] = "", unseen[256] = "";

	if (at_file_read(hooks, sizeof(hooks), "%s" AT_SYSFS_DIR "/hooks", host->root))
		return found(finding, VERDICT_SKIP, "needs the module");
	for (size_t i = 0; i < ARRAY_SIZE(vital); i++) {
		if (has_line(hooks, vital[i], " seen"))
			list_append(seen, sizeof(seen), vital[i]);
		else if (!has_line(hooks, vital[i], MISSING))
			list_append(unseen, sizeof(unseen), vital[i]);
	}
	if (!*unseen)
		return found(finding, VERDICT_OK, "%s fired", seen);
	advise(finding,
	       "look again under load; if it stays so, this kernel bypasses the hook: run 'atctl unload' and report it");
	return found(finding, VERDICT_WARN, "never fired: %s", unseen);
}

void list_missing_hooks(const struct host *host, struct findings *findings)
{
	char hooks[HOOKS_SIZE], *rest = hooks;

	at_file_read(hooks, sizeof(hooks), "%s" AT_SYSFS_DIR "/hooks", host->root);
	for (const char *line; (line = strsep(&rest, "\n"));) {
		const int length = strcspn(line, " ");
		const bool free_of_cost = !fnmatch("* at no cost", line, 0);
		struct finding *finding;

		if (strncmp(line + length, MISSING, strlen(MISSING)))
			continue;
		finding = add_finding(findings, free_of_cost ? VERDICT_OK : VERDICT_WARN,
				      "%.*s is missing: %s", length, line,
				      line + length + strlen(MISSING));
		if (!free_of_cost)
			advise(finding,
			       "steering goes on without it; only another build of the kernel brings it back");
	}
}
