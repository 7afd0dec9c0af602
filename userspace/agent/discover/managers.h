/* SPDX-License-Identifier: GPL-2.0 */
/* What a cgroup's name says about it, for the managers that are in common use. */
#ifndef AT_MANAGERS_H
#define AT_MANAGERS_H

#include <stdbool.h>

enum at_kind {
	AT_KIND_PLAIN, /* the name says nothing */
	AT_KIND_PARENT, /* holds unrelated workloads */
	AT_KIND_USERS, /* holds login sessions and users' own services */
	AT_KIND_UNIT, /* a systemd service or scope */
	AT_KIND_CONTAINER, /* a container, a pod, a virtual machine or a batch job */
	AT_KIND_PAYLOAD, /* the one container of the unit that it is in */
	AT_KIND_HELPER, /* a manager's own processes */
};

/* @path starts with a slash. Its ancestors are taken not to be workloads. */
enum at_kind at_kind_of(const char *path);

/* Whether the manager of the workload at @path gives it CPUs of its own by narrowing cpusets. */
bool at_may_own_cpus(const char *path);

#endif
