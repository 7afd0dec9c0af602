/* SPDX-License-Identifier: GPL-2.0 */
/* The kernel's one-value files, and the module's among them. */
#ifndef AT_SYSFS_H
#define AT_SYSFS_H

#include <glob.h>
#include <hwloc.h>
#include <stdbool.h>

#include "error.h"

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

/* Reads up to @size - 1 bytes of the file at a formatted path, less the final newline. */
int at_sysfs_read(char *text, size_t size, const char *fmt, ...) AT_PRINTF(3, 4);

/* Whether the file at a formatted path exists and holds the one short line @value. */
bool at_sysfs_is(const char *value, const char *fmt, ...) AT_PRINTF(2, 3);

/* Reads a CPU list, which may be empty. A failure leaves @cpus empty. */
int at_sysfs_read_cpus(hwloc_bitmap_t cpus, const char *fmt, ...) AT_PRINTF(2, 3);

/* The paths that match a formatted pattern, in order. Release them with globfree(). */
glob_t at_sysfs_glob(const char *fmt, ...) AT_PRINTF(1, 2);

int at_sysfs_write(const char *path, const char *text);

/* Says that the module is not loaded and what to do about it, and returns -ENODEV. */
int at_module_missing(struct at_error *err);

/* @root is put before the path: "" on a real machine. -ENODEV if the module is not loaded. */
int at_module_read_state(const char *root, struct at_module_state *state, struct at_error *err);

int at_module_set_enabled(bool enabled, struct at_error *err);

#endif
