/* SPDX-License-Identifier: GPL-2.0 */
/* Edits the one file of the configuration that is atctl's. */
#ifndef AT_PERSISTED_H
#define AT_PERSISTED_H

#include "config.h"

typedef int (*at_edit_fn)(struct at_config *config, void *data, struct at_error *err);

/*
 * Has @edit change what that file holds, under a lock. If the result reads back, and if @commit,
 * it replaces the file in one step. @path is the main file's.
 */
int at_persisted_edit(const char *path, at_edit_fn edit, void *data, bool commit,
		      struct at_error *err);

#endif
