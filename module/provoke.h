/* SPDX-License-Identifier: GPL-2.0 */
/* Proof that the scheduler really calls the hooks: a compiler may have inlined a copy of one. */
#ifndef AT_PROVOKE_H
#define AT_PROVOKE_H

/* The name of a hook that steering depends on and that has not run yet, or NULL. */
const char *at_unproven_hook(void);

/* Gives the scheduler cause to call them, for a fraction of a second at most. */
void at_provoke_hooks(void);

#endif
