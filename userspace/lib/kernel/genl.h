/* SPDX-License-Identifier: GPL-2.0 */
/* The generic netlink plumbing under client.h and events.h. */
#ifndef AT_GENL_H
#define AT_GENL_H

#include <libmnl/libmnl.h>
#include <stdbool.h>
#include <stdint.h>

#include "lib/base/error.h"

/* The kernel fills no dump message beyond this. */
#define AT_GENL_RECEIVE_SIZE 32768

struct at_genl {
	struct mnl_socket *socket;
	uint32_t seq;
};

/* The numbers that the kernel gave the module's family and group when it was last loaded. */
struct at_family {
	uint16_t id;
	uint32_t events_group;
};

/* Takes one reply; a negative errno fails the request. */
typedef int (*at_reply_fn)(const struct nlmsghdr *message, void *data);

int at_genl_open(struct at_genl *genl, struct at_error *err);
void at_genl_close(struct at_genl *genl);

/* Starts a request in @buffer. */
struct nlmsghdr *at_genl_start(void *buffer, uint16_t family, uint8_t command, uint16_t flags);

/* Sends @request and reads to the end of its answer. A refusal leaves the kernel's words in @err. */
int at_genl_talk(struct at_genl *genl, struct nlmsghdr *request, at_reply_fn reply, void *data,
		 struct at_error *err);

/* The first attribute of @type and @format, @offset bytes or more into the payload; or NULL. */
const struct nlattr *at_genl_attr(const struct nlmsghdr *message, size_t offset, uint16_t type,
				  enum mnl_attr_data_type format);

/* The outcome that an NLMSG_ERROR or NLMSG_DONE message reports. */
int at_genl_outcome(const struct nlmsghdr *message, struct at_error *err);

/* -ENODEV if the module is not loaded. */
int at_genl_find_family(struct at_genl *genl, struct at_family *family, struct at_error *err);

/* Fills @family and returns true if a message from the controller describes the module's family. */
bool at_genl_decode_family(const struct nlmsghdr *message, struct at_family *family);

#endif
