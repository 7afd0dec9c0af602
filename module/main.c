// SPDX-License-Identifier: GPL-2.0
/* Soft CPU affinity for cgroups, as hooks in the fair scheduler. */
#include <linux/module.h>

#include "compat/layout.h"
#include "compat/tracepoints.h"
#include "control/netlink.h"
#include "control/read.h"
#include "control/sysfs.h"
#include "patch/patch.h"
#include "patch/state.h"
#include "sched/hooks.h"
#include "table/events.h"

static int __init at_init(void)
{
	int err = at_symbols_init() ?: at_layout_init() ?: at_tracepoints_init();

	if (!err)
		err = at_events_init(at_read_notify);
	if (err)
		return err;
	err = at_sched_init();
	if (err)
		goto exit_events;
	err = at_netlink_init();
	if (err)
		goto exit_sched;
	err = at_state_init();
	if (err)
		goto exit_netlink;
	err = at_sysfs_init();
	if (err)
		goto exit_state;

	/* An enabled livepatch cannot be taken back from here, so nothing after it may fail. */
	err = at_patch_init();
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
exit_sched:
	at_sched_exit();
exit_events:
	at_events_exit();
	return err;
}

/* The watcher goes before the hooks, as it could put them back. */
static void __exit at_exit(void)
{
	at_sysfs_exit();
	at_state_exit();
	at_patch_exit();
	at_netlink_exit();
	at_sched_exit();
	at_events_exit();
	pr_info("unloaded\n");
}

module_init(at_init);
module_exit(at_exit);

MODULE_DESCRIPTION("Soft CPU affinity for cgroups");
MODULE_LICENSE("GPL");
MODULE_VERSION(AT_VERSION);
