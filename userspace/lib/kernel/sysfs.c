// SPDX-License-Identifier: GPL-2.0
#include "sysfs.h"

#include <errno.h>
#include <libgen.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "lib/base/file.h"
#include "lib/machine/mask.h"
#include "lib/machine/topology.h"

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

int at_module_tune(const char *root, const char *name, unsigned int value, struct at_error *err)
{
	char *path = at_format("%s" AT_SYSFS_DIR "/%s", root, name), *text = at_format("%u", value);
	const int written = at_file_write(path, text);
	const int ret = written && at_file_is(text, "%s", path) ? 0 : written;
	const bool loaded = !access(dirname(path), F_OK);

	free(text);
	free(path);
	if (ret == -ENOENT && loaded)
		return at_fail(err, ENOENT, "the loaded module is too old to have %s", name);
	return ret ? explain(ret, "write", name, err) : 0;
}

void at_module_name_small_cpus(const char *root)
{
	char *path = at_format("%s" AT_SYSFS_DIR "/small_cpus", root), cpus[256];

	if (at_file_is("", "%s", path) &&
	    !at_file_read(cpus, sizeof(cpus), "%s/sys/devices/cpu_atom/cpus", root))
		at_file_write(path, cpus);
	free(path);
}

int at_module_check_mask(hwloc_const_bitmap_t mask, struct at_error *err)
{
	hwloc_bitmap_t present = at_mask_new(), absent = at_mask_new();
	char *wrong, *right;
	int ret = 0;

	if (!at_file_read_cpus(present, AT_CPU_DIR "/present"))
		hwloc_bitmap_andnot(absent, mask, present);
	wrong = at_mask_format(absent);
	right = at_mask_format(present);
	if (*wrong)
		ret = at_fail(err, ERANGE, "this machine has no CPU %.200s; choose among %.200s",
			      wrong, right);
	free(wrong);
	free(right);
	hwloc_bitmap_free(absent);
	hwloc_bitmap_free(present);
	return ret;
}
