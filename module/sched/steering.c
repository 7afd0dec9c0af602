// SPDX-License-Identifier: GPL-2.0
#include "steering.h"

#include <linux/atomic.h>
#include <linux/bitops.h>
#include <linux/cache.h>

unsigned long at_holds __read_mostly = BIT(AT_HOLD_OBSTACLE);

static const char *fault;

/* Every wakeup reads this word, so it is written only to change it. */
void at_steering_hold(enum at_hold hold, bool held)
{
	if (test_bit(hold, &at_holds) != held)
		assign_bit(hold, &at_holds, held);
}

bool at_steering_is_enabled(void)
{
	return !test_bit(AT_HOLD_DISABLED, &at_holds);
}

void at_steering_fail(const char *reason)
{
	cmpxchg(&fault, NULL, reason);
	at_steering_hold(AT_HOLD_FAULT, true);
}

const char *at_steering_fault(void)
{
	return READ_ONCE(fault);
}
