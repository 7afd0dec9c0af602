// SPDX-License-Identifier: GPL-2.0
/* atctl set and atctl clear */
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "lib/base/file.h"
#include "lib/machine/mask.h"
#include "show.h"

#define CPU_DIR "/sys/devices/system/cpu"

/* The CPUs of @mask that a file's CPU list leaves out: none if there is no such file. */
static hwloc_bitmap_t not_listed(hwloc_const_bitmap_t mask, const char *dir, const char *file)
{
	hwloc_bitmap_t rest = at_mask_new();

	if (!at_file_read_cpus(rest, "%s/%s", dir, file))
		hwloc_bitmap_andnot(rest, mask, rest);
	return rest;
}

static int check_present(hwloc_const_bitmap_t mask, struct at_error *err)
{
	hwloc_bitmap_t absent = not_listed(mask, CPU_DIR, "present");
	char *list = at_mask_format(absent);
	char present[256];
	int ret = 0;

	if (*list) {
		at_file_read(present, sizeof(present), CPU_DIR "/present");
		ret = at_fail(err, ERANGE, "this machine has no CPU %.200s; choose among %s", list,
			      present);
	}
	free(list);
	hwloc_bitmap_free(absent);
	return ret;
}

/* Frees @cpus. */
static void remark_unused(hwloc_bitmap_t cpus, const char *why)
{
	char *list = at_mask_format(cpus);

	if (*list)
		remark("the mask is set, but CPU %s will not be preferred while %s", list, why);
	free(list);
	hwloc_bitmap_free(cpus);
}

/* The nearest cgroup in which the cpuset controller is on has the CPUs that apply. */
static hwloc_bitmap_t outside_cpuset(const struct session *session, hwloc_const_bitmap_t mask)
{
	char *path = at_must(strdup(session->cgroup.path));
	hwloc_bitmap_t rest = at_mask_new();

	do {
		if (!at_file_read_cpus(rest, "%s%s/cpuset.cpus.effective", session->tree.mount,
				       path)) {
			hwloc_bitmap_andnot(rest, mask, rest);
			break;
		}
	} while (at_cgroup_parent(path));
	free(path);
	return rest;
}

static void remark_on_mask(const struct session *session, hwloc_const_bitmap_t mask)
{
	hwloc_bitmap_t offline = not_listed(mask, CPU_DIR, "online");
	hwloc_bitmap_t isolated = at_mask_new(), rest = at_mask_new();

	hwloc_bitmap_andnot(rest, mask, offline);
	at_file_read_cpus(isolated, CPU_DIR "/isolated");
	hwloc_bitmap_and(isolated, isolated, rest);
	hwloc_bitmap_andnot(rest, rest, isolated);
	remark_unused(offline, "offline");
	remark_unused(isolated, "isolated");
	remark_unused(outside_cpuset(session, rest), "outside the cgroup's cpuset");
	hwloc_bitmap_free(rest);
}

static int set(struct session *session, void *mask, struct at_error *err)
{
	int ret = check_present(mask, err);

	if (!ret)
		ret = at_client_set(session->client, AT_OWNER_OPERATOR, session->cgroup.id, mask,
				    err);
	if (ret)
		return ret;
	remark_on_mask(session, mask);
	return session->call->json ? show_cgroup(session, err) : 0;
}

static enum at_exit run_set(const struct invocation *call, struct at_error *err)
{
	hwloc_bitmap_t mask = at_mask_new();
	int ret = at_mask_parse(call->operands[1], NULL, mask, err);
	enum at_exit status = ret == -EINVAL ? AT_EXIT_USAGE : AT_EXIT_FAILED;

	if (!ret)
		status = exit_status(session_run(call, set, mask, err));
	hwloc_bitmap_free(mask);
	return status;
}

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

static int clear(struct session *session, void *data AT_UNUSED, struct at_error *err)
{
	const bool was_agents = belongs_to_agent(session);
	int ret = at_client_delete(session->client, AT_OWNER_OPERATOR, session->cgroup.id, err);

	if (ret)
		return ret == -ENOENT ? explain_no_entry(session, err) : ret;
	if (was_agents)
		remark("cleared, but the agent will set it again; see affinity-tailor.conf(5)");
	return session->call->json ? show_cgroup(session, err) : 0;
}

static enum at_exit run_clear(const struct invocation *call, struct at_error *err)
{
	return exit_status(session_run(call, clear, NULL, err));
}

const struct command set_command = {
	.name = "set",
	.operands = { "CGROUP", "MASK" },
	.summary = "give a cgroup and its descendants preferred CPUs",
	.details =
		"The mask is a hint: tasks run elsewhere when its CPUs are busy. It stays until\n"
		"it is cleared or the cgroup or the module goes. The agent plans around it.\n"
		"\n" CGROUP_HELP "\n"
		"MASK is a CPU list (3 or 0-3,8), hex after 0x (0xf0 or 0xff,00000000), or hwloc\n"
		"places (l3:2 or numa:1).\n",
	.run = run_set,
};

const struct command clear_command = {
	.name = "clear",
	.operands = { "CGROUP" },
	.summary = "remove a cgroup's mask",
	.details =
		"The cgroup then inherits the mask of its nearest ancestor that has one, unless\n"
		"the agent gives it another.\n"
		"\n" CGROUP_HELP,
	.run = run_clear,
};
