// SPDX-License-Identifier: GPL-2.0
#include "parts.h"

#include <dirent.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zstd.h>

#define STAMP ".%Y%m%dT%H%M%SZ"
#define STAMP_LENGTH 17
#define SUFFIX ".zst"
#define CHUNK (16 << 10)
#define LEVEL 1
#define WINDOW_LOG 20 /* it must reach back a whole tick, to the last row with the same name */

/* Reads what follows the recording's own name in a part's. */
static bool read_stamp(const char *text, struct at_part *part)
{
	struct tm tm = {};
	const char *rest = strptime(text, STAMP, &tm);

	if (!rest || rest - text != STAMP_LENGTH)
		return false;
	part->ended = timegm(&tm);
	part->compressed = *rest;
	return !*rest || !strcmp(rest, SUFFIX);
}

static void add_if_part(struct at_parts *parts, const char *path, const char *name)
{
	const size_t length = strlen(basename(path));
	struct at_part part;

	if (strncmp(name, basename(path), length) || !read_stamp(name + length, &part))
		return;
	/* After a crash there may be both forms. The plain one sorts first, and is whole. */
	if (parts->count && parts->items[parts->count - 1].ended == part.ended)
		return;
	part.path = at_format("%s%s", path, name + length);
	parts->items = at_grow(parts->items, parts->count, sizeof(part));
	parts->items[parts->count++] = part;
}

struct at_parts at_parts_list(const char *path)
{
	char *folder = at_format("%.*s.", (int)(basename(path) - path), path);
	struct at_parts parts = {};
	struct dirent **names = NULL;
	const int count = scandir(folder, &names, NULL, versionsort);

	for (int i = 0; i < count; i++) {
		add_if_part(&parts, path, names[i]->d_name);
		free(names[i]);
	}
	free(names);
	free(folder);
	return parts;
}

void at_parts_free(struct at_parts *parts)
{
	for (size_t i = 0; i < parts->count; i++)
		free(parts->items[i].path);
	free(parts->items);
	*parts = (struct at_parts){};
}

int at_parts_add(const char *path, time_t now, struct at_error *err)
{
	struct at_parts parts = at_parts_list(path);
	char stamp[64], *name;
	struct tm tm;
	int ret = 0;

	/* The names keep their order, and none is used twice, even if the clock goes back. */
	if (parts.count && parts.items[parts.count - 1].ended >= now)
		now = parts.items[parts.count - 1].ended + 1;
	at_parts_free(&parts);
	strftime(stamp, sizeof(stamp), STAMP, gmtime_r(&now, &tm));
	name = at_format("%s%s", path, stamp);
	if (rename(path, name))
		ret = at_fail(err, errno, "cannot move %s to %s: %m", path, name);
	free(name);
	return ret;
}

static int compress_stream(ZSTD_CCtx *zstd, FILE *from, FILE *to)
{
	char plain[CHUNK], packed[CHUNK];
	ZSTD_inBuffer in = { plain, 0, 0 };
	size_t left;

	do {
		ZSTD_outBuffer out = { packed, sizeof(packed), 0 };

		if (in.pos == in.size)
			in = (ZSTD_inBuffer){ plain, fread(plain, 1, sizeof(plain), from), 0 };
		left = ZSTD_compressStream2(zstd, &out, &in,
					    in.size ? ZSTD_e_continue : ZSTD_e_end);
		if (ZSTD_isError(left))
			return -ENOMEM;
		if (ferror(from) || fwrite(packed, 1, out.pos, to) != out.pos)
			return -errno;
	} while (in.size || left);
	return fflush(to) || fsync(fileno(to)) ? -errno : 0;
}

static int compress_into(FILE *from, const char *path)
{
	FILE *to = fopen(path, "we");
	struct stat status;
	ZSTD_CCtx *zstd;
	int ret;

	if (!to)
		return -errno;
	if (!fstat(fileno(from), &status))
		fchmod(fileno(to), status.st_mode & ACCESSPERMS);
	zstd = at_must(ZSTD_createCCtx());
	ZSTD_CCtx_setParameter(zstd, ZSTD_c_compressionLevel, LEVEL);
	ZSTD_CCtx_setParameter(zstd, ZSTD_c_windowLog, WINDOW_LOG);
	ZSTD_CCtx_setParameter(zstd, ZSTD_c_checksumFlag, 1);
	ret = compress_stream(zstd, from, to);
	ZSTD_freeCCtx(zstd);
	fclose(to);
	return ret;
}

/* The plain part hides the other until it is removed, so no reader meets half a file. */
static int compress_part(const char *path, struct at_error *err)
{
	char *packed = at_format("%s" SUFFIX, path);
	FILE *from = fopen(path, "re");
	int ret = from ? compress_into(from, packed) : -errno;

	if (from)
		fclose(from);
	if (ret != -ENOENT)
		unlink(ret ? packed : path);
	free(packed);
	return ret ? at_fail(err, -ret, "cannot compress %s: %s", path, strerror(-ret)) : 0;
}

int at_parts_compress(const char *path, struct at_error *err)
{
	struct at_parts parts = at_parts_list(path);
	int ret = 0;

	for (size_t i = 0; i < parts.count && !ret; i++)
		if (!parts.items[i].compressed)
			ret = compress_part(parts.items[i].path, err);
	at_parts_free(&parts);
	return ret;
}

void at_parts_expire(const char *path, time_t time)
{
	struct at_parts parts = at_parts_list(path);

	for (size_t i = 0; i < parts.count && parts.items[i].ended < time; i++)
		unlink(parts.items[i].path);
	at_parts_free(&parts);
}
