/* SPDX-License-Identifier: GPL-2.0 */
/* Short files of one value, as in /sys, /proc and the cgroup tree. */
#ifndef AT_FILE_H
#define AT_FILE_H

#include <glob.h>
#include <hwloc.h>
#include <stdbool.h>

#include "error.h"

/* Reads up to @size - 1 bytes of the file at a formatted path, less the final newline. */
int at_file_read(char *text, size_t size, const char *fmt, ...) AT_PRINTF(3, 4);

/* Whether the file at a formatted path exists and holds the one short line @value. */
bool at_file_is(const char *value, const char *fmt, ...) AT_PRINTF(2, 3);

/* Reads a CPU list, which may be empty. A failure leaves @cpus empty. */
int at_file_read_cpus(hwloc_bitmap_t cpus, const char *fmt, ...) AT_PRINTF(2, 3);

/* The paths that match a formatted pattern, in order. Release them with globfree(). */
glob_t at_file_glob(const char *fmt, ...) AT_PRINTF(1, 2);

int at_file_write(const char *path, const char *text);

#endif
