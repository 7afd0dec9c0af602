// SPDX-License-Identifier: GPL-2.0
#include <stdlib.h>

#include "agent/report/publish.h"
#include "atctl/cli/command.h"
#include "check.h"
#include "lib/base/escape.h"
#include "lib/base/json.h"
#include "lib/kernel/client.h"

static const struct {
	const char *name;
	check_fn *run;
	list_fn *list;
} checks[] = {
	{ "kernel", .run = check_options },
	{ "headers", .run = check_headers },
	{ "cgroup", .run = check_cgroup },
	{ "secure-boot", .run = check_secure_boot },
	{ "lockdown", .run = check_lockdown },
	{ "ftrace", .run = check_ftrace },
	{ "livepatches", .run = check_livepatches },
	{ "sched_ext", .run = check_sched_ext },
	{ "module", .run = check_module },
	{ "state", .run = check_state },
	{ "hooks", .run = check_hooks },
	{ "hooks", .list = list_missing_hooks },
	{ "agent", .run = check_agent },
	{ "config", .list = list_config_faults },
	{ "masks", .list = list_withdrawn_masks },
};

static const char *const verdict_names[] = {
	[VERDICT_OK] = "ok",
	[VERDICT_SKIP] = "skip",
	[VERDICT_WARN] = "warn",
	[VERDICT_FAIL] = "fail",
};

static void print_text(const struct findings *findings)
{
	for (size_t i = 0; i < findings->count; i++) {
		const struct finding *finding = &findings->items[i];

		at_print_line(stdout, "%-4s  %-11s  %s", verdict_names[finding->verdict],
			      finding->name, finding->detail);
		if (*finding->remedy)
			at_print_line(stdout, "%17s  %s", "->", finding->remedy);
	}
}

static void print_json(const struct findings *findings, bool ok)
{
	struct json_object *object = json_object_new_object(), *list = json_object_new_array();

	for (size_t i = 0; i < findings->count; i++) {
		const struct finding *finding = &findings->items[i];
		struct json_object *item = json_object_new_object();

		json_object_object_add(item, "name", at_json_text(finding->name));
		json_object_object_add(item, "status",
				       at_json_text(verdict_names[finding->verdict]));
		json_object_object_add(item, "detail", at_json_text(finding->detail));
		json_object_object_add(item, "remedy",
				       at_json_text(*finding->remedy ? finding->remedy : NULL));
		json_object_array_add(list, item);
	}
	json_object_object_add(object, "ok", json_object_new_boolean(ok));
	json_object_object_add(object, "checks", list);
	at_json_print(stdout, object);
}

/* The checks say why, if the table cannot be had. */
static void read_table(struct at_entries *entries)
{
	struct at_client *client;
	struct at_error ignored;

	if (!at_client_open(&client, &ignored))
		at_client_dump(client, AT_WITHOUT_STATS, entries, &ignored);
	at_client_close(client);
}

static void run_checks(const struct host *host, struct findings *findings)
{
	for (size_t i = 0; i < ARRAY_SIZE(checks); i++) {
		const size_t first = findings->count;

		if (checks[i].list) {
			checks[i].list(host, findings);
		} else {
			struct finding *finding =
				add_finding(findings, VERDICT_SKIP, "not checked");

			finding->verdict = checks[i].run(host, finding);
		}
		for (size_t j = first; j < findings->count; j++)
			findings->items[j].name = checks[i].name;
	}
}

static enum at_exit run_doctor(const struct invocation *call, struct at_error *err)
{
	struct findings findings = {};
	struct host host;
	int failures = 0;

	host_init(&host, "");
	read_table(&host.entries);
	at_report_fetch(&host.agent, host.root, &host.entries);
	run_checks(&host, &findings);
	at_report_free(&host.agent);
	at_entries_free(&host.entries);
	for (size_t i = 0; i < findings.count; i++)
		failures += findings.items[i].verdict == VERDICT_FAIL;
	if (call->json) {
		print_json(&findings, !failures);
	} else {
		print_text(&findings);
		at_error_set(err, "%d of %zu checks failed", failures, findings.count);
	}
	free(findings.items);
	return failures ? AT_EXIT_FAILED : AT_EXIT_DONE;
}

const struct command doctor_command = {
	.name = "doctor",
	.summary = "check this machine, and say what to mend",
	.details =
		"Checks the kernel, module signing, other patches and schedulers, the module, the\n"
		"agent and its rules. It changes nothing, and works before the module is loaded.\n"
		"The exit status is 1 if a check fails; warnings leave it 0.\n",
	.run = run_doctor,
};
