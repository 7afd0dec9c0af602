// SPDX-License-Identifier: GPL-2.0
#include "setup.h"

#include "capacity.h"
#include "freemap.h"
#include "lookup.h"
#include "machine.h"
#include "migrate.h"
#include "pullback.h"
#include "sample.h"
#include "steering.h"
#include "suitors.h"
#include "wait.h"
#include "waker.h"

/* Each part may call those above it. */
static const struct {
	int (*init)(void);
	void (*exit)(void);
} parts[] __refconst = {
	{ at_lookup_init, at_lookup_exit },
	{ at_machine_init, at_machine_exit },
	{ at_capacity_init },
	{ at_waker_init, at_waker_exit },
	{ at_sample_init, at_sample_exit },
	{ at_migrate_init, at_migrate_exit },
	{ at_suitors_init, at_suitors_exit },
	{ at_freemap_init, at_freemap_exit },
	{ at_pullback_init, at_pullback_exit },
	{ at_wait_init, at_wait_exit },
};

static void exit_parts(unsigned int count)
{
	while (count--) {
		if (parts[count].exit)
			parts[count].exit();
	}
}

int __init at_sched_init(void)
{
	unsigned int i;

	for (i = 0; i < ARRAY_SIZE(parts); i++) {
		const int err = parts[i].init();

		if (err) {
			exit_parts(i);
			return err;
		}
	}
	return 0;
}

void at_sched_exit(void)
{
	/* The timers and irq_works start one another, but not once they have seen this. */
	at_steering_hold(AT_HOLD_OBSTACLE, true);
	synchronize_rcu();
	exit_parts(ARRAY_SIZE(parts));
}
