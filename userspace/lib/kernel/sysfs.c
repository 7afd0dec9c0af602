// SPDX-License-Identifier: GPL-2.0
#include "sysfs.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>

#include "lib/base/file.h"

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
	ret = at_file_read(text, sizeof(text), "%s" AT_SYSFS_DIR "/enabled", root);
	if (ret)
		return explain(ret, "read", "enabled", err);
	state->enabled = text[0] == '1';
	ret = at_file_read(text, sizeof(text), "%s" AT_SYSFS_DIR "/state", root);
	if (ret)
		return explain(ret, "read", "state", err);
	sscanf(text, "%15[^:]: %239[^\n]", state->name, state->reason);
	return 0;
}

int at_module_set_enabled(bool enabled, struct at_error *err)
{
	int ret = at_file_write(AT_SYSFS_DIR "/enabled", enabled ? "1" : "0");

	return ret ? explain(ret, "write", "enabled", err) : 0;
}
