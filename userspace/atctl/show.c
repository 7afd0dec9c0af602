// SPDX-License-Identifier: GPL-2.0
#include "show.h"

#include <errno.h>
#include <stdlib.h>

#include "atctl/cli/report.h"
#include "lib/base/escape.h"

/* The answer to "which mask does this cgroup have?". */
struct lookup {
	struct at_module_state state;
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

	json_object_object_add(object, "cgroup", at_json_text(lookup->cgroup->path));
	json_object_object_add(object, "inherited_from", at_json_text(inherited_from(lookup)));
	at_json_print(stdout, object);
}

static void print_lookup(const struct lookup *lookup)
{
	report_state(stdout, &lookup->state);
	at_print_line(stdout, "cgroup: %s", lookup->cgroup->path);
	if (inherited_from(lookup))
		at_print_line(stdout, "inherited from: %s", inherited_from(lookup));
	if (lookup->in_force.name)
		report_details(stdout, lookup->in_force.entry);
	else
		puts("no mask: the stock scheduler places its tasks");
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
	if (session->call->json)
		print_lookup_json(&lookup);
	else
		print_lookup(&lookup);
	free(lookup.in_force.name);
	at_entry_free(&entry);
	return 0;
}

static void print_status(const struct at_status *status)
{
	report_state(stdout, &status->module);
	if (!status->entries.count) {
		puts("no masks: start affinity-tailord, or run 'atctl set CGROUP MASK'");
		return;
	}
	putchar('\n');
	report_table(stdout, status->named, status->entries.count);
}

static int show(struct session *session, void *data AT_UNUSED, struct at_error *err)
{
	struct at_status status;
	int ret;

	if (session->cgroup.path)
		return show_cgroup(session, err);
	ret = at_status_read(&status, session->client, &session->tree, err);
	if (ret)
		return ret;
	if (session->call->json)
		at_json_print(stdout,
			      report_json(&status.module, status.named, status.entries.count));
	else
		print_status(&status);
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
	.summary = "list the masks, or explain that of one cgroup",
	.details =
		"Residency is the share of CPU time spent inside the mask. It and the counts run\n"
		"from when the cgroup got its first mask; 'atctl top' shows current rates.\n"
		"\n" CGROUP_HELP,
	.run = run_show,
};
