/* SPDX-License-Identifier: GPL-2.0 */
/* The netlink requests that change entries. */
#ifndef AT_CHANGE_H
#define AT_CHANGE_H

#include "request.h"

extern unsigned int at_lease_seconds;

int at_change_one(struct sk_buff *request, struct genl_info *info);
int at_change_many(struct sk_buff *request, struct genl_info *info);

#endif
