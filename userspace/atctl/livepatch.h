/* SPDX-License-Identifier: GPL-2.0 */
/* What the kernel tells of livepatch transitions. @root is "" on a real machine. */
#ifndef ATCTL_LIVEPATCH_H
#define ATCTL_LIVEPATCH_H

#include <limits.h>
#include <stdbool.h>

#define LIVEPATCH_DIR "/sys/kernel/livepatch"

/* The kernel moves tasks to or from one patch at a time. */
struct transition {
	char patch[NAME_MAX + 1];
	bool enabling;
};

bool livepatch_find_transition(const char *root, struct transition *transition);

/* Who has yet to make @transition, as "2 tasks: 412 (a), 97 (b)". The caller frees it. */
char *livepatch_holdouts(const char *root, const struct transition *transition);

#endif
