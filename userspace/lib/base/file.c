// SPDX-License-Identifier: GPL-2.0
#include "file.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include <uapi/affinity_tailor.h>

#define MAX_CPU_LIST (AT_MAX_CPUS * sizeof("8191"))

static int read_fully(int fd, char *text, size_t size, size_t *length)
{
	ssize_t got = 1;

	while (*length < size && (got = read(fd, text + *length, size - *length)) > 0)
		*length += got;
	return got < 0 ? -errno : 0;
}

/* The agent reads thousands of these a minute, and stdio would double what each costs. */
static AT_PRINTF(3, 0) int read_file(char *text, size_t size, const char *fmt, va_list args)
{
	char path[PATH_MAX];
	size_t length = 0;
	int fd, ret;

	text[0] = '\0';
	if (vsnprintf(path, sizeof(path), fmt, args) >= (int)sizeof(path))
		return -ENAMETOOLONG;
	fd = open(path, O_RDONLY | O_CLOEXEC);
	if (fd < 0)
		return -errno;
	ret = read_fully(fd, text, size - 1, &length);
	close(fd);
	if (length && text[length - 1] == '\n')
		length--;
	text[length] = '\0';
	return ret;
}

int at_file_read(char *text, size_t size, const char *fmt, ...)
{
	va_list args;
	int ret;

	va_start(args, fmt);
	ret = read_file(text, size, fmt, args);
	va_end(args);
	return ret;
}

bool at_file_is(const char *value, const char *fmt, ...)
{
	char text[64];
	va_list args;
	int ret;

	va_start(args, fmt);
	ret = read_file(text, sizeof(text), fmt, args);
	va_end(args);
	return !ret && !strcmp(text, value);
}

int at_file_read_cpus(hwloc_bitmap_t cpus, const char *fmt, ...)
{
	char text[MAX_CPU_LIST];
	va_list args;
	int ret;

	va_start(args, fmt);
	ret = read_file(text, sizeof(text), fmt, args);
	va_end(args);
	hwloc_bitmap_zero(cpus);
	if (!ret && *text && hwloc_bitmap_list_sscanf(cpus, text))
		return -EINVAL;
	return ret;
}

glob_t at_file_glob(const char *fmt, ...)
{
	glob_t paths = { 0 };
	va_list args;
	char *pattern;

	va_start(args, fmt);
	pattern = at_vformat(fmt, args);
	va_end(args);
	glob(pattern, 0, NULL, &paths);
	free(pattern);
	return paths;
}

int at_file_write(const char *path, const char *text)
{
	const int fd = open(path, O_WRONLY | O_CLOEXEC);
	int ret;

	if (fd < 0)
		return -errno;
	ret = write(fd, text, strlen(text)) < 0 ? -errno : 0;
	close(fd);
	return ret;
}
