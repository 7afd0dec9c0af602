/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The older parts of a recording. They lie beside it as FILE.20240131T130500Z.zst, named for when
 * they ended, and without the suffix until they have been compressed.
 */
#ifndef AT_PARTS_H
#define AT_PARTS_H

#include <stdbool.h>
#include <time.h>

#include "lib/base/error.h"

struct at_part {
	char *path;
	time_t ended;
	bool compressed;
};

struct at_parts {
	struct at_part *items; /* the oldest first */
	size_t count;
};

/* Lists the parts of the recording @path. A folder that cannot be read has none. */
struct at_parts at_parts_list(const char *path);
void at_parts_free(struct at_parts *parts);

/* Makes the file at @path the newest part, so that @path is free again. */
int at_parts_add(const char *path, time_t now, struct at_error *err);

/* Compresses the parts that are still plain. One that fails stays as it is. */
int at_parts_compress(const char *path, struct at_error *err);

/* Removes the parts that ended before @time. */
void at_parts_expire(const char *path, time_t time);

#endif
