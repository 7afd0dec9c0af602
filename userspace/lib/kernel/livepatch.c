// SPDX-License-Identifier: GPL-2.0
#include "livepatch.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "lib/base/file.h"

#define MAX_NAMED 8

bool at_livepatch_find_transition(const char *root, struct at_transition *transition)
{
	glob_t patches = at_file_glob("%s" AT_LIVEPATCH_DIR "/*", root);
	bool found = false;

	for (size_t i = 0; !found && i < patches.gl_pathc; i++) {
		const char *dir = patches.gl_pathv[i];

		found = at_file_is("1", "%s/transition", dir);
		transition->enabling = at_file_is("1", "%s/enabled", dir);
		snprintf(transition->patch, sizeof(transition->patch), "%s", basename(dir));
	}
	globfree(&patches);
	return found;
}

/* Lists the first few tasks whose patch_state is @old_state, and counts them all. */
static size_t list_tasks(FILE *out, const char *root, const char *old_state)
{
	glob_t tasks = at_file_glob("%s/proc/[0-9]*/task/[0-9]*", root);
	size_t count = 0;

	for (size_t i = 0; i < tasks.gl_pathc; i++) {
		const char *dir = tasks.gl_pathv[i];
		char name[32];

		if (!at_file_is(old_state, "%s/patch_state", dir) || ++count > MAX_NAMED)
			continue;
		at_file_read(name, sizeof(name), "%s/comm", dir);
		fprintf(out, "%s%s (%s)", count > 1 ? ", " : "", basename(dir), name);
	}
	if (count > MAX_NAMED)
		fprintf(out, " and %zu more", count - MAX_NAMED);
	globfree(&tasks);
	return count;
}

char *at_livepatch_holdouts(const char *root, const struct at_transition *transition)
{
	char *list, *text;
	size_t size, count;
	FILE *out = at_must(open_memstream(&list, &size));

	count = list_tasks(out, root, transition->enabling ? "0" : "1");
	fclose(out);
	if (count)
		text = at_format("%zu task%s: %s", count, count == 1 ? "" : "s", list);
	else
		text = at_must(strdup("an idle CPU, or a task that cannot be seen from here"));
	free(list);
	return text;
}
