// SPDX-License-Identifier: GPL-2.0
#include "scratch.h"

#include <ftw.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>

#include "lib/base/error.h"

static char root[64];

int scratch_setup(void **state AT_UNUSED)
{
	snprintf(root, sizeof(root), "/tmp/affinity-tailor-test.XXXXXX");
	return mkdtemp(root) ? 0 : -1;
}

int scratch_teardown(void **state AT_UNUSED)
{
	scratch_remove("/");
	return 0;
}

const char *scratch_root(void)
{
	return root;
}

const char *scratch_path(const char *path)
{
	static char full[PATH_MAX];

	assert_true(*root);
	snprintf(full, sizeof(full), "%s%s", root, path);
	return full;
}

static void make_parents(const char *path)
{
	char full[PATH_MAX];

	snprintf(full, sizeof(full), "%s", scratch_path(path));
	for (char *slash = full + strlen(root); (slash = strchr(slash + 1, '/'));) {
		*slash = '\0';
		mkdir(full, 0755);
		*slash = '/';
	}
}

void scratch_mkdir(const char *path)
{
	make_parents(path);
	assert_int_equal(mkdir(scratch_path(path), 0755), 0);
}

void scratch_write_bytes(const char *path, const void *bytes, size_t size)
{
	FILE *file;

	make_parents(path);
	file = at_must(fopen(scratch_path(path), "w"));
	assert_int_equal(fwrite(bytes, 1, size, file), size);
	assert_int_equal(fclose(file), 0);
}

void scratch_write(const char *path, const char *text)
{
	scratch_write_bytes(path, text, strlen(text));
}

static int remove_one(const char *path, const struct stat *st AT_UNUSED, int type AT_UNUSED,
		      struct FTW *walk AT_UNUSED)
{
	return remove(path);
}

void scratch_remove(const char *path)
{
	assert_int_equal(nftw(scratch_path(path), remove_one, 16, FTW_DEPTH | FTW_PHYS), 0);
}

void assert_contains_at(const char *text, const char *part, const char *file, int line)
{
	if (!strstr(text, part))
		_assert_string_equal(text, part, file, line);
}
