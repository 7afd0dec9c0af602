/* SPDX-License-Identifier: GPL-2.0 */
/* The module's files in sysfs. */
#ifndef AT_SYSFS_H
#define AT_SYSFS_H

#include <stdbool.h>

#include "lib/base/error.h"

#define AT_MODULE_NAME "affinity_tailor"
#define AT_SYSFS_DIR "/sys/kernel/" AT_MODULE_NAME
#define AT_SYSFS_MODULE_DIR "/sys/module/" AT_MODULE_NAME
#define AT_SYSFS_PATCH_DIR "/sys/kernel/livepatch/" AT_MODULE_NAME

struct at_module_state {
	bool enabled;
	/* "steering", "disabled", or "starting", "paused" or "stopped" with a reason */
	char name[16];
	char reason[240];
};

/* Says that the module is not loaded and what to do about it, and returns -ENODEV. */
int at_module_missing(struct at_error *err);

/* @root is put before the path: "" on a real machine. -ENODEV if the module is not loaded. */
int at_module_read_state(const char *root, struct at_module_state *state, struct at_error *err);

int at_module_set_enabled(bool enabled, struct at_error *err);

#endif
