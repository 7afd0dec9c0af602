/* SPDX-License-Identifier: GPL-2.0 */
/* What a command needs to talk to the module about cgroups. */
#ifndef ATCTL_SESSION_H
#define ATCTL_SESSION_H

#include "command.h"
#include "lib/kernel/cgroup.h"
#include "lib/kernel/client.h"

#define CGROUP_HELP                                                                         \
	"CGROUP is a directory under the cgroup mount, a path as /proc/PID/cgroup prints\n" \
	"it (/system.slice/x.service), a systemd unit, pid:N, id:N, pod:NAMESPACE/NAME,\n"  \
	"container:NAME or vm:NAME.\n"

struct session {
	const struct invocation *call;
	struct at_client *client;
	struct at_cgroup_tree tree;
	struct at_cgroup cgroup; /* that of the first operand; its path is NULL without one */
};

typedef int (*session_fn)(struct session *session, void *data, struct at_error *err);

/* Runs @work in a session. Fails before that if the module or the named cgroup is missing. */
int session_run(const struct invocation *call, session_fn work, void *data, struct at_error *err);

/*
 * The entry in force for the session's cgroup, and the path of the cgroup that it is set on: the
 * caller frees both. -ENOENT if neither the cgroup nor an ancestor has one.
 */
int session_find_entry(struct session *session, struct at_entry *entry, char **holder,
		       struct at_error *err);

static inline enum at_exit exit_status(int ret)
{
	return ret ? AT_EXIT_FAILED : AT_EXIT_DONE;
}

#endif
