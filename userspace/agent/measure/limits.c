// SPDX-License-Identifier: GPL-2.0
#include "limits.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "agent/discover/managers.h"
#include "lib/base/file.h"
#include "lib/kernel/cgfile.h"
#include "lib/machine/mask.h"
#include "lib/machine/topology.h"
#include "memory.h"

#define NEARLY_ALL 0.95
#define THREADS_HELD_TICKS 60

/* Quotas and cpu.idle bind from any level above. */
static void read_cpu_controller(struct at_limits *limits, const char *root, const char *path)
{
	char *level = at_must(strdup(path));

	limits->quota = 0;
	limits->background = limits->idle_policy;
	for (; level[1]; at_cgroup_parent(level)) {
		const double quota = at_cgfile_quota(root, level);

		if (quota > 0 && (limits->quota == 0 || quota < limits->quota))
			limits->quota = quota;
		limits->background |= at_file_is("1", "%s%s/cpu.idle", root, level);
	}
	free(level);
}

/* A container in the shared pool has a narrowed cpuset too, but a quota that is smaller. */
static void add_if_exclusive(hwloc_bitmap_t exclusive, hwloc_const_bitmap_t all, const char *root,
			     const char *path)
{
	const double quota = at_cgfile_quota(root, path);
	hwloc_bitmap_t cpus = at_mask_new();

	at_cgfile_cpuset(root, path, "cpus", cpus);
	if (!hwloc_bitmap_isincluded(all, cpus) && at_cgfile_populated(root, path) &&
	    (quota == 0 || quota >= hwloc_bitmap_weight(cpus)))
		hwloc_bitmap_or(exclusive, exclusive, cpus);
	hwloc_bitmap_free(cpus);
}

/* They are the pod's whether or not it uses them. */
static hwloc_bitmap_t read_exclusive(const char *root, const char *path)
{
	hwloc_bitmap_t exclusive = at_mask_new(), all = at_mask_new();
	DIR *dir = at_cgfile_open_children(root, path);
	char *parent = at_must(strdup(path));
	const struct dirent *child;

	at_cgroup_parent(parent);
	at_cgfile_cpuset(root, parent, "cpus", all);
	while (dir && (child = at_cgfile_next_child(dir))) {
		char *container = at_format("%s/%s", path, child->d_name);

		add_if_exclusive(exclusive, all, root, container);
		free(container);
	}
	if (dir)
		closedir(dir);
	else
		add_if_exclusive(exclusive, all, root, path);
	free(parent);
	hwloc_bitmap_free(all);
	if (!hwloc_bitmap_iszero(exclusive))
		return exclusive;
	hwloc_bitmap_free(exclusive);
	return NULL;
}

static void read_allowed(struct at_limits *limits, struct at_activity *activity, const char *root,
			 const char *path)
{
	hwloc_bitmap_free(limits->exclusive);
	limits->exclusive = at_may_own_cpus(path) ? read_exclusive(root, path) : NULL;
	/* With no threads just now, it stays as it was. */
	if (!activity->cpus.count)
		return;
	hwloc_bitmap_free(limits->allowed);
	limits->allowed = at_shares_reduce(&activity->cpus);
	if (limits->exclusive && activity->work == 0) {
		hwloc_bitmap_free(limits->allowed);
		limits->allowed = at_mask_dup(limits->exclusive);
	}
}

static void read_memory(struct at_limits *limits, hwloc_const_bitmap_t nodes, const char *root,
			const char *path)
{
	limits->memory_bound = nodes && hwloc_bitmap_weight(nodes) == 1;
	if (limits->memory_bound)
		limits->memory_node = hwloc_bitmap_first(nodes);
	else
		limits->memory_node = at_memory_node(root, path, &limits->memory_bound);
}

/* If threads run independently, their number stays within two deviations nearly all the time. */
static void count_threads(struct at_limits *limits, const struct at_activity *activity, double hold)
{
	const double likely = ceil(activity->work + 2 * sqrt(activity->variance) - 0.1);
	const unsigned int threads = (unsigned int)fmin(fmax(likely, 0), activity->active);
	const double now = limits->seen.looked_at;

	if (threads >= limits->threads || now - limits->threads_at >= hold) {
		limits->threads = threads;
		limits->threads_at = now;
	}
}

void at_limits_read(struct at_limits *limits, const struct at_metering *metering,
		    const struct at_config *config, const struct at_cgroup *cgroup, bool numa)
{
	const char *root = metering->tree->mount;
	struct at_activity activity;
	hwloc_bitmap_t nodes;

	at_threads_look(&limits->seen, metering, cgroup, numa, &activity);
	if (activity.work > 0) {
		limits->idle_policy = activity.background >= NEARLY_ALL * activity.work;
		limits->realtime = activity.realtime >= NEARLY_ALL * activity.work;
	}
	count_threads(limits, &activity, at_config_seconds(config, THREADS_HELD_TICKS));
	read_allowed(limits, &activity, root, cgroup->path);
	read_cpu_controller(limits, root, cgroup->path);

	nodes = at_shares_reduce(&activity.nodes);
	limits->memory_node = AT_NO_NODE;
	limits->memory_bound = false;
	if (numa)
		read_memory(limits, nodes, root, cgroup->path);
	hwloc_bitmap_free(nodes);
}

void at_limits_free(struct at_limits *limits)
{
	hwloc_bitmap_free(limits->allowed);
	hwloc_bitmap_free(limits->exclusive);
	at_threads_free(&limits->seen);
}
