/* SPDX-License-Identifier: GPL-2.0 */
/* cmocka, and a temporary directory for each test that can stand in for /sys or a cgroup mount. */
#ifndef TESTS_SCRATCH_H
#define TESTS_SCRATCH_H

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#include <cmocka.h>

#define scratch_test(test) cmocka_unit_test_setup_teardown(test, scratch_setup, scratch_teardown)

#define assert_contains(text, part) assert_contains_at(text, part, __FILE__, __LINE__)

int scratch_setup(void **state);
int scratch_teardown(void **state);

const char *scratch_root(void);

/* Paths start with a slash, and are taken from the root. The result lasts until the next call. */
const char *scratch_path(const char *path);

/* These make the directories on the way. */
void scratch_mkdir(const char *path);
void scratch_write(const char *path, const char *text);
void scratch_write_bytes(const char *path, const void *bytes, size_t size);

/* Removes a file, or a directory with all that it holds. */
void scratch_remove(const char *path);

void assert_contains_at(const char *text, const char *part, const char *file, int line);

#endif
