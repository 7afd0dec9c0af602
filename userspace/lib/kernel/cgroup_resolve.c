// SPDX-License-Identifier: GPL-2.0
/* The forms of a CGROUP argument. */
#include "cgroup.h"

#include <ctype.h>
#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "alias.h"
#include "lib/base/escape.h"

#define V2_LINE "0::" /* how /proc/PID/cgroup starts the line of cgroup v2 */

/* The rest of @text if it starts with @prefix, else NULL. */
static const char *after(const char *text, const char *prefix)
{
	return strncmp(text, prefix, strlen(prefix)) ? NULL : text + strlen(prefix);
}

/* 0 unless @text is all digits and in range. */
static uint64_t parse_number(const char *text)
{
	uint64_t number;
	char *end;

	errno = 0;
	number = strtoull(text, &end, 10);
	return isdigit((unsigned char)*text) && !*end && !errno ? number : 0;
}

static int found(struct at_cgroup *cgroup, uint64_t id, const char *path)
{
	*cgroup = (struct at_cgroup){ id, at_must(strdup(path)) };
	return 0;
}

static int by_id(struct at_cgroup_tree *tree, uint64_t id, struct at_cgroup *cgroup)
{
	const char *path;

	at_cgroup_scan(tree);
	path = at_cgroup_path(tree, id);
	return path ? found(cgroup, id, path) : -ENOENT;
}

static int by_file_name(struct at_cgroup_tree *tree, const char *name, struct at_cgroup *cgroup)
{
	char real[PATH_MAX];
	const char *path;
	struct stat st;

	if (!realpath(name, real) || stat(real, &st))
		return errno == EACCES ? -EACCES : -ENOENT;
	if (!S_ISDIR(st.st_mode) || st.st_dev != tree->device)
		return -ENOENT;
	path = after(real, tree->mount);
	if (path && (*path == '/' || !*path))
		return found(cgroup, st.st_ino, *path ? path : "/");
	return by_id(tree, st.st_ino, cgroup); /* named through another mount of the tree */
}

static int by_path(struct at_cgroup_tree *tree, const char *path, struct at_cgroup *cgroup)
{
	char *name = at_format("%s/%s", tree->mount, path);
	int ret = by_file_name(tree, name, cgroup);

	free(name);
	return ret;
}

static bool holds_task(const struct at_cgroup_tree *tree, const char *path, uint64_t pid)
{
	char *name = at_format("%s/%s/cgroup.threads", tree->mount, path);
	FILE *file = fopen(name, "re");
	uint64_t member = 0;

	free(name);
	if (!file)
		return false;
	while (member != pid && fscanf(file, "%" SCNu64, &member) == 1)
		continue;
	fclose(file);
	return member == pid;
}

/* Leaves @path alone if the task is in no cgroup of v2. */
static int read_task_path(uint64_t pid, char path[PATH_MAX])
{
	char *name = at_format("/proc/%" PRIu64 "/cgroup", pid);
	FILE *file = fopen(name, "re");
	char line[PATH_MAX];

	free(name);
	if (!file)
		return -ESRCH;
	while (fgets(line, sizeof(line), file))
		sscanf(line, V2_LINE "%4095[^\n]", path);
	fclose(file);
	return 0;
}

/*
 * /proc gives paths from the root of our cgroup namespace. In a container that is given the host's
 * tree they mean something else, so check the answer, and search if it is wrong.
 */
static int by_task(struct at_cgroup_tree *tree, uint64_t pid, struct at_cgroup *cgroup,
		   struct at_error *err)
{
	char path[PATH_MAX] = "/";

	if (read_task_path(pid, path))
		return at_fail(err, ESRCH, "there is no process %" PRIu64 "; see 'ps -e'", pid);
	if (holds_task(tree, path, pid) && !by_path(tree, path, cgroup))
		return 0;
	at_cgroup_scan(tree);
	for (size_t i = 0; i < tree->count; i++)
		if (holds_task(tree, tree->known[i].path, pid))
			return found(cgroup, tree->known[i].id, tree->known[i].path);
	return at_fail(err, ENOENT, "process %" PRIu64 " is in no cgroup under %s; has it ended?",
		       pid, tree->mount);
}

static bool ends_with(const char *text, size_t length, const char *suffix)
{
	const size_t size = strlen(suffix);

	return length > size && !strncmp(text + length - size, suffix, size);
}

/* As systemctl does: ".service" is implied, and an alias is a link to the real unit's file. */
static char *unit_name(const char *text)
{
	static const char *const types[] = { ".service", ".scope", ".slice",
					     ".socket",	 ".mount", ".swap" };
	static const char *const folders[] = { "/etc", "/run", "/usr/lib", "/lib" };
	const char *suffix = ".service";

	for (size_t i = 0; i < ARRAY_SIZE(types); i++)
		if (ends_with(text, strlen(text), types[i]))
			suffix = "";
	for (size_t i = 0; i < ARRAY_SIZE(folders) && !strchr(text, '@'); i++) {
		char *file = at_format("%s/systemd/system/%s%s", folders[i], text, suffix);
		char real[PATH_MAX];
		const bool exists = realpath(file, real) && strcmp(real, "/dev/null");

		free(file);
		if (exists)
			return at_must(strdup(basename(real)));
	}
	return at_format("%s%s", text, suffix);
}

