/* SPDX-License-Identifier: GPL-2.0 */
/* Whether the module steers, and if not, why. */
#ifndef AT_STATE_H
#define AT_STATE_H

#include <linux/compiler.h>
#include <linux/types.h>

#define AT_STATE_SIZE 192

/*
 * One bit for each reason not to steer. This is a plain word and no static key, because the fault
 * path must set it under a runqueue's lock, and switching off should not wait on text patching.
 */
extern unsigned long at_holds;

static inline bool at_is_steering(void)
{
	return !READ_ONCE(at_holds);
}

/* Ends steering until the module is loaded again. Safe in any context; @reason is a literal. */
void at_state_fault(const char *reason) __cold;

static __always_inline bool at_assume(bool holds, const char *otherwise)
{
	if (unlikely(!holds))
		at_state_fault(otherwise);
	return holds;
}

bool at_state_enabled(void);
void at_state_enable(bool enable);

/* Takes a fresh look, acts on it, and writes the text of the sysfs file "state". */
void at_state_refresh(char text[AT_STATE_SIZE]);

int at_state_init(void);
void at_state_exit(void);

/* Called once the patch is enabled. Waits a little for steering to begin. */
void at_state_start(void);

#endif
