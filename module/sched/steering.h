/* SPDX-License-Identifier: GPL-2.0 */
/* Whether the hooks act. */
#ifndef AT_STEERING_H
#define AT_STEERING_H

#include <linux/compiler.h>
#include <linux/types.h>

enum at_hold {
	AT_HOLD_DISABLED, /* by the operator */
	AT_HOLD_FAULT, /* an assumption failed */
	AT_HOLD_OBSTACLE, /* the hooks are not, or not yet, in sole charge */
};

/*
 * One bit for each reason not to steer. This is a plain word and no static key, because the fault
 * path must set it under a runqueue's lock, and switching off should not wait on text patching.
 * It orders nothing. What the hooks use is ready before they are installed, and is freed only a grace
 * period after steering has ended.
 */
extern unsigned long at_holds;

static inline bool at_is_steering(void)
{
	return !READ_ONCE(at_holds);
}

void at_steering_hold(enum at_hold hold, bool held);
bool at_steering_is_enabled(void);

/* Ends steering until the module is loaded again. Safe in any context; @reason is a literal. */
void at_steering_fail(const char *reason) __cold;

/* The first such reason, or NULL. */
const char *at_steering_fault(void);

static __always_inline bool at_assume(bool holds, const char *otherwise)
{
	if (unlikely(!holds))
		at_steering_fail(otherwise);
	return holds;
}

#endif
