// SPDX-License-Identifier: GPL-2.0
#include "setup.h"

#include "capacity.h"
#include "freemap.h"
#include "idle.h"
#include "lookup.h"
#include "machine.h"
#include "migrate.h"
#include "pullback.h"
#include "sample.h"
#include "steering.h"
#include "suitors.h"
#include "wait.h"
#include "waker.h"

int __init at_sched_init(void)
{
	int err = at_lookup_init();

	if (err)
		return err;
	err = at_machine_init();
	if (err)
		goto exit_lookup;
	err = at_freemap_init();
	if (err)
		goto exit_machine;
	err = at_waker_init();
	if (err)
		goto exit_freemap;
	err = at_sample_init();
	if (err)
		goto exit_waker;
	err = at_migrate_init();
	if (err)
		goto exit_sample;
	err = at_suitors_init();
	if (err)
		goto exit_migrate;
	err = at_pullback_init();
	if (err)
		goto exit_suitors;
	err = at_wait_init();
	if (err)
		goto exit_pullback;
	err = at_idle_init();
	if (err)
		goto exit_wait;
	at_capacity_init();
	return 0;

exit_wait:
	at_wait_exit();
exit_pullback:
	at_pullback_exit();
exit_suitors:
	at_suitors_exit();
exit_migrate:
	at_migrate_exit();
exit_sample:
	at_sample_exit();
exit_waker:
	at_waker_exit();
exit_freemap:
	at_freemap_exit();
exit_machine:
	at_machine_exit();
exit_lookup:
	at_lookup_exit();
	return err;
}

void at_sched_exit(void)
{
	/* The timers and irq_works start one another, but not once they have seen this. */
	at_steering_hold(AT_HOLD_OBSTACLE, true);
	synchronize_rcu();
	at_idle_exit();
	at_wait_exit();
	at_pullback_exit();
	at_suitors_exit();
	at_migrate_exit();
	at_sample_exit();
	at_waker_exit();
	at_freemap_exit();
	at_machine_exit();
	at_lookup_exit();
}
