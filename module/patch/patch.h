/* SPDX-License-Identifier: GPL-2.0 */
/* Gets the hooks called in place of the scheduler's functions, by livepatch or through ftrace. */
#ifndef AT_PATCH_H
#define AT_PATCH_H

#include "status.h"

/* On success a livepatch pins the module until it has been disabled through sysfs. */
int at_patch_init(void);

/* Returns once no task runs a hook or can return to one. */
void at_patch_exit(void);

void at_patch_status(struct at_patch_status *status);

/* To be called now and then, by one task. Puts the hooks back if they have been displaced. */
void at_patch_maintain(void);

#endif
