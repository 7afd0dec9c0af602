// SPDX-License-Identifier: GPL-2.0
#include "limits.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "lib/base/file.h"
#include "lib/kernel/cgfile.h"
#include "lib/kernel/cgroup.h"
#include "lib/machine/mask.h"
#include "lib/machine/topology.h"

#define MAX_NODES 1024
/* libvirt's are the deepest: scope/libvirt/vcpu0. */
#define PART_DEPTH 3
/* A part that did less than one twentieth of the work does not count. */
#define MINOR_PART 20

static hwloc_bitmap_t read_cpuset(const char *root, const char *path)
{
	hwloc_bitmap_t cpus = at_mask_new();

	if (!at_file_read_cpus(cpus, "%s%s/cpuset.cpus.effective", root, path))
		return cpus;
	hwloc_bitmap_free(cpus);
	return NULL;
}

static uint64_t usage_of(const char *root, const char *path)
{
	char text[AT_CPU_STAT_SIZE];
	uint64_t usage_usec;

	if (at_file_read(text, sizeof(text), "%s%s/cpu.stat", root, path) ||
	    !at_cgfile_parse_usage(text, &usage_usec))
		return 0;
	return usage_usec;
}

static bool parts_have_cpusets(const char *root, const char *path)
{
	char text[128];

	return !at_file_read(text, sizeof(text), "%s%s/cgroup.subtree_control", root, path) &&
	       strstr(text, "cpuset");
}

static void narrow_to_parts(const char *root, const char *path, int depth, hwloc_bitmap_t cpus);

static void add_part(const char *root, const char *path, int depth, hwloc_bitmap_t parts)
{
	hwloc_bitmap_t cpus = read_cpuset(root, path);

	if (!cpus)
		return;
	narrow_to_parts(root, path, depth, cpus);
	hwloc_bitmap_or(parts, parts, cpus);
	hwloc_bitmap_free(cpus);
}

/*
 * kubelet pins containers, not their pod, and libvirt pins virtual CPUs, not their machine. Minor
 * parts are passed over because a pod's idle sandbox stays free to run anywhere.
 */
static void narrow_to_parts(const char *root, const char *path, int depth, hwloc_bitmap_t cpus)
{
	DIR *dir = depth && parts_have_cpusets(root, path) ? at_cgfile_opendir(root, path) : NULL;
	const struct dirent *child;
	hwloc_bitmap_t parts;
	uint64_t whole;

	if (!dir)
		return;
	parts = at_mask_new();
	whole = usage_of(root, path);
	while ((child = at_cgfile_next_child(dir))) {
		char *part = at_format("%s/%s", path, child->d_name);

		if (usage_of(root, part) >= whole / MINOR_PART && at_cgfile_populated(root, part))
			add_part(root, part, depth - 1, parts);
		free(part);
	}
	closedir(dir);
	if (!hwloc_bitmap_iszero(parts))
		hwloc_bitmap_copy(cpus, parts);
	hwloc_bitmap_free(parts);
}

/* A cgroup without the controller's files is bound by the nearest ancestor that has them. */
static hwloc_bitmap_t inherited_cpuset(const char *root, const char *path)
{
	char *ancestor = at_must(strdup(path));
	hwloc_bitmap_t cpus = NULL;

	while (!cpus && at_cgroup_parent(ancestor))
		cpus = read_cpuset(root, ancestor);
	free(ancestor);
	return cpus;
}

hwloc_bitmap_t at_limits_cpuset(const char *root, const char *path)
{
	hwloc_bitmap_t cpus = read_cpuset(root, path);

	if (!cpus)
		return inherited_cpuset(root, path);
	narrow_to_parts(root, path, PART_DEPTH, cpus);
	return cpus;
}

/* The file holds "max PERIOD" or "QUOTA PERIOD". */
static double own_quota(const char *root, const char *path)
{
	char text[64], *rest;
	double quota, period;

	if (at_file_read(text, sizeof(text), "%s%s/cpu.max", root, path))
		return 0;
	quota = strtod(text, &rest);
	period = strtod(rest, NULL);
	return period > 0 ? quota / period : 0;
}

double at_limits_quota(const char *root, const char *path)
{
	char *level = at_must(strdup(path));
	double tightest = 0;

	for (; level[1]; at_cgroup_parent(level)) {
		const double quota = own_quota(root, level);

		if (quota > 0 && (tightest == 0 || quota < tightest))
			tightest = quota;
	}
	free(level);
	return tightest;
}

/* @row is what follows the name in "anon N0=4096 N1=0". */
static void add_node_bytes(const char *row, double bytes[MAX_NODES])
{
	char *end;

	for (; !strncmp(row, " N", 2); row = end) {
		const unsigned long node = strtoul(row + 2, &end, 10);

		if (*end != '=' || node >= MAX_NODES)
			return;
		bytes[node] += strtod(end + 1, &end);
	}
}

static int majority(const double bytes[MAX_NODES])
{
	double total = 0;
	int most = 0;

	for (int node = 0; node < MAX_NODES; node++) {
		total += bytes[node];
		if (bytes[node] > bytes[most])
			most = node;
	}
	return bytes[most] > total / 2 ? most : AT_NO_NODE;
}

/* Unmapped page cache is left out: it can dwarf the working set, and is mostly cold. */
int at_limits_memory_node(const char *root, const char *path)
{
	double bytes[MAX_NODES] = { 0 };
	char text[16384], *rest = text;
	const char *line;

	if (at_file_read(text, sizeof(text), "%s%s/memory.numa_stat", root, path))
		return AT_NO_NODE;
	while ((line = strsep(&rest, "\n"))) {
		if (!strncmp(line, "anon ", strlen("anon ")) ||
		    !strncmp(line, "file_mapped ", strlen("file_mapped ")))
			add_node_bytes(strchr(line, ' '), bytes);
	}
	return majority(bytes);
}
