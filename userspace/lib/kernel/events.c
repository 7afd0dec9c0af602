// SPDX-License-Identifier: GPL-2.0
#include "events.h"

#include <errno.h>
#include <fcntl.h>
#include <linux/genetlink.h>
#include <stdalign.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "genl.h"

#define CONTROLLER_GROUP GENL_ID_CTRL /* fixed by the kernel */
#define QUEUE_BYTES (8 << 20) /* room for the notifications of a full batch */

struct at_events {
	struct at_genl genl;
	struct at_family family; /* zero while the module is not loaded */
};

static int join(struct at_events *events, uint32_t group)
{
	return mnl_socket_setsockopt(events->genl.socket, NETLINK_ADD_MEMBERSHIP, &group,
				     sizeof(group));
}

/* Asks on a socket of its own, so that no notification is dropped while it awaits the answer. */
static int follow_module(struct at_events *events, struct at_error *err)
{
	struct at_genl genl;
	int ret = at_genl_open(&genl, err);

	if (!ret)
		ret = at_genl_find_family(&genl, &events->family, err);
	at_genl_close(&genl);
	if (ret)
		return ret == -ENODEV ? 0 : ret;
	if (join(events, events->family.events_group))
		return at_fail(err, errno, "cannot listen to the module: %s", strerror(errno));
	return 0;
}

static int subscribe(struct at_events *events, struct at_error *err)
{
	const int fd = at_events_fd(events), size = QUEUE_BYTES;

	if (setsockopt(fd, SOL_SOCKET, SO_RCVBUFFORCE, &size, sizeof(size)))
		setsockopt(fd, SOL_SOCKET, SO_RCVBUF, &size, sizeof(size));
	if (fcntl(fd, F_SETFL, O_NONBLOCK) || join(events, CONTROLLER_GROUP))
		return at_fail(err, errno, "cannot listen to netlink: %s", strerror(errno));
	return follow_module(events, err);
}

int at_events_open(struct at_events **events, struct at_error *err)
{
	int ret;

	*events = at_calloc(1, sizeof(**events));
	ret = at_genl_open(&(*events)->genl, err);
	if (!ret)
		ret = subscribe(*events, err);
	if (ret) {
		at_events_close(*events);
		*events = NULL;
	}
	return ret;
}

void at_events_close(struct at_events *events)
{
	if (events)
		at_genl_close(&events->genl);
	free(events);
}

int at_events_fd(const struct at_events *events)
{
	return mnl_socket_get_fd(events->genl.socket);
}

/* Returns whether the controller's @message is about the module. */
static bool take_family_news(struct at_events *events, const struct nlmsghdr *message,
			     struct at_notice *notice)
{
	const struct genlmsghdr *header = mnl_nlmsg_get_payload(message);
	struct at_family family;

	if (!at_genl_decode_family(message, &family))
		return false;
	if (header->cmd == CTRL_CMD_NEWFAMILY) {
		/* This fails only if the module has gone again, and that news follows. */
		join(events, family.events_group);
		events->family = family;
		notice->kind = AT_NOTICE_LOADED;
	} else if (header->cmd == CTRL_CMD_DELFAMILY) {
		events->family = (struct at_family){ 0 };
		notice->kind = AT_NOTICE_UNLOADED;
	}
	return notice->kind != AT_NOTICE_ENTRY;
}

static void pass_on(struct at_events *events, const struct nlmsghdr *message, at_notice_fn notify,
		    void *data)
{
	struct at_notice notice = { .kind = AT_NOTICE_ENTRY };

	if (message->nlmsg_type == GENL_ID_CTRL) {
		if (take_family_news(events, message, &notice))
			notify(&notice, data);
	} else if (message->nlmsg_type == events->family.id &&
		   !at_entry_decode(message, &notice.entry, &notice.event)) {
		notify(&notice, data);
		at_entry_free(&notice.entry);
	}
}

int at_events_read(struct at_events *events, at_notice_fn notify, void *data, struct at_error *err)
{
	alignas(struct nlmsghdr) char buffer[AT_GENL_RECEIVE_SIZE];
	bool overrun = false;
	int ret;

	for (;;) {
		int size = mnl_socket_recvfrom(events->genl.socket, buffer, sizeof(buffer));
		const struct nlmsghdr *message = (const struct nlmsghdr *)buffer;

		if (size < 0 && errno != ENOBUFS)
			break;
		overrun |= size < 0;
		for (; mnl_nlmsg_ok(message, size); message = mnl_nlmsg_next(message, &size))
			pass_on(events, message, notify, data);
	}
	if (errno != EAGAIN)
		return at_fail(err, errno, "cannot read from netlink: %s", strerror(errno));
	if (!overrun)
		return 0;
	/* The loss is flagged at once, but lies after what was queued. It may hide a reload. */
	ret = follow_module(events, err);
	notify(&(struct at_notice){ .kind = AT_NOTICE_OVERRUN }, data);
	return ret;
}

/* Every network namespace has the first of these files, and only the initial one the second. */
bool at_events_reach_us(void)
{
	return access("/proc/sys/net/core/somaxconn", F_OK) ||
	       !access("/proc/sys/net/core/netdev_max_backlog", F_OK);
}
