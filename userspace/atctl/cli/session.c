// SPDX-License-Identifier: GPL-2.0
#include "session.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

static int open_session(struct session *session, struct at_error *err)
{
	const char *cgroup = session->call->operands[0];
	int ret = at_client_open(&session->client, err);

	if (!ret)
		ret = at_client_probe(session->client, err);
	if (ret < 0)
		return ret;
	ret = at_cgroup_open(&session->tree, NULL, err);
	if (ret || !cgroup)
		return ret;
	return at_cgroup_resolve(&session->tree, cgroup, &session->cgroup, err);
}

int session_run(const struct invocation *call, session_fn work, void *data, struct at_error *err)
{
	struct session session = { .call = call };
	int ret = open_session(&session, err);

	if (!ret)
		ret = work(&session, data, err);
	free(session.cgroup.path);
	at_cgroup_close(&session.tree);
	at_client_close(session.client);
	return ret;
}

int session_find_entry(struct session *session, struct at_entry *entry, char **holder,
		       struct at_error *err)
{
	char *path = at_must(strdup(session->cgroup.path));
	int ret;

	do {
		const uint64_t id = at_cgroup_id(&session->tree, path);

		ret = id ? at_client_get(session->client, id, AT_WITH_STATS, entry, err) : -ENOENT;
	} while (ret == -ENOENT && at_cgroup_parent(path));
	if (ret)
		free(path);
	else
		*holder = path;
	return ret;
}
