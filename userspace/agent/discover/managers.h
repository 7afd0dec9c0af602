/* SPDX-License-Identifier: GPL-2.0 */
/* What a cgroup's name says about it, for the managers that are in common use. */
#ifndef AT_MANAGERS_H
#define AT_MANAGERS_H

enum at_kind {
	AT_KIND_PLAIN, /* the name says nothing */
	AT_KIND_PARENT, /* holds unrelated workloads */
	AT_KIND_USERS, /* holds login sessions and users' own services */
	AT_KIND_UNIT, /* a systemd service or scope */
	AT_KIND_CONTAINER, /* a container, a pod or a virtual machine */
	AT_KIND_HELPER, /* a manager's own processes */
};

/* @path starts with a slash. Its ancestors are taken to be groups of some kind. */
enum at_kind at_kind_of(const char *path);

#endif
