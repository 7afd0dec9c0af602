/* SPDX-License-Identifier: GPL-2.0 */
/* How the hooks stand with the kernel, and with other users of the same functions. */
#ifndef AT_STATUS_H
#define AT_STATUS_H

#include <linux/module.h>

struct at_patch_status {
	bool withdrawn; /* somebody has disabled our livepatch, as the first step of unloading */
	bool displaced; /* a cumulative livepatch has taken the place of ours */
	bool in_transition;
	const char *obstacle; /* anything else that keeps the hooks from being called, or NULL */
	char rival[MODULE_NAME_LEN]; /* another livepatch of a hooked function, or "" */
	const char *contested; /* that function */
};

#endif
