// SPDX-License-Identifier: GPL-2.0
/* atctl clear */
#include <errno.h>
#include <stdlib.h>

#include "atctl/cli/persist.h"
#include "lib/base/json.h"
#include "show.h"

static int explain_no_entry(struct session *session, struct at_error *err)
{
	struct at_entry entry;
	char *holder;

	if (session_find_entry(session, &entry, &holder, err))
		return at_fail(err, ENOENT, "%.400s has no mask; 'atctl show' lists those that do",
			       session->cgroup.path);
	at_error_set(err, "%.400s has no mask of its own; clear %.400s, from which it inherits",
		     session->cgroup.path, holder);
	at_entry_free(&entry);
	free(holder);
	return -ENOENT;
}

static bool belongs_to_agent(struct session *session)
{
	struct at_error ignored;
	struct at_entry entry;

	if (at_client_get(session->client, session->cgroup.id, AT_WITHOUT_STATS, &entry, &ignored))
		return false;
	at_entry_free(&entry);
	return entry.owner == AT_OWNER_AGENT;
}

static void remark_on_return(const char *path, bool was_agents)
{
	char *origin = persist_find_origin(path);

	if (origin)
		remark("cleared, but %s will set it again; add --persist", origin);
	else if (was_agents)
		remark("cleared, but the agent will set it again; see affinity-tailor.conf(5)");
	free(origin);
}

static int clear(struct session *session, void *data, struct at_error *err)
{
	const bool was_agents = belongs_to_agent(session), was_saved = *(const bool *)data;
	int ret = at_client_delete(session->client, AT_OWNER_OPERATOR, session->cgroup.id, err);

	if (ret == -ENOENT)
		ret = was_saved ? 0 : explain_no_entry(session, err);
	if (ret)
		return ret;
	if (!was_saved)
		remark_on_return(session->cgroup.path, was_agents);
	return session->call->json ? show_cgroup(session, err) : 0;
}

/* A saved mask outlives its cgroup, so @name need not be running. */
static int unsave(const char *name, struct at_error *err)
{
	struct at_cgroup cgroup = {};
	struct at_cgroup_tree tree;
	int ret = at_cgroup_open(&tree, NULL, err) ?: at_cgroup_resolve(&tree, name, &cgroup, err);

	if (!ret || ret == -ENOENT)
		ret = persist_no_mask(cgroup.path, name, err);
	free(cgroup.path);
	at_cgroup_close(&tree);
	return ret;
}

/* The file goes first, or the agent would put the mask back. */
static enum at_exit run_clear(const struct invocation *call, struct at_error *err)
{
	int ret = option_text(call, "persist") ? unsave(call->operands[0], err) : -ENOENT;
	bool was_saved = !ret;

	if (ret && ret != -ENOENT)
		return AT_EXIT_FAILED;
	ret = session_run(call, clear, &was_saved, err);
	if (!was_saved || (ret != -ENOENT && ret != -ENODEV))
		return exit_status(ret);
	if (call->json)
		at_json_print(stdout, json_object_new_object());
	return AT_EXIT_DONE;
}

const struct command clear_command = {
	.name = "clear",
	.operands = { "CGROUP" },
	.summary = "remove a cgroup's mask",
	.details =
		"The cgroup then inherits the mask of its nearest ancestor that has one, unless\n"
		"the agent gives it another.\n"
		"\n" CGROUP_HELP,
	.options = { PERSIST_OPTION },
	.run = run_clear,
};
