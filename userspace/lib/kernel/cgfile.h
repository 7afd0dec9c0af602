/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Questions about one cgroup, at @path under the mount @root. It can vanish at any moment, and then
 * has no children, files or processes.
 */
#ifndef AT_CGFILE_H
#define AT_CGFILE_H

#include <dirent.h>
#include <stdbool.h>
#include <stdint.h>

/* Whether the errno @code means that the cgroup was removed. */
bool at_cgfile_gone(int code);

/* NULL with errno set on failure. */
DIR *at_cgfile_opendir(const char *root, const char *path);

/* The next child cgroup, whose d_ino is its ID, or NULL. */
const struct dirent *at_cgfile_next_child(DIR *dir);

bool at_cgfile_exists(const char *root, const char *path, const char *name);

/* Whether it has processes of its own; and whether it or any descendant has. */
bool at_cgfile_has_processes(const char *root, const char *path);
bool at_cgfile_populated(const char *root, const char *path);

/* Enough of cpu.stat to hold usage_usec, which is its first line. */
#define AT_CPU_STAT_SIZE 128

bool at_cgfile_parse_usage(const char *cpu_stat, uint64_t *usage_usec);

#endif
