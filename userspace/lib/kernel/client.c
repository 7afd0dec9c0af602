// SPDX-License-Identifier: GPL-2.0
#include "client.h"

#include <errno.h>
#include <stdlib.h>

#include "genl.h"

#define MAX_CHANGE_SIZE \
	(4 * MNL_ATTR_HDRLEN + sizeof(uint64_t) + sizeof(uint32_t) + AT_MAX_CPUS / 8)
#define SEND_OVERHEAD 32 /* what netlink_sendmsg() keeps of the send buffer */

struct at_client {
	struct at_genl genl;
	size_t size; /* of the longest request that the socket takes */
	void *buffer; /* its pages are touched only as far as requests reach */
};

/* The kernel caps the buffer at net.core.wmem_max. */
static size_t grow_send_buffer(struct mnl_socket *socket)
{
	const int fd = mnl_socket_get_fd(socket);
	int size = AT_MAX_BATCH * MAX_CHANGE_SIZE;
	socklen_t length = sizeof(size);

	setsockopt(fd, SOL_SOCKET, SO_SNDBUF, &size, length);
	getsockopt(fd, SOL_SOCKET, SO_SNDBUF, &size, &length);
	return size - SEND_OVERHEAD;
}

int at_client_open(struct at_client **client, struct at_error *err)
{
	struct at_genl genl;
	int ret = at_genl_open(&genl, err);

	*client = NULL;
	if (ret)
		return ret;
	*client = at_calloc(1, sizeof(**client));
	(*client)->genl = genl;
	(*client)->size = grow_send_buffer(genl.socket);
	(*client)->buffer = at_calloc((*client)->size, 1);
	return 0;
}

void at_client_close(struct at_client *client)
{
	if (!client)
		return;
	at_genl_close(&client->genl);
	free(client->buffer);
	free(client);
}

/* The kernel hands out family numbers in turn, and a remembered one could be another's by now. */
int at_client_probe(struct at_client *client, struct at_error *err)
{
	struct at_family family;
	int ret = at_genl_find_family(&client->genl, &family, err);

	return ret ? ret : family.id;
}

/* The family is filled in by talk(). */
static struct nlmsghdr *start(struct at_client *client, enum at_cmd command, uint16_t flags)
{
	return at_genl_start(client->buffer, 0, command, flags);
}

static int talk(struct at_client *client, struct nlmsghdr *request, at_reply_fn reply, void *data,
		struct at_error *err)
{
	int ret = at_client_probe(client, err);

	if (ret < 0)
		return ret;
	request->nlmsg_type = ret;
	ret = at_genl_talk(&client->genl, request, reply, data, err);
	if (ret == -EPERM)
		return at_fail(err, EPERM,
			       "changing masks needs CAP_SYS_NICE on the host; run this as root");
	/* A family that went since the probe gives ENOENT, just as a missing entry does. */
	if (ret == -ENOENT && at_client_probe(client, err) == -ENODEV)
		return -ENODEV;
	return ret;
}

static int check_mask(hwloc_const_bitmap_t cpus, struct at_error *err)
{
	if (cpus && hwloc_bitmap_next(cpus, AT_MAX_CPUS - 1) >= 0)
		return at_fail(err, ERANGE, "a mask can only name CPUs below %d", AT_MAX_CPUS);
	return 0;
}

static void put_flag(struct nlmsghdr *request, enum at_attr type, bool set)
{
	if (set)
		mnl_attr_put(request, type, 0, "");
}

/* A wait of 0 is left out, as older modules refuse the attribute. */
static void put_change(struct nlmsghdr *request, const struct at_change *change)
{
	mnl_attr_put_u64(request, AT_A_CGROUP_ID, change->id);
	put_flag(request, AT_A_DELETE, !change->cpus);
	if (change->cpus)
		at_entry_put_mask(request, change->cpus);
	if (change->wait_us)
		mnl_attr_put_u32(request, AT_A_WAIT_US, change->wait_us);
}

int at_client_set(struct at_client *client, enum at_owner owner, const struct at_change *change,
		  struct at_error *err)
{
	struct nlmsghdr *request = start(client, AT_CMD_SET, 0);
	int ret = check_mask(change->cpus, err);

