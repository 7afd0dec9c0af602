/* SPDX-License-Identifier: GPL-2.0 */
/* The livepatch, and how it stands with other users of the same functions. */
#ifndef AT_LIVEPATCH_H
#define AT_LIVEPATCH_H

#include <linux/module.h>

struct at_patch_status {
	bool enabled;
	bool in_transition;
	char rival[MODULE_NAME_LEN]; /* another livepatch of a hooked function, or "" */
	const char *contested; /* that function */
};

/* On success the module is pinned until the patch has been disabled through sysfs. */
int at_patch_enable(void);
void at_patch_exit(void);
void at_patch_status(struct at_patch_status *status);

#endif
