/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The cgroup v2 tree: where it is mounted, and from a cgroup's ID to its path and back.
 * A path is relative to the mount and starts with a slash: "/", "/system.slice/x.service".
 */
#ifndef AT_CGROUP_H
#define AT_CGROUP_H

#include <limits.h>
#include <stdbool.h>
#include <stdint.h>
#include <sys/types.h>

#include "lib/base/error.h"

#define AT_CGROUP_ROOT_ENV "AFFINITY_TAILOR_CGROUP_ROOT"

struct at_cgroup {
	uint64_t id;
	char *path;
};

struct at_cgroup_tree {
	char mount[PATH_MAX];
	dev_t device;
	/* What the last at_cgroup_scan() found, in ascending order of ID. */
	struct at_cgroup *known;
	size_t count;
};

/*
 * Takes @root, else $AFFINITY_TAILOR_CGROUP_ROOT, else finds the mount, on hybrid hosts too. On a
 * host without cgroup v2 it says what to change. Any directory will do as @root, for tests.
 */
int at_cgroup_open(struct at_cgroup_tree *tree, const char *root, struct at_error *err);
void at_cgroup_close(struct at_cgroup_tree *tree);

/* The ID of the cgroup at @path, or 0 if there is none. */
uint64_t at_cgroup_id(const struct at_cgroup_tree *tree, const char *path);

/* Lists every cgroup that we may see. Earlier results of at_cgroup_path() become invalid. */
void at_cgroup_scan(struct at_cgroup_tree *tree);

/* NULL if the last scan did not find @id. Cgroups cannot be renamed, so a path never goes stale. */
const char *at_cgroup_path(const struct at_cgroup_tree *tree, uint64_t id);

/* The same as a new string, with id:N in place of NULL. */
char *at_cgroup_name(const struct at_cgroup_tree *tree, uint64_t id);

/* Whether @path is @ancestor, or lies below it. */
bool at_cgroup_holds(const char *ancestor, const char *path);

/* Cuts @path down to its parent's; false at the root. */
bool at_cgroup_parent(char *path);

/*
 * Finds the cgroup that a user means by @text: a path in the file system, a path as above, a
 * systemd unit, an alias (see alias.h), pid:N or id:N. May scan. On success the caller frees
 * @cgroup->path.
 */
int at_cgroup_resolve(struct at_cgroup_tree *tree, const char *text, struct at_cgroup *cgroup,
		      struct at_error *err);

#endif
