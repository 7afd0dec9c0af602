// SPDX-License-Identifier: GPL-2.0
#include "alias.h"

#include <dirent.h>
#include <fnmatch.h>
#include <json-c/json.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>

#include "lib/base/error.h"

#define ID_SIZE 65
#define ID "%64[0-9a-f_-]"
/* A change in the same clock tick as our reading leaves no trace, so a fresh list is read again. */
#define SETTLE_SECONDS 2

/* One manager's list of names. */
struct directory {
	const char *path;
	void (*read)(struct json_object *aliases, const char *path);
	struct json_object *aliases; /* by ID */
	struct stat read_from;
	bool settled;
};

static void add(struct json_object *aliases, const char *id, char *alias)
{
	json_object_object_add(aliases, id, json_object_new_string(alias));
	free(alias);
}

static void for_each_child(struct json_object *aliases, const char *path,
			   void (*take)(struct json_object *, const char *path, const char *child))
{
	DIR *dir = opendir(path);
	const struct dirent *child;

	if (!dir)
		return;
	while ((child = readdir(dir))) {
		if (child->d_name[0] != '.')
			take(aliases, path, child->d_name);
	}
	closedir(dir);
}

/* The kubelet keeps a pod's logs in NAMESPACE_NAME_UID, and none of the three can hold a '_'. */
static void take_pod(struct json_object *aliases, const char *path AT_UNUSED, const char *child)
{
	char namespace[64], name[254], uid[ID_SIZE];

	if (sscanf(child, "%63[^_]_%253[^_]_" ID, namespace, name, uid) == 3)
		add(aliases, uid, at_format("pod:%s/%s", namespace, name));
}

static void read_pods(struct json_object *aliases, const char *path)
{
	for_each_child(aliases, path, take_pod);
}

static void take_docker(struct json_object *aliases, const char *path, const char *child)
{
	char *file = at_format("%s/%s/config.v2.json", path, child);
	struct json_object *config = json_object_from_file(file);
	const char *name = json_object_get_string(json_object_object_get(config, "Name"));

	if (name)
		add(aliases, child, at_format("container:%s", name + (*name == '/')));
	json_object_put(config);
	free(file);
}

static void read_docker(struct json_object *aliases, const char *path)
{
	for_each_child(aliases, path, take_docker);
}

static struct json_object *item_at(struct json_object *array, size_t index)
{
	return json_object_is_type(array, json_type_array) ?
		       json_object_array_get_idx(array, index) :
		       NULL;
}

static void read_podman(struct json_object *aliases, const char *path)
{
	struct json_object *list = json_object_from_file(path), *item;

	for (size_t i = 0; (item = item_at(list, i)); i++) {
		const char *id = json_object_get_string(json_object_object_get(item, "id"));
		const char *name =
			json_object_get_string(item_at(json_object_object_get(item, "names"), 0));

		if (id && name)
			add(aliases, id, at_format("container:%s", name));
	}
	json_object_put(list);
}

static struct directory pods = { .path = "/var/log/pods", .read = read_pods };
static struct directory docker = { .path = "/var/lib/docker/containers", .read = read_docker };
static struct directory podman = {
	.path = "/var/lib/containers/storage/overlay-containers/containers.json",
	.read = read_podman,
};

/* How each names its cgroups, with systemd and without. A kubelet's slice ends in -podUID. */
static const struct naming {
	const char *prefix, *suffix;
	struct directory *directory;
} namings[] = {
	{ "pod", ".slice", &pods },	  { "pod", "", &pods },
	{ "docker-", ".scope", &docker }, { "", "", &docker },
	{ "libpod-", ".scope", &podman }, { "libpod-", "", &podman },
};

static bool is_current(const struct directory *directory, const struct stat *now)
{
	const struct stat *then = &directory->read_from;

	return directory->settled && then->st_ino == now->st_ino &&
	       then->st_ctim.tv_sec == now->st_ctim.tv_sec &&
	       then->st_ctim.tv_nsec == now->st_ctim.tv_nsec;
}

static char *look_up(struct directory *directory, const char *id)
{
	char *path = at_format("%s%s", getenv(AT_HOST_ROOT_ENV) ?: "", directory->path);
	const char *alias;
	struct stat now;

	if (!stat(path, &now) && !is_current(directory, &now)) {
		json_object_put(directory->aliases);
		directory->aliases = at_must(json_object_new_object());
		directory->read(directory->aliases, path);
		directory->read_from = now;
		directory->settled = labs(time(NULL) - now.st_ctim.tv_sec) >= SETTLE_SECONDS;
	}
	free(path);
	alias = json_object_get_string(json_object_object_get(directory->aliases, id));
	return alias ? at_must(strdup(alias)) : NULL;
}

/* systemd keeps '-' for the levels of slices, so the kubelet writes '_' for it. */
static bool scan_id(const char *name, const struct naming *naming, char id[ID_SIZE])
{
	const size_t skipped = strlen(naming->prefix);

	if (strncmp(name, naming->prefix, skipped) || sscanf(name + skipped, ID, id) != 1 ||
	    strcmp(name + skipped + strlen(id), naming->suffix))
		return false;
	for (char *dash = id; (dash = strchr(dash, '_'));)
		*dash = '-';
	return true;
}

/* libvirt spells the name out, as DRIVER-NUMBER-NAME, and systemd writes \x2d for each '-'. */
static char *find_machine(const char *name)
{
	char plain[256];
	int start = 0;

	if (!fnmatch("machine-*.scope", name, 0))
		name += strlen("machine-");
	else if (fnmatch("*.libvirt-*", name, 0))
		return NULL;
	snprintf(plain, sizeof(plain), "%.*s", (int)(strrchr(name, '.') - name), name);
	for (char *dash = plain; (dash = strstr(dash, "\\x2d"));) {
		*dash++ = '-';
		memmove(dash, dash + 3, strlen(dash + 3) + 1);
	}
	sscanf(plain, "%*[a-z]-%*[0-9]-%n", &start);
	return start && plain[start] ? at_format("vm:%s", plain + start) : NULL;
}

char *at_alias_find(const char *path)
{
	const char *name = basename(path), *suffix = strrchr(name, '.');
	char id[ID_SIZE];

	/* The commonest cgroup by far, and this is asked of each at every report. */
	if (suffix && !strcmp(suffix, ".service"))
		return NULL;
	if (strstr(name, "kubepods") && strrchr(name, '-'))
		name = strrchr(name, '-') + 1;
	for (size_t i = 0; i < ARRAY_SIZE(namings); i++) {
		if (scan_id(name, &namings[i], id))
			return look_up(namings[i].directory, id);
	}
	return find_machine(name);
}

char *at_alias_or_path(const char *path)
{
	return at_alias_find(path) ?: at_must(strdup(path));
}

const char *at_alias_split(char *alias)
{
	strsep(&alias, ":");
	return alias;
}

bool at_alias_is_one(const char *text)
{
	static const char *const kinds[] = { "pod:", "container:", "vm:" };

	for (size_t i = 0; i < ARRAY_SIZE(kinds); i++) {
		if (!strncmp(text, kinds[i], strlen(kinds[i])))
			return true;
	}
	return false;
}
