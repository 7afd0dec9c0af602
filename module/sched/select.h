/* SPDX-License-Identifier: GPL-2.0 */
/* Ranks CPUs for a task that wakes or moves. It only chooses: the caller claims and acts. */
#ifndef AT_SELECT_H
#define AT_SELECT_H

#include "free.h"
#include "task.h"

enum at_occasion {
	AT_ON_WAKEUP,
	AT_ON_SYNC_WAKEUP, /* the waker says that it will sleep soon */
	AT_ON_HANDOVER, /* the waker offers its own CPU */
	AT_ON_FORK,
	AT_ON_EXEC,
	AT_ON_MOVE, /* the task is running */
	AT_ON_MOVE_HOME, /* the same, and it moves only to go home */
};

/**
 * struct at_query - what a choice is for
 * @task: the task, which must have a preference
 * @occasion: why it needs a CPU
 * @least: if not 0, only a strong CPU with this much capacity will do
 * @offered: a CPU that another task is leaving for this one, or AT_NO_CPU
 * @may_evict: it may take a CPU at home from a spill
 * @may_wait: it may queue at home
 */
struct at_query {
	const struct at_task *task;
	enum at_occasion occasion;
	unsigned int least;
	int offered;
	bool may_evict;
	bool may_wait;
};

/* @cpu is AT_NO_CPU if there is none. @wait_us goes with AT_WAIT. */
struct at_choice {
	int cpu;
	enum at_reason reason;
	u32 wait_us;
};

struct at_choice at_select(const struct at_query *query);

#endif
