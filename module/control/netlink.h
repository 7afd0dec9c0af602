/* SPDX-License-Identifier: GPL-2.0 */
/* The generic netlink family that uapi/affinity_tailor.h describes. */
#ifndef AT_NETLINK_H
#define AT_NETLINK_H

#include "table/table.h"

extern unsigned int at_lease_seconds;

int at_netlink_init(void);
void at_netlink_exit(void);

/* The caller holds the table's lock. */
void at_netlink_notify(const struct at_entry *entry, enum at_event event);

#endif
