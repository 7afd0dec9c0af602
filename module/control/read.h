/* SPDX-License-Identifier: GPL-2.0 */
/* The netlink messages that tell about entries. */
#ifndef AT_READ_H
#define AT_READ_H

#include "request.h"
#include "table/table.h"

int at_read_one(struct sk_buff *request, struct genl_info *info);
int at_read_all(struct sk_buff *skb, struct netlink_callback *cb);

/* Tells the listeners of a change. The caller holds the table's lock. */
void at_read_notify(const struct at_entry *entry, enum at_event event);

#endif
