// SPDX-License-Identifier: GPL-2.0
#include "status.h"

#include <stdlib.h>
#include <string.h>

static bool knows_all(const struct at_cgroup_tree *tree, const struct at_entries *entries)
{
	for (size_t i = 0; i < entries->count; i++)
		if (!at_cgroup_path(tree, entries->items[i].id))
			return false;
	return true;
}

static int compare_name(const void *left, const void *right)
{
	const struct at_named_entry *a = left, *b = right;

	return strverscmp(a->name, b->name);
}

static void name_entries(struct at_status *status, struct at_cgroup_tree *tree)
{
	const size_t count = status->entries.count;

	if (!knows_all(tree, &status->entries))
		at_cgroup_scan(tree);
	status->named = at_calloc(count, sizeof(*status->named));
	for (size_t i = 0; i < count; i++) {
		status->named[i].entry = &status->entries.items[i];
		status->named[i].name = at_cgroup_name(tree, status->entries.items[i].id);
	}
	qsort(status->named, count, sizeof(*status->named), compare_name);
}

int at_status_read(struct at_status *status, struct at_client *client, struct at_cgroup_tree *tree,
		   struct at_error *err)
{
	int ret;

	*status = (struct at_status){ 0 };
	ret = at_module_read_state("", &status->module, err);
	if (!ret)
		ret = at_client_dump(client, AT_WITH_STATS, &status->entries, err);
	if (ret)
		return ret;
	status->loaded = true;
	name_entries(status, tree);
	return 0;
}

void at_status_free(struct at_status *status)
{
	for (size_t i = 0; i < status->entries.count; i++)
		free(status->named[i].name);
	free(status->named);
	at_entries_free(&status->entries);
	*status = (struct at_status){ 0 };
}
