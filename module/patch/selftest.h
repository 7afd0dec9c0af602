/* SPDX-License-Identifier: GPL-2.0 */
/* Proof that the scheduler really calls the hooks: a compiler may have inlined a copy of one. */
#ifndef AT_SELFTEST_H
#define AT_SELFTEST_H

/* The name of a hook that steering depends on and that has not run yet, or NULL. */
const char *at_selftest_pending(void);

/* Gives the scheduler cause to call them, for a fraction of a second at most. */
void at_selftest_run(void);

#endif
