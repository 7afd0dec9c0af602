/* SPDX-License-Identifier: GPL-2.0 */
/*
 * What --persist does: it edits atctl's own file among the configuration's, which a running agent
 * reads again by itself. It fails if a later file would overrule the change.
 */
#ifndef ATCTL_PERSIST_H
#define ATCTL_PERSIST_H

#include "agent/config/config.h"

/* Versions of clang-format disagree on this. */
/* clang-format off */
#define PERSIST_OPTION { "persist", NULL, "write it to the configuration too, so that it lasts" }
/* clang-format on */

enum persist_mode {
	PERSIST_TRY, /* only find out whether it can be written */
	PERSIST_WRITE
};

/*
 * Fixes @mask, as the user wrote it, for the cgroup at @path and for its successors. A negative
 * @wait_us is not written.
 */
int persist_mask(const char *path, const char *mask, int wait_us, enum persist_mode mode,
		 struct at_error *err);

/*
 * Undoes that, whichever file fixed the mask. If the cgroup does not exist now, @path is NULL and
 * @name, as the user wrote it, is looked for in atctl's file. -ENOENT if there is nothing to undo.
 */
int persist_no_mask(const char *path, const char *name, struct at_error *err);

int persist_enabled(bool enabled, struct at_error *err);

/* FILE:LINE of the rule that fixes a mask for @path, or NULL. The caller frees it. */
char *persist_find_origin(const char *path);

/* The whole configuration. Free it whether or not this succeeds; see at_sources_read(). */
int persist_read(struct at_config *config, struct at_error *err);

#endif