	if (ret)
		return ret;
	mnl_attr_put_u32(request, AT_A_OWNER, owner);
	put_change(request, change);
	ret = talk(client, request, NULL, NULL, err);
	if (ret == -EINVAL && change->wait_us && !hwloc_bitmap_iszero(change->cpus))
		return at_fail(err, EINVAL, "this module is too old for a wait; load the new one");
	return ret;
}

int at_client_delete(struct at_client *client, enum at_owner owner, uint64_t id,
		     struct at_error *err)
{
	struct nlmsghdr *request = start(client, AT_CMD_DEL, 0);

	mnl_attr_put_u64(request, AT_A_CGROUP_ID, id);
	mnl_attr_put_u32(request, AT_A_OWNER, owner);
	return talk(client, request, NULL, NULL, err);
}

static int take_entry(const struct nlmsghdr *message, void *entry)
{
	return at_entry_decode(message, entry, NULL);
}

int at_client_get(struct at_client *client, uint64_t id, enum at_detail detail,
		  struct at_entry *entry, struct at_error *err)
{
	struct nlmsghdr *request = start(client, AT_CMD_GET, 0);

	*entry = (struct at_entry){ 0 };
	mnl_attr_put_u64(request, AT_A_CGROUP_ID, id);
	put_flag(request, AT_A_WANT_STATS, detail == AT_WITH_STATS);
	return talk(client, request, take_entry, entry, err);
}

static int append_entry(const struct nlmsghdr *message, void *data)
{
	struct at_entries *entries = data;
	struct at_entry entry;
	int ret = at_entry_decode(message, &entry, NULL);

	if (ret)
		return ret;
	entries->items = at_grow(entries->items, entries->count, sizeof(entry));
	entries->items[entries->count++] = entry;
	return 0;
}

int at_client_dump(struct at_client *client, enum at_detail detail, struct at_entries *entries,
		   struct at_error *err)
{
	struct nlmsghdr *request = start(client, AT_CMD_GET, NLM_F_DUMP);
	int ret;

	*entries = (struct at_entries){ 0 };
	put_flag(request, AT_A_WANT_STATS, detail == AT_WITH_STATS);
	ret = talk(client, request, append_entry, entries, err);
	if (ret)
		at_entries_free(entries);
	return ret;
}

static int append_wakeup(const struct nlmsghdr *message, void *wakeups)
{
	return at_wakeups_append(wakeups, message);
}

int at_client_wakeups(struct at_client *client, struct at_wakeups *wakeups, struct at_error *err)
{
	*wakeups = (struct at_wakeups){ 0 };
	return talk(client, start(client, AT_CMD_GET_WAKEUPS, NLM_F_DUMP), append_wakeup, wakeups,
		    err);
}

/* Appends as many of @changes as one message of @size bytes holds, and returns how many. */
static size_t put_changes(struct nlmsghdr *request, size_t size, const struct at_change *changes,
			  size_t count)
{
	size_t i;

	for (i = 0; i < count && i < AT_MAX_BATCH && request->nlmsg_len + MAX_CHANGE_SIZE <= size;
	     i++) {
		struct nlattr *nest = mnl_attr_nest_start(request, AT_A_CHANGE);

		put_change(request, &changes[i]);
		mnl_attr_nest_end(request, nest);
	}
	return i;
}

int at_client_batch(struct at_client *client, enum at_owner owner, bool skip_stale,
		    const struct at_change *changes, size_t count, struct at_error *err)
{
	int ret = 0;

	for (size_t i = 0; !ret && i < count; i++)
		ret = check_mask(changes[i].cpus, err);
	for (size_t sent = 0; !ret && sent < count;) {
		struct nlmsghdr *request = start(client, AT_CMD_BATCH, 0);

		mnl_attr_put_u32(request, AT_A_OWNER, owner);
		put_flag(request, AT_A_SKIP_STALE, skip_stale);
		sent += put_changes(request, client->size, changes + sent, count - sent);
		ret = talk(client, request, NULL, NULL, err);
	}
	return ret;
}
