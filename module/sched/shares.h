/* SPDX-License-Identifier: GPL-2.0 */
/* Keeps a mask from changing the cgroups' shares of a full machine. */
#ifndef AT_SHARES_H
#define AT_SHARES_H

#include "task.h"

/* @task runs at a tick. */
void at_shares_tick(const struct at_task *task);

/* Must the stock scheduler place and move this task for now? */
static inline bool at_mask_yields(const struct at_task *task)
{
	const unsigned long until = READ_ONCE(task->entry->yields_until);

	return unlikely(until) && time_before(jiffies, until);
}

#endif
