/* SPDX-License-Identifier: GPL-2.0 */
/* Raw requests to the module, for the tools that send what the real client never would. */
#ifndef TESTS_REQUEST_H
#define TESTS_REQUEST_H

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/socket.h>
#include <sys/stat.h>

#include "lib/kernel/genl.h"
#include "uapi/affinity_tailor.h"

#define REQUEST_SIZE (1 << 20)

static struct at_genl genl;
static struct at_family family;
static struct at_error refusal;

static inline void connect_to_module(void)
{
	if (at_genl_open(&genl, &refusal) || at_genl_find_family(&genl, &family, &refusal)) {
		fprintf(stderr, "%s\n", refusal.message);
		exit(AT_EXIT_FAILED);
	}
}

static inline struct nlmsghdr *request(uint8_t command, uint16_t flags)
{
	static uint32_t buffer[REQUEST_SIZE / sizeof(uint32_t)];

	return at_genl_start(buffer, family.id, command, flags);
}

static inline int count_reply(const struct nlmsghdr *message AT_UNUSED, void *count)
{
	++*(int *)count;
	return 0;
}

/* The number of replies, or a negative errno with the kernel's words in refusal. */
static inline int send_request(struct nlmsghdr *message)
{
	int count = 0;

	return at_genl_talk(&genl, message, count_reply, &count, &refusal) ?: count;
}

static inline const char *cgroup_path(const char *prefix, int number)
{
	static char path[128];

	snprintf(path, sizeof(path), "/sys/fs/cgroup/%s%d", prefix, number);
	return path;
}

/* Makes the cgroup if need be, and returns its ID, or 0. */
static inline uint64_t make_cgroup(const char *prefix, int number)
{
	const char *path = cgroup_path(prefix, number);
	struct stat status;

	mkdir(path, 0755);
	return stat(path, &status) ? 0 : status.st_ino;
}

#endif
