/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Questions about one cgroup, at @path under the mount @root. It can vanish at any moment, and then
 * has no children, files or processes.
 */
#ifndef AT_CGFILE_H
#define AT_CGFILE_H

#include <dirent.h>
#include <hwloc.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

/* Whether the errno @code means that the cgroup was removed. */
bool at_cgfile_gone(int code);

/* NULL with errno 0 if it is known to have no children, and with errno set on failure. */
DIR *at_cgfile_open_children(const char *root, const char *path);

/* One of its files, for reading; or NULL. */
FILE *at_cgfile_open(const char *root, const char *path, const char *name);

/* The next child cgroup, whose d_ino is its ID, or NULL. */
const struct dirent *at_cgfile_next_child(DIR *dir);

bool at_cgfile_exists(const char *root, const char *path, const char *name);

/* Whether it has processes of its own; and whether it or any descendant has. */
bool at_cgfile_has_processes(const char *root, const char *path);
bool at_cgfile_populated(const char *root, const char *path);

/* Enough of cpu.stat to hold usage_usec, which is its first line. */
#define AT_CPU_STAT_SIZE 128

bool at_cgfile_parse_usage(const char *cpu_stat, uint64_t *usage_usec);

/* Its CPU time so far, in microseconds; 0 if that cannot be read. */
uint64_t at_cgfile_usage(const char *root, const char *path);

/* For how long some of its tasks have waited for a CPU. False where the kernel does not count. */
bool at_cgfile_stall(const char *root, const char *path, uint64_t *stall_usec);

/* Its own cpu.max, in CPUs; 0 for none. */
double at_cgfile_quota(const char *root, const char *path);

/* Its effective cpuset's "cpus" or "mems"; the full set if no cpuset says. */
void at_cgfile_cpuset(const char *root, const char *path, const char *name, hwloc_bitmap_t set);

#endif
