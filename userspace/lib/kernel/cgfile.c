// SPDX-License-Identifier: GPL-2.0
#include "cgfile.h"

#include <ctype.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "cgroup.h"
#include "lib/base/error.h"
#include "lib/base/file.h"

bool at_cgfile_gone(int code)
{
	return code == ENOENT || code == ENODEV;
}

/* A directory has a link from each child, and counting links is far cheaper than listing files. */
DIR *at_cgfile_open_children(const char *root, const char *path)
{
	char *full = at_format("%s%s", root, path);
	struct stat status;
	const bool leaf = !stat(full, &status) && status.st_nlink == 2;
	DIR *dir = leaf ? NULL : opendir(full);
	const int code = leaf ? 0 : errno;

	free(full);
	errno = code;
	return dir;
}

FILE *at_cgfile_open(const char *root, const char *path, const char *name)
{
	char *full = at_format("%s%s/%s", root, path, name);
	FILE *file = fopen(full, "re");

	free(full);
	return file;
}

const struct dirent *at_cgfile_next_child(DIR *dir)
{
	const struct dirent *entry;

	while ((entry = readdir(dir))) {
		if (entry->d_type == DT_DIR && strcmp(entry->d_name, ".") &&
		    strcmp(entry->d_name, ".."))
			break;
	}
	return entry;
}

bool at_cgfile_exists(const char *root, const char *path, const char *name)
{
	char *full = at_format("%s%s/%s", root, path, name);
	const bool exists = !access(full, F_OK);

	free(full);
	return exists;
}

/* Processes outside our PID namespace are listed too, as 0. */
bool at_cgfile_has_processes(const char *root, const char *path)
{
	char text[8];

	return !at_file_read(text, sizeof(text), "%s%s/cgroup.procs", root, path) && text[0];
}

bool at_cgfile_populated(const char *root, const char *path)
{
	char text[64];

	return !at_file_read(text, sizeof(text), "%s%s/cgroup.events", root, path) &&
	       strstr(text, "populated 1");
}

bool at_cgfile_parse_usage(const char *cpu_stat, uint64_t *usage_usec)
{
	static const char key[] = "usage_usec ";
	const char *digits;

	if (strncmp(cpu_stat, key, strlen(key)))
		return false;
	digits = cpu_stat + strlen(key);
	*usage_usec = strtoull(digits, NULL, 10);
	return isdigit((unsigned char)*digits);
}

uint64_t at_cgfile_usage(const char *root, const char *path)
{
	char text[AT_CPU_STAT_SIZE];
	uint64_t usage_usec;

	if (at_file_read(text, sizeof(text), "%s%s/cpu.stat", root, path) ||
	    !at_cgfile_parse_usage(text, &usage_usec))
		return 0;
	return usage_usec;
}

bool at_cgfile_stall(const char *root, const char *path, uint64_t *stall_usec)
{
	static const char key[] = " total=";
	const char *field;
	char text[128];

	if (at_file_read(text, sizeof(text), "%s%s/cpu.pressure", root, path))
		return false;
	field = strstr(text, key);
	if (field)
		*stall_usec = strtoull(field + strlen(key), NULL, 10);
	return field;
}

/* The file holds "max PERIOD" or "QUOTA PERIOD". */
double at_cgfile_quota(const char *root, const char *path)
{
	char text[64], *rest;
	double quota, period;

	if (at_file_read(text, sizeof(text), "%s%s/cpu.max", root, path))
		return 0;
	quota = strtod(text, &rest);
	period = strtod(rest, NULL);
	return period > 0 ? quota / period : 0;
}

/* A cgroup without the controller's files is bound by the nearest ancestor that has them. */
void at_cgfile_cpuset(const char *root, const char *path, const char *name, hwloc_bitmap_t set)
{
	char *level = at_must(strdup(path));

	while (at_file_read_cpus(set, "%s%s/cpuset.%s.effective", root, level, name)) {
		if (!at_cgroup_parent(level)) {
			hwloc_bitmap_fill(set);
			break;
		}
	}
	free(level);
}
