/* SPDX-License-Identifier: GPL-2.0 */
/* The module's files in sysfs. */
#ifndef AT_SYSFS_H
#define AT_SYSFS_H

#include <hwloc.h>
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

/* Writes @value to the module's file @name. Without privilege, it succeeds if that is there. */
int at_module_tune(const char *root, const char *name, unsigned int value, struct at_error *err);

/*
 * Names Intel's efficiency cores in small_cpus, if that is empty. Beside hyper-threads, the kernel
 * rates them as it does the others. Without them, privilege or that file, this does nothing.
 */
void at_module_name_small_cpus(const char *root);

/* The module refuses a mask with a CPU that the machine lacks. This says which, in advance. */
int at_module_check_mask(hwloc_const_bitmap_t mask, struct at_error *err);

#endif
