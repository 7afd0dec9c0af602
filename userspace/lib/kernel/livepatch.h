/* SPDX-License-Identifier: GPL-2.0 */
/* What the kernel tells of livepatch transitions. @root is "" on a real machine. */
#ifndef AT_LIVEPATCH_H
#define AT_LIVEPATCH_H

#include <limits.h>
#include <stdbool.h>

#define AT_LIVEPATCH_DIR "/sys/kernel/livepatch"

/* The kernel moves tasks to or from one patch at a time. */
struct at_transition {
	char patch[NAME_MAX + 1];
	bool enabling;
};

bool at_livepatch_find_transition(const char *root, struct at_transition *transition);

/* Who has yet to make @transition, as "2 tasks: 412 (a), 97 (b)". The caller frees it. */
char *at_livepatch_holdouts(const char *root, const struct at_transition *transition);

#endif
