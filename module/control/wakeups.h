/* SPDX-License-Identifier: GPL-2.0 */
/* AT_CMD_GET_WAKEUPS */
#ifndef AT_WAKEUPS_H
#define AT_WAKEUPS_H

#include "request.h"

int at_wakeups_dump(struct sk_buff *skb, struct netlink_callback *cb);

#endif
