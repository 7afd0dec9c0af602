// SPDX-License-Identifier: GPL-2.0
#include "sysfs.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

static int read_file(const char *path, char *text, size_t size)
{
	FILE *file = fopen(path, "re");
	size_t length;
	int ret;

	if (!file)
		return -errno;
	length = fread(text, 1, size - 1, file);
	ret = ferror(file) ? -errno : 0;
	fclose(file);
	if (length && text[length - 1] == '\n')
		length--;
	text[length] = '\0';
	return ret;
}

int at_sysfs_read(char *text, size_t size, const char *fmt, ...)
{
	char path[PATH_MAX];
	va_list args;
	int length;

	va_start(args, fmt);
	length = vsnprintf(path, sizeof(path), fmt, args);
	va_end(args);
	text[0] = '\0';
	return length < PATH_MAX ? read_file(path, text, size) : -ENAMETOOLONG;
}

int at_sysfs_write(const char *path, const char *text)
{
	const int fd = open(path, O_WRONLY | O_CLOEXEC);
	int ret;

	if (fd < 0)
		return -errno;
	ret = write(fd, text, strlen(text)) < 0 ? -errno : 0;
	close(fd);
	return ret;
}

int at_module_missing(struct at_error *err)
{
	return at_fail(err, ENODEV,
		       "the module is not loaded; run 'modprobe " AT_MODULE_NAME
		       "' as root, or 'atctl doctor' if that fails");
}

static int explain(int ret, const char *verb, const char *file, struct at_error *err)
{
	if (ret == -ENOENT || ret == -ENODEV)
		return at_module_missing(err);
	return at_fail(err, -ret, "cannot %s " AT_SYSFS_DIR "/%s: %s%s", verb, file, strerror(-ret),
		       ret == -EACCES || ret == -EPERM || ret == -EROFS ?
			       "; run this as root on the host" :
			       "");
}

int at_module_read_state(const char *root, struct at_module_state *state, struct at_error *err)
{
	char text[sizeof(state->name) + sizeof(state->reason)];
	int ret;

	*state = (struct at_module_state){ 0 };
	ret = at_sysfs_read(text, sizeof(text), "%s" AT_SYSFS_DIR "/enabled", root);
	if (ret)
		return explain(ret, "read", "enabled", err);
	state->enabled = text[0] == '1';
	ret = at_sysfs_read(text, sizeof(text), "%s" AT_SYSFS_DIR "/state", root);
	if (ret)
		return explain(ret, "read", "state", err);
	sscanf(text, "%15[^:]: %239[^\n]", state->name, state->reason);
	return 0;
}

int at_module_set_enabled(bool enabled, struct at_error *err)
{
	int ret = at_sysfs_write(AT_SYSFS_DIR "/enabled", enabled ? "1" : "0");

	return ret ? explain(ret, "write", "enabled", err) : 0;
}
