/* SPDX-License-Identifier: GPL-2.0 */
/* What the livepatch puts in place of the scheduler's functions. */
#ifndef AT_HOOKS_H
#define AT_HOOKS_H

#include "compat/symbols.h"

/* A sync waker counts as brief if it runs for less than this between sleeps, on average. */
extern unsigned int at_brief_waker_us;

/* Bits of enum at_hook: those that the scheduler has called. */
extern unsigned long at_hooks_seen;

at_select_fn at_hook_select;
at_can_migrate_fn at_hook_can_migrate;
at_tick_fn at_hook_tick;
at_active_balance_fn at_hook_active_balance;
at_numa_move_fn at_hook_numa_move;
at_numa_swap_fn at_hook_numa_swap;

#endif
