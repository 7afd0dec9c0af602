/* SPDX-License-Identifier: GPL-2.0 */
/* Hooking by livepatch, and looking for other livepatches. See patch.h. */
#ifndef AT_LIVEPATCH_H
#define AT_LIVEPATCH_H

#include "status.h"

#ifdef CONFIG_LIVEPATCH

int at_livepatch_enable(void);

/* Only once the kernel has let go of the patch. */
void at_livepatch_exit(void);

/* Each fills in its own part of @status. */
void at_livepatch_status(struct at_patch_status *status);
void at_livepatch_find_rival(struct at_patch_status *status);

#else

static inline int at_livepatch_enable(void)
{
	pr_err("this kernel has no livepatch; leave out hooking=livepatch\n");
	return -EOPNOTSUPP;
}

static inline void at_livepatch_exit(void)
{
}

static inline void at_livepatch_status(struct at_patch_status *status)
{
}

static inline void at_livepatch_find_rival(struct at_patch_status *status)
{
}

#endif

#endif
