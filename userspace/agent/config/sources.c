// SPDX-License-Identifier: GPL-2.0
#include "sources.h"

#include <dirent.h>
#include <errno.h>
#include <fnmatch.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "file.h"

struct sources {
	char **paths;
	size_t count;
	int error; /* from listing the directory */
};

const char *at_sources_default(void)
{
	const char *path = getenv(AT_CONFIG_ENV);

	return path && *path ? path : AT_CONFIG_PATH;
}

char *at_sources_persisted(const char *path)
{
	return at_format("%s.d/zz-atctl.conf", path);
}

static int is_drop_in(const struct dirent *file)
{
	return !fnmatch("*.conf", file->d_name, FNM_PERIOD);
}

/* Not alphasort(), whose order is the locale's. */
static int compare_name(const struct dirent **a, const struct dirent **b)
{
	return strcmp((*a)->d_name, (*b)->d_name);
}

static void add(struct sources *sources, char *path)
{
	sources->paths = at_grow(sources->paths, sources->count, sizeof(*sources->paths));
	sources->paths[sources->count++] = path;
}

static struct sources list(const char *path, bool required)
{
	char *directory = at_format("%s.d", path);
	struct dirent **files = NULL;
	const int count =
		strcmp(path, "-") ? scandir(directory, &files, is_drop_in, compare_name) : 0;
	struct sources sources = { .error = count < 0 && errno != ENOENT ? errno : 0 };

	if (required || !access(path, F_OK) || errno != ENOENT)
		add(&sources, at_must(strdup(path)));
	for (int i = 0; i < count; i++) {
		add(&sources, at_format("%s/%s", directory, files[i]->d_name));
		free(files[i]);
	}
	free(files);
	free(directory);
	return sources;
}

static void release(struct sources *sources)
{
	for (size_t i = 0; i < sources->count; i++)
		free(sources->paths[i]);
	free(sources->paths);
}

bool at_sources_exist(const char *path)
{
	struct sources sources = list(path, false);

	release(&sources);
	return sources.count;
}

int at_sources_read(struct at_config *config, const char *path, bool required, struct at_error *err)
{
	struct sources sources = list(path, required);
	char *persisted = at_sources_persisted(path);
	struct at_error later;
	int status = 0;

	for (size_t i = 0; i < sources.count; i++) {
		const bool was_off = at_tunables_disable(&config->module);
		const int ret = at_config_read(config, sources.paths[i], status ? &later : err);

		if (was_off != at_tunables_disable(&config->module))
			config->module.off_by_atctl =
				!was_off && !strcmp(sources.paths[i], persisted);
		status = status ?: ret;
	}
	free(persisted);
	release(&sources);
	if (!status && sources.error)
		return at_fail(err, sources.error, "%s.d: %s", path, strerror(sources.error));
	return status;
}

/* Renaming and rewriting both change the ctime, which nobody can set back. */
static uint64_t stamp_of(const char *path)
{
	struct stat st;

	if (stat(path, &st))
		return 0;
	return (st.st_ctim.tv_sec * 1000000000ULL + st.st_ctim.tv_nsec) * 31 + st.st_ino * 1000003 +
	       st.st_size;
}

uint64_t at_sources_stamp(const char *path, bool all)
{
	struct sources sources = {};
	uint64_t stamp = 0;

	if (all)
		sources = list(path, false);
	else
		add(&sources, at_sources_persisted(path));
	for (size_t i = 0; i < sources.count; i++)
		stamp = stamp * 31 + stamp_of(sources.paths[i]);
	release(&sources);
	return stamp;
}
