// SPDX-License-Identifier: GPL-2.0
/* Soft CPU affinity for cgroups, as a livepatch of the fair scheduler. */
#include <linux/module.h>

#include "compat/layout.h"
#include "control/netlink.h"
#include "control/sysfs.h"
#include "patch/livepatch.h"
#include "patch/state.h"
#include "sched/lookup.h"
#include "sched/machine.h"
#include "sched/migrate.h"
#include "sched/pullback.h"
#include "table/events.h"

static int __init at_init(void)
{
	int err = at_symbols_init() ?: at_layout_init() ?: at_events_init(at_netlink_notify);

	if (err)
		return err;
	err = at_lookup_init();
	if (err)
		goto exit_events;
	err = at_machine_init();
	if (err)
		goto exit_lookup;
	err = at_migrate_init();
	if (err)
		goto exit_machine;
	err = at_pullback_init();
	if (err)
		goto exit_migrate;
	err = at_netlink_init();
	if (err)
		goto exit_pullback;
	err = at_state_init();
	if (err)
		goto exit_netlink;
	err = at_sysfs_init();
	if (err)
		goto exit_state;

	/* An enabled patch cannot be taken back from here, so nothing after it may fail. */
	err = at_patch_enable();
	if (err)
		goto exit_sysfs;
	at_state_start();
	return 0;

exit_sysfs:
	at_sysfs_exit();
exit_state:
	at_state_exit();
exit_netlink:
	at_netlink_exit();
exit_pullback:
	at_pullback_exit();
exit_migrate:
	at_migrate_exit();
exit_machine:
	at_machine_exit();
exit_lookup:
	at_lookup_exit();
exit_events:
	at_events_exit();
	return err;
}

/* Runs only after the patch has been disabled and its transition has ended. */
static void __exit at_exit(void)
{
	at_patch_exit();
	at_sysfs_exit();
	at_state_exit();
	at_netlink_exit();
	at_pullback_exit();
	at_migrate_exit();
	at_machine_exit();
	at_lookup_exit();
	at_events_exit();
}

module_init(at_init);
module_exit(at_exit);

MODULE_DESCRIPTION("Soft CPU affinity for cgroups");
MODULE_LICENSE("GPL");
MODULE_VERSION(AT_VERSION);
MODULE_INFO(livepatch, "Y");
