/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Finds the workloads in the cgroup tree. The walk never goes below a workload, so no CPU time is
 * counted twice.
 */
#ifndef AT_DISCOVER_H
#define AT_DISCOVER_H

#include <stdint.h>

#include "agent/config/rules.h"
#include "lib/base/error.h"

/* Levels below the root that are searched. */
#define AT_DISCOVER_DEPTH 16

/* What the caller knows of a cgroup from earlier walks. */
enum at_known {
	AT_KNOWN_NOT, /* judge it as it is now */
	AT_KNOWN_RECENT, /* a workload that ran lately: it stays one while it is empty */
	AT_KNOWN_SETTLED, /* a workload that needs no second look, and is not reported */
};

struct at_found {
	const char *path;
	uint64_t id;
	const uint64_t *ancestors; /* their IDs, the root's first */
	size_t depth; /* how many there are */
	struct at_hints hints;
};

struct at_discovery {
	const char *root; /* where the tree is mounted */
	const struct at_rules *rules;
	enum at_known (*recall)(void *context, uint64_t id);
	void (*found)(void *context, const struct at_found *found);
	void *context;
};

/* A failure means that part of the tree could not be read; the rest has been walked. */
int at_discover(const struct at_discovery *discovery, struct at_error *err);

#endif
