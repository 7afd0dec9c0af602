/* SPDX-License-Identifier: GPL-2.0 */
/* Proof that the scheduler really calls the hooks: a compiler may have inlined a copy of one. */
#ifndef AT_SELFTEST_H
#define AT_SELFTEST_H

#include "compat/symbols.h"

/* The name of a hook that has yet to run before steering begins, or NULL. */
const char *at_selftest_pending(void);

/* Gives the scheduler cause to call them, for a fraction of a second, and only so many times. */
void at_selftest_run(void);

/* Has all that been in vain, for a hook that steering can do without? */
bool at_selftest_failed(enum at_hook hook);

#endif
