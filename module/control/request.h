/* SPDX-License-Identifier: GPL-2.0 */
/* What the handlers of netlink requests share. */
#ifndef AT_REQUEST_H
#define AT_REQUEST_H

#include <net/genetlink.h>

#include "table/cgroups.h"

/* Registered by netlink.c. */
extern struct genl_family at_family;

/* Puts a literal message, and the attribute at fault if any, in the extended ACK. */
#define at_refuse(info, err, attr, message)                         \
	({                                                          \
		NL_SET_ERR_MSG_ATTR((info)->extack, attr, message); \
		(err);                                              \
	})

/* The caller holds RCU, or the tree's lock. */
static inline bool at_may_read(const struct sk_buff *request, const struct at_entry *entry)
{
	return at_cgroup_is_visible(entry->cgroup) || netlink_capable(request, CAP_SYS_NICE);
}

#endif
