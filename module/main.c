// SPDX-License-Identifier: GPL-2.0
/* Soft CPU affinity for cgroups, as a livepatch of the fair scheduler. */
#include <linux/module.h>

#include "cgroups.h"
#include "compat/layout.h"
#include "lookup.h"
#include "machine.h"
#include "mover.h"
#include "netlink.h"
#include "patch.h"
#include "pullback.h"
#include "state.h"
#include "sysfs.h"

static int __init at_init(void)
{
	int err = at_symbols_init() ?: at_layout_init() ?: at_cgroups_init();

	if (err)
		return err;
	err = at_lookup_init();
	if (err)
		goto exit_cgroups;
	err = at_machine_init();
	if (err)
		goto exit_lookup;
	err = at_mover_init();
	if (err)
		goto exit_machine;
	err = at_pullback_init();
	if (err)
		goto exit_mover;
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
exit_mover:
	at_mover_exit();
exit_machine:
	at_machine_exit();
exit_lookup:
	at_lookup_exit();
exit_cgroups:
	at_cgroups_exit();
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
	at_mover_exit();
	at_machine_exit();
	at_lookup_exit();
	at_cgroups_exit();
}

module_init(at_init);
module_exit(at_exit);

MODULE_DESCRIPTION("Soft CPU affinity for cgroups");
MODULE_LICENSE("GPL");
MODULE_VERSION(AT_VERSION);
MODULE_INFO(livepatch, "Y");
