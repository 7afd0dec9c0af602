/* SPDX-License-Identifier: GPL-2.0 */
/*
 * What stands in for the scheduler's functions. Each hook checks what it assumes about its
 * arguments, decides, and leaves the rest to the stock function. Most run under a
 * runqueue's or a task's lock: they must not print, wake a task, allocate or sleep.
 */
#ifndef AT_HOOKS_H
#define AT_HOOKS_H

#include "compat/symbols.h"
#include "machine.h"

/* Bits of enum at_hook: those that the scheduler has called. */
extern unsigned long at_hooks_seen;

static inline void at_hook_mark_seen(enum at_hook hook)
{
	if (unlikely(!test_bit(hook, &at_hooks_seen)))
		set_bit(hook, &at_hooks_seen);
}

static inline bool at_hook_acts(enum at_hook hook)
{
	at_hook_mark_seen(hook);
	return at_is_steering();
}

/* All that the hooks need before they are installed, and until they are gone. */
int at_sched_init(void);
void at_sched_exit(void);

/* hooks.c: where a task starts to run, and whether it goes on running there. */
at_select_fn at_hook_select;
at_tick_fn at_hook_tick;

/* balance.c: the kernel's other ideas of where it should be. */
at_find_group_fn at_hook_find_group;
at_can_migrate_fn at_hook_can_migrate;
at_active_balance_fn at_hook_active_balance;
at_numa_move_fn at_hook_numa_move;
at_numa_swap_fn at_hook_numa_swap;
at_cache_work_fn at_hook_cache_work;

/* All of them, while the module loads. One that may sleep needs a guard in patch/ftrace.c. */
extern void *const at_hooks[AT_NR_HOOKS];

#endif
