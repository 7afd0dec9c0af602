/* SPDX-License-Identifier: GPL-2.0 */
/* The generic netlink family that uapi/affinity_tailor.h describes. */
#ifndef AT_NETLINK_H
#define AT_NETLINK_H

int at_netlink_init(void);
void at_netlink_exit(void);

#endif