/* systemd puts "_" before a name that could clash with a controller's files. */
static bool is_unit(const char *path, const char *unit)
{
	const char *name = basename(path);

	return !strcmp(name, unit) || (*name == '_' && !strcmp(name + 1, unit));
}

/* The system's units have only slices above them; a user's or a container's have a unit. */
static bool is_system_unit(const char *path)
{
	for (const char *slash = path; (slash = strchr(slash + 1, '/'));)
		if (!ends_with(path, slash - path, ".slice"))
			return false;
	return true;
}

/* Counts the cgroups of @unit, and keeps the first two. */
static size_t match_unit(const struct at_cgroup_tree *tree, const char *unit, bool system_only,
			 const struct at_cgroup *matches[2])
{
	size_t count = 0;

	for (size_t i = 0; i < tree->count && count < 2; i++)
		if (is_unit(tree->known[i].path, unit) &&
		    (!system_only || is_system_unit(tree->known[i].path)))
			matches[count++] = &tree->known[i];
	return count;
}

static int by_unit(struct at_cgroup_tree *tree, const char *text, struct at_cgroup *cgroup,
		   struct at_error *err)
{
	const struct at_cgroup *matches[2];
	char *unit = unit_name(text);
	size_t count;

	at_cgroup_scan(tree);
	count = match_unit(tree, unit, true, matches);
	if (!count)
		count = match_unit(tree, unit, false, matches);
	free(unit);
	if (count > 1)
		return at_fail(err, ENOTUNIQ, "'%s' could be %s or %s; give the path", text,
			       matches[0]->path, matches[1]->path);
	return count ? found(cgroup, matches[0]->id, matches[0]->path) : -ENOENT;
}

/* A pod that replaces one of the same name can meet what is left of it, so the newest wins. */
static int by_alias(struct at_cgroup_tree *tree, const char *text, struct at_cgroup *cgroup)
{
	at_cgroup_scan(tree);
	for (size_t i = tree->count; i--;) {
		char *alias = at_alias_find(tree->known[i].path);
		const bool same = alias && !strcmp(alias, text);

		free(alias);
		if (same)
			return found(cgroup, tree->known[i].id, tree->known[i].path);
	}
	return -ENOENT;
}

static bool starts_at_cwd(const char *text)
{
	return !strcmp(text, ".") || !strcmp(text, "..") || after(text, "./") || after(text, "../");
}

/* Only -ENOTUNIQ comes with a message. */
static int by_name(struct at_cgroup_tree *tree, const char *text, struct at_cgroup *cgroup,
		   struct at_error *err)
{
	int ret;

	if (!*text)
		return -ENOENT;
	if (at_alias_is_one(text) && !by_alias(tree, text, cgroup))
		return 0;
	if (starts_at_cwd(text))
		return by_file_name(tree, text, cgroup);
	if (after(text, V2_LINE "/"))
		return by_path(tree, after(text, V2_LINE), cgroup);
	if (!strcmp(text, "-.slice"))
		return by_path(tree, "/", cgroup);
	if (*text == '/' && !by_file_name(tree, text, cgroup))
		return 0;
	ret = by_path(tree, text, cgroup);
	return ret == -ENOENT && !strchr(text, '/') ? by_unit(tree, text, cgroup, err) : ret;
}

/* A name may also be pasted from our own output, escapes and all. */
static int by_any_spelling(struct at_cgroup_tree *tree, const char *text, struct at_cgroup *cgroup,
			   struct at_error *err)
{
	char *raw = at_unescape(text);
	int ret = by_name(tree, text, cgroup, err);

	if (ret == -ENOENT && strcmp(raw, text))
		ret = by_name(tree, raw, cgroup, err);
	free(raw);
	return ret;
}

int at_cgroup_resolve(struct at_cgroup_tree *tree, const char *text, struct at_cgroup *cgroup,
		      struct at_error *err)
{
	const char *pid = after(text, "pid:"), *id = after(text, "id:");
	int ret;

	if ((pid && !parse_number(pid)) || (id && !parse_number(id)))
		return at_fail(err, EINVAL, "'%.300s' needs a number above 0 after the colon",
			       text);
	if (pid)
		return by_task(tree, parse_number(pid), cgroup, err);
	ret = id ? by_id(tree, parse_number(id), cgroup) : by_any_spelling(tree, text, cgroup, err);
	if (ret == -EACCES)
		return at_fail(err, EACCES, "may not look at cgroup '%.300s'; run this as root",
			       text);
	if (ret == -ENOENT && at_alias_is_one(text))
		return at_fail(
			err, ENOENT,
			"'%.300s' is not running here, or only root may read its name; write pod:NAMESPACE/NAME, container:NAME or vm:NAME",
			text);
	if (ret == -ENOENT)
		return at_fail(
			err, ENOENT,
			"no such cgroup '%.300s'; give a directory under %s, a running systemd unit or pid:N",
			text, tree->mount);
	return ret;
}
