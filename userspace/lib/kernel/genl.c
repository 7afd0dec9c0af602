// SPDX-License-Identifier: GPL-2.0
#include "genl.h"

#include <errno.h>
#include <linux/genetlink.h>
#include <stdalign.h>
#include <string.h>

#include <uapi/affinity_tailor.h>

#include "sysfs.h"

int at_genl_open(struct at_genl *genl, struct at_error *err)
{
	int on = 1;

	*genl = (struct at_genl){ .socket = mnl_socket_open2(NETLINK_GENERIC, SOCK_CLOEXEC) };
	if (!genl->socket || mnl_socket_bind(genl->socket, 0, MNL_SOCKET_AUTOPID)) {
		int ret = at_fail(err, errno, "cannot open a netlink socket: %s", strerror(errno));

		at_genl_close(genl);
		return ret;
	}
	/* Ask for the reason of a refusal, and not for the refused batch to be sent back. */
	mnl_socket_setsockopt(genl->socket, NETLINK_EXT_ACK, &on, sizeof(on));
	mnl_socket_setsockopt(genl->socket, NETLINK_CAP_ACK, &on, sizeof(on));
	return 0;
}

void at_genl_close(struct at_genl *genl)
{
	if (genl->socket)
		mnl_socket_close(genl->socket);
	genl->socket = NULL;
}

struct nlmsghdr *at_genl_start(void *buffer, uint16_t family, uint8_t command, uint16_t flags)
{
	struct nlmsghdr *request = mnl_nlmsg_put_header(buffer);
	struct genlmsghdr *header = mnl_nlmsg_put_extra_header(request, sizeof(*header));

	request->nlmsg_type = family;
	request->nlmsg_flags = NLM_F_REQUEST | NLM_F_ACK | flags;
	header->cmd = command;
	header->version = AT_GENL_VERSION;
	return request;
}

/* The first attribute of @type and @format among @size bytes of attributes, or NULL. */
static const struct nlattr *find_attr(const void *start, size_t size, uint16_t type,
				      enum mnl_attr_data_type format)
{
	const struct nlattr *attr;

	mnl_attr_for_each_payload(start, size)
	{
		if (mnl_attr_get_type(attr) == type && !mnl_attr_validate(attr, format))
			return attr;
	}
	return NULL;
}

const struct nlattr *at_genl_attr(const struct nlmsghdr *message, size_t offset, uint16_t type,
				  enum mnl_attr_data_type format)
{
	const size_t size = mnl_nlmsg_get_payload_len(message);

	if (size < offset)
		return NULL;
	return find_attr(mnl_nlmsg_get_payload_offset(message, offset), size - offset, type,
			 format);
}

static const struct nlattr *nested_attr(const struct nlattr *nest, uint16_t type,
					enum mnl_attr_data_type format)
{
	return find_attr(mnl_attr_get_payload(nest), mnl_attr_get_payload_len(nest), type, format);
}

int at_genl_outcome(const struct nlmsghdr *message, struct at_error *err)
{
	const size_t offset =
		message->nlmsg_type == NLMSG_DONE ? sizeof(int) : sizeof(struct nlmsgerr);
	const int *error = mnl_nlmsg_get_payload(message);
	const struct nlattr *reason = NULL;

	if (mnl_nlmsg_get_payload_len(message) < offset)
		return at_fail(err, EBADMSG, "the kernel's answer was cut short");
	if (*error >= 0)
		return 0;
	if (message->nlmsg_flags & NLM_F_ACK_TLVS)
		reason = at_genl_attr(message, offset, NLMSGERR_ATTR_MSG, MNL_TYPE_NUL_STRING);
	return at_fail(err, -*error, "the kernel refused: %s",
		       reason ? mnl_attr_get_str(reason) : strerror(-*error));
}

/* Reads on after a bad reply, as a dump left half read would block the next one. */
static int read_answer(struct at_genl *genl, at_reply_fn reply, void *data, struct at_error *err)
{
	alignas(struct nlmsghdr) char buffer[AT_GENL_RECEIVE_SIZE];
	int ret = 0;

	for (;;) {
		int size = mnl_socket_recvfrom(genl->socket, buffer, sizeof(buffer));
		const struct nlmsghdr *message = (const struct nlmsghdr *)buffer;

		if (size < 0 && errno != EINTR)
			return at_fail(err, errno, "cannot read from netlink: %s", strerror(errno));
		for (; mnl_nlmsg_ok(message, size); message = mnl_nlmsg_next(message, &size)) {
			if (message->nlmsg_seq != genl->seq)
				continue;
			if (message->nlmsg_type == NLMSG_ERROR || message->nlmsg_type == NLMSG_DONE)
				return ret ? ret : at_genl_outcome(message, err);
			if (!ret && reply && reply(message, data))
				ret = at_fail(err, EBADMSG, "cannot understand the module's reply");
		}
	}
}

int at_genl_talk(struct at_genl *genl, struct nlmsghdr *request, at_reply_fn reply, void *data,
		 struct at_error *err)
{
	request->nlmsg_seq = ++genl->seq;
	if (mnl_socket_sendto(genl->socket, request, request->nlmsg_len) < 0)
		return at_fail(err, errno, "cannot write to netlink: %s", strerror(errno));
	return read_answer(genl, reply, data, err);
}

static uint32_t find_events_group(const struct nlattr *groups)
{
	const struct nlattr *group;

	mnl_attr_for_each_nested(group, groups) {
		const struct nlattr *name =
			nested_attr(group, CTRL_ATTR_MCAST_GRP_NAME, MNL_TYPE_NUL_STRING);
		const struct nlattr *id = nested_attr(group, CTRL_ATTR_MCAST_GRP_ID, MNL_TYPE_U32);

		if (name && id && !strcmp(mnl_attr_get_str(name), AT_GENL_MCGRP_EVENTS))
			return mnl_attr_get_u32(id);
	}
	return 0;
}

bool at_genl_decode_family(const struct nlmsghdr *message, struct at_family *family)
{
	const struct nlattr *name, *id, *groups;

	name = at_genl_attr(message, GENL_HDRLEN, CTRL_ATTR_FAMILY_NAME, MNL_TYPE_NUL_STRING);
	id = at_genl_attr(message, GENL_HDRLEN, CTRL_ATTR_FAMILY_ID, MNL_TYPE_U16);
	if (!name || !id || strcmp(mnl_attr_get_str(name), AT_GENL_NAME))
		return false;
	groups = at_genl_attr(message, GENL_HDRLEN, CTRL_ATTR_MCAST_GROUPS, MNL_TYPE_NESTED);
	family->id = mnl_attr_get_u16(id);
	family->events_group = groups ? find_events_group(groups) : 0;
	return true;
}

static int take_family(const struct nlmsghdr *message, void *family)
{
	at_genl_decode_family(message, family);
	return 0;
}

/* Asking for an absent family by name would make the kernel run modprobe, so list them all. */
int at_genl_find_family(struct at_genl *genl, struct at_family *family, struct at_error *err)
{
	alignas(struct nlmsghdr) char buffer[NLMSG_HDRLEN + GENL_HDRLEN];
	int ret;

	*family = (struct at_family){ 0 };
	ret = at_genl_talk(genl,
			   at_genl_start(buffer, GENL_ID_CTRL, CTRL_CMD_GETFAMILY, NLM_F_DUMP),
			   take_family, family, err);
	if (ret)
		return ret;
	return family->id ? 0 : at_module_missing(err);
}
