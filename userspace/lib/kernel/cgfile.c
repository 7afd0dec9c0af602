// SPDX-License-Identifier: GPL-2.0
#include "cgfile.h"

#include <ctype.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "lib/base/error.h"
#include "lib/base/file.h"

bool at_cgfile_gone(int code)
{
	return code == ENOENT || code == ENODEV;
}

DIR *at_cgfile_opendir(const char *root, const char *path)
{
	char *full = at_format("%s%s", root, path);
	DIR *dir = opendir(full);
	const int code = errno;

	free(full);
	errno = code;
	return dir;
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
