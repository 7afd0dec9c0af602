// SPDX-License-Identifier: GPL-2.0
#include "cgroup.h"

#include <dirent.h>
#include <errno.h>
#include <inttypes.h>
#include <linux/magic.h>
#include <mntent.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/vfs.h>

static bool is_v2(const char *path)
{
	struct statfs fs;

	return !statfs(path, &fs) && fs.f_type == CGROUP2_SUPER_MAGIC;
}

static int use_mount(struct at_cgroup_tree *tree, const char *path, struct at_error *err)
{
	struct stat st;

	if (!realpath(path, tree->mount) || stat(tree->mount, &st))
		return at_fail(err, errno, "cannot use '%s' as the cgroup root: %s", path,
			       strerror(errno));
	if (!S_ISDIR(st.st_mode))
		return at_fail(err, ENOTDIR, "the cgroup root '%s' is not a directory", path);
	tree->device = st.st_dev;
	return 0;
}

static int use_any_mount(struct at_cgroup_tree *tree, struct at_error *err)
{
	FILE *mounts = setmntent("/proc/self/mounts", "re");
	const struct mntent *mount;
	int ret = -ENOENT;

	while (ret && mounts && (mount = getmntent(mounts)))
		if (!strcmp(mount->mnt_type, "cgroup2") && is_v2(mount->mnt_dir))
			ret = use_mount(tree, mount->mnt_dir, err);
	if (mounts)
		endmntent(mounts);
	if (ret)
		return at_fail(
			err, ENOENT,
			"cgroup v2 is not mounted; boot with systemd.unified_cgroup_hierarchy=1, or without systemd run 'mount -t cgroup2 none /sys/fs/cgroup'");
	return 0;
}

int at_cgroup_open(struct at_cgroup_tree *tree, const char *root, struct at_error *err)
{
	/* Other mounts may show only a part of the tree, so these come first. */
	static const char *const usual[] = { "/sys/fs/cgroup", "/sys/fs/cgroup/unified" };

	*tree = (struct at_cgroup_tree){ 0 };
	if (!root)
		root = getenv(AT_CGROUP_ROOT_ENV);
	if (root && *root)
		return use_mount(tree, root, err);
	for (size_t i = 0; i < ARRAY_SIZE(usual); i++)
		if (is_v2(usual[i]))
			return use_mount(tree, usual[i], err);
	return use_any_mount(tree, err);
}

void at_cgroup_close(struct at_cgroup_tree *tree)
{
	for (size_t i = 0; i < tree->count; i++)
		free(tree->known[i].path);
	free(tree->known);
	tree->known = NULL;
	tree->count = 0;
}

uint64_t at_cgroup_id(const struct at_cgroup_tree *tree, const char *path)
{
	char *full = at_format("%s%s", tree->mount, path);
	struct stat st;
	const bool found = !stat(full, &st) && S_ISDIR(st.st_mode) && st.st_dev == tree->device;

	free(full);
	return found ? st.st_ino : 0;
}

static void add_known(struct at_cgroup_tree *tree, uint64_t id, char *path)
{
	tree->known = at_grow(tree->known, tree->count, sizeof(*tree->known));
	tree->known[tree->count].id = id;
	tree->known[tree->count++].path = path;
}

/* A directory has two links, and one more for each child. Asking is far cheaper than listing. */
static DIR *open_unless_leaf(const char *path)
{
	struct stat st;

	return !stat(path, &st) && st.st_nlink == 2 ? NULL : opendir(path);
}

/* A cgroup that has vanished, is closed to us or lies deeper than PATH_MAX has no children. */
static void add_children(struct at_cgroup_tree *tree, const char *parent)
{
	char *full = at_format("%s%s", tree->mount, parent);
	const struct dirent *child;
	DIR *dir = open_unless_leaf(full);

	free(full);
	if (!dir)
		return;
	while ((child = readdir(dir)))
		if (child->d_type == DT_DIR && strcmp(child->d_name, ".") &&
		    strcmp(child->d_name, ".."))
			add_known(tree, child->d_ino,
				  at_format("%s/%s", parent[1] ? parent : "", child->d_name));
	closedir(dir);
}

static int compare_id(const void *left, const void *right)
{
	const struct at_cgroup *a = left, *b = right;

	return (a->id > b->id) - (a->id < b->id);
}

/* Breadth first, with the list as its own queue: one descriptor however deep cgroups nest. */
void at_cgroup_scan(struct at_cgroup_tree *tree)
{
	at_cgroup_close(tree);
	add_known(tree, at_cgroup_id(tree, "/"), at_must(strdup("/")));
	for (size_t i = 0; i < tree->count; i++)
		add_children(tree, tree->known[i].path);
	qsort(tree->known, tree->count, sizeof(*tree->known), compare_id);
}

const char *at_cgroup_path(const struct at_cgroup_tree *tree, uint64_t id)
{
	const struct at_cgroup key = { .id = id }, *found;

	if (!tree->count)
		return NULL;
	found = bsearch(&key, tree->known, tree->count, sizeof(key), compare_id);
	return found ? found->path : NULL;
}

char *at_cgroup_name(const struct at_cgroup_tree *tree, uint64_t id)
{
	const char *path = at_cgroup_path(tree, id);

	return path ? at_must(strdup(path)) : at_format("id:%" PRIu64, id);
}

bool at_cgroup_holds(const char *ancestor, const char *path)
{
	const size_t length = strlen(ancestor);

	return !strncmp(path, ancestor, length) &&
	       (length == 1 || !path[length] || path[length] == '/');
}

bool at_cgroup_parent(char *path)
{
	char *slash = strrchr(path, '/');

	if (!slash || !path[1])
		return false;
	slash[slash == path] = '\0';
	return true;
}
