/* SPDX-License-Identifier: GPL-2.0 */
/* How often the tasks of one entry wake those of another. Nothing here does I/O. */
#ifndef AT_WAKEUPS_H
#define AT_WAKEUPS_H

#include <libmnl/libmnl.h>
#include <stdint.h>

struct at_wakeup {
	uint64_t waker, woken; /* cgroup IDs */
	uint32_t rate; /* a second */
};

/* A pair can come more than once: add its rates. */
struct at_wakeups {
	struct at_wakeup *items; /* free() it */
	size_t count;
};

/* Appends one reply to AT_CMD_GET_WAKEUPS, or gives -EBADMSG. */
int at_wakeups_append(struct at_wakeups *wakeups, const struct nlmsghdr *message);

#endif
