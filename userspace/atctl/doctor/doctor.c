// SPDX-License-Identifier: GPL-2.0
#include <stdlib.h>

#include "atctl/cli/command.h"
#include "checkup.h"
#include "lib/base/escape.h"
#include "lib/base/json.h"
#include "lib/kernel/client.h"

static const struct {
	const char *name;
	check_fn *run;
} checks[] = {
	{ "kernel", check_options },
	{ "headers", check_headers },
	{ "cgroup", check_cgroup },
	{ "secure-boot", check_secure_boot },
	{ "lockdown", check_lockdown },
	{ "ftrace", check_ftrace },
	{ "livepatches", check_livepatches },
	{ "sched_ext", check_sched_ext },
	{ "module", check_module },
	{ "state", check_state },
	{ "hooks", check_hooks },
	{ "agent", check_agent },
};

static const char *const verdict_names[] = {
	[VERDICT_OK] = "ok",
	[VERDICT_SKIP] = "skip",
	[VERDICT_WARN] = "warn",
	[VERDICT_FAIL] = "fail",
};

struct result {
	enum verdict verdict;
	struct finding finding;
};

static void print_text(const struct result *results)
{
	for (size_t i = 0; i < ARRAY_SIZE(checks); i++) {
		const struct finding *finding = &results[i].finding;

		at_print_line(stdout, "%-4s  %-11s  %s", verdict_names[results[i].verdict],
			      checks[i].name, finding->detail);
		if (*finding->remedy)
			at_print_line(stdout, "%17s  %s", "->", finding->remedy);
	}
}

static void print_json(const struct result *results, bool ok)
{
	struct json_object *object = json_object_new_object(), *list = json_object_new_array();

	for (size_t i = 0; i < ARRAY_SIZE(checks); i++) {
		const struct finding *finding = &results[i].finding;
		struct json_object *item = json_object_new_object();

		json_object_object_add(item, "name", at_json_text(checks[i].name));
		json_object_object_add(item, "status",
				       at_json_text(verdict_names[results[i].verdict]));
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

static enum at_exit run_doctor(const struct invocation *call, struct at_error *err)
{
	struct result results[ARRAY_SIZE(checks)] = { 0 };
	struct patient patient;
	int failures = 0;

	patient_init(&patient, "");
	read_table(&patient.entries);
	for (size_t i = 0; i < ARRAY_SIZE(checks); i++) {
		results[i].verdict = checks[i].run(&patient, &results[i].finding);
		failures += results[i].verdict == VERDICT_FAIL;
	}
	at_entries_free(&patient.entries);
	if (call->json) {
		print_json(results, !failures);
	} else {
		print_text(results);
		at_error_set(err, "%d of %zu checks failed", failures, ARRAY_SIZE(checks));
	}
	return failures ? AT_EXIT_FAILED : AT_EXIT_DONE;
}

const struct command doctor_command = {
	.name = "doctor",
	.summary = "check this machine, and say what to mend",
	.details =
		"Checks the kernel, module signing, other patches and schedulers, the module and\n"
		"the agent. It changes nothing, and works before the module is loaded. The exit\n"
		"status is 1 if a check fails; warnings leave it 0.\n",
	.run = run_doctor,
};
