/* SPDX-License-Identifier: GPL-2.0 */
/* Notices when somebody else writes to `enabled`, even the value that it already has. */
#ifndef ATCTL_EXPERIMENT_WRITES_H
#define ATCTL_EXPERIMENT_WRITES_H

#include <stdbool.h>

#include "lib/kernel/sysfs.h"

#define ENABLED_PATH AT_SYSFS_DIR "/enabled"

/* It can be used on both sides of a fork(). */
struct write_watch {
	unsigned int *expected; /* the module's count after our own writes, in shared memory */
	int inotify_fd; /* for a module that keeps no count; else negative */
};

/* Returns a negative errno on failure. Call write_watch_close() afterwards, in any case. */
int write_watch_open(struct write_watch *watch);
void write_watch_close(const struct write_watch *watch);

/* Writes @on in a way that is not taken for somebody else's. */
int write_watch_set(const struct write_watch *watch, bool on, struct at_error *err);

bool write_watch_saw_others(const struct write_watch *watch);

#endif
