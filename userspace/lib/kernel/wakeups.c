// SPDX-License-Identifier: GPL-2.0
#include "wakeups.h"

#include <errno.h>
#include <linux/genetlink.h>
#include <uapi/affinity_tailor.h>

#include "genl.h"

int at_wakeups_append(struct at_wakeups *wakeups, const struct nlmsghdr *message)
{
	const struct nlattr *waker =
		at_genl_attr(message, GENL_HDRLEN, AT_A_WAKER_ID, MNL_TYPE_U64);
	const struct nlattr *woken =
		at_genl_attr(message, GENL_HDRLEN, AT_A_CGROUP_ID, MNL_TYPE_U64);
	const struct nlattr *rate = at_genl_attr(message, GENL_HDRLEN, AT_A_RATE, MNL_TYPE_U32);

	if (!waker || !woken || !rate)
		return -EBADMSG;
	wakeups->items = at_grow(wakeups->items, wakeups->count, sizeof(*wakeups->items));
	wakeups->items[wakeups->count++] = (struct at_wakeup){
		.waker = mnl_attr_get_u64(waker),
		.woken = mnl_attr_get_u64(woken),
		.rate = mnl_attr_get_u32(rate),
	};
	return 0;
}
