// SPDX-License-Identifier: GPL-2.0
#include "unpack.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>
#include <zlib.h>
#include <zstd.h>

#define ZSTD_MAGIC "\x28\xb5\x2f\xfd"
#define GZIP_MAGIC "\x1f\x8b"
#define GZIP_WINDOW (MAX_WBITS + 16) /* zlib's way to ask for gzip's framing */

struct at_unpacker {
	const char *name;
	FILE *file;
	size_t position, unpacked, limit;
	/* Moves bytes from @in to @out, and returns what is wrong with them, or NULL. */
	const char *(*step)(struct at_unpacker *unpacker, ZSTD_outBuffer *out);
	bool midway; /* within a compressed frame */
	ZSTD_DCtx *zstd;
	z_stream gzip;
	ZSTD_inBuffer in;
	unsigned char buffer[AT_DECODER_BYTES];
};

static const char *step_plain(struct at_unpacker *unpacker, ZSTD_outBuffer *out)
{
	size_t size = MIN(out->size - out->pos, unpacker->in.size - unpacker->in.pos);

	memcpy((char *)out->dst + out->pos, unpacker->buffer + unpacker->in.pos, size);
	out->pos += size;
	unpacker->in.pos += size;
	return NULL;
}

static const char *step_zstd(struct at_unpacker *unpacker, ZSTD_outBuffer *out)
{
	size_t more = ZSTD_decompressStream(unpacker->zstd, out, &unpacker->in);

	unpacker->midway = more;
	return ZSTD_isError(more) ? ZSTD_getErrorName(more) : NULL;
}

static const char *step_gzip(struct at_unpacker *unpacker, ZSTD_outBuffer *out)
{
	z_stream *gzip = &unpacker->gzip;
	int ret;

	gzip->next_in = unpacker->buffer + unpacker->in.pos;
	gzip->avail_in = unpacker->in.size - unpacker->in.pos;
	gzip->next_out = (unsigned char *)out->dst + out->pos;
	gzip->avail_out = out->size - out->pos;
	ret = inflate(gzip, Z_NO_FLUSH);
	unpacker->in.pos = unpacker->in.size - gzip->avail_in;
	out->pos = out->size - gzip->avail_out;
	unpacker->midway = ret != Z_STREAM_END;
	if (ret == Z_STREAM_END)
		ret = inflateReset(gzip);
	return ret == Z_OK || ret == Z_BUF_ERROR ? NULL : gzip->msg ?: zError(ret);
}

static int refill(struct at_unpacker *unpacker, struct at_error *err)
{
	size_t size = fread(unpacker->buffer, 1, sizeof(unpacker->buffer), unpacker->file);

	unpacker->in = (ZSTD_inBuffer){ unpacker->buffer, size, 0 };
	unpacker->position += size;
	return ferror(unpacker->file) ? at_fail(err, errno, "cannot read %s: %m", unpacker->name) :
					0;
}

/* Returns 1 if more may follow, 0 at the end, or an error. */
static int unpack_some(struct at_unpacker *unpacker, ZSTD_outBuffer *out, struct at_error *err)
{
	const size_t before = out->pos;
	const char *problem;
	int ret = unpacker->in.pos == unpacker->in.size ? refill(unpacker, err) : 0;

	if (ret || (!unpacker->in.size && !unpacker->midway))
		return ret;
	problem = unpacker->step(unpacker, out);
	if (!problem && !unpacker->in.size && unpacker->midway && out->pos == before)
		problem = "it is cut short";
	return problem ?
		       at_fail(err, EBADMSG, "%s cannot be unpacked: %s", unpacker->name, problem) :
		       1;
}

static ssize_t read_unpacked(void *context, void *buffer, size_t size, struct at_error *err)
{
	struct at_unpacker *unpacker = context;
	ZSTD_outBuffer out = { buffer, size, 0 };
	int ret = 1;

	while (ret > 0 && out.pos < size)
		ret = unpack_some(unpacker, &out, err);
	unpacker->unpacked += out.pos;
	if (unpacker->unpacked > unpacker->limit)
		return at_fail(err, EFBIG, "%s is larger than the limit of %g MiB", unpacker->name,
			       (double)unpacker->limit / AT_MIB);
	return ret < 0 ? ret : (ssize_t)out.pos;
}

static void choose_step(struct at_unpacker *unpacker)
{
	unpacker->step = step_plain;
	if (!memcmp(unpacker->buffer, ZSTD_MAGIC, strlen(ZSTD_MAGIC))) {
		unpacker->step = step_zstd;
		unpacker->zstd = at_must(ZSTD_createDCtx());
	} else if (!memcmp(unpacker->buffer, GZIP_MAGIC, strlen(GZIP_MAGIC))) {
		unpacker->step = step_gzip;
		if (inflateInit2(&unpacker->gzip, GZIP_WINDOW) != Z_OK)
			at_must(NULL);
	}
}

int at_unpacker_open(struct at_unpacker **unpacker, const char *path, size_t limit,
		     struct at_error *err)
{
	FILE *file = strcmp(path, "-") ? fopen(path, "re") : stdin;
	struct at_unpacker *new;
	int ret;

	if (!file)
		return at_fail(err, errno, "cannot open %s: %m", path);
	new = at_calloc(1, sizeof(*new));
	new->name = file == stdin ? "standard input" : path;
	new->file = file;
	new->limit = limit;
	ret = refill(new, err);
	if (ret) {
		at_unpacker_close(new);
		return ret;
	}
	choose_step(new);
	*unpacker = new;
	return 0;
}

void at_unpacker_close(struct at_unpacker *unpacker)
{
	if (!unpacker)
		return;
	if (unpacker->step == step_gzip)
		inflateEnd(&unpacker->gzip);
	ZSTD_freeDCtx(unpacker->zstd);
	if (unpacker->file != stdin)
		fclose(unpacker->file);
	free(unpacker);
}

struct at_bytes at_unpacker_bytes(struct at_unpacker *unpacker)
{
	return (struct at_bytes){ unpacker->name, read_unpacked, unpacker };
}

size_t at_unpacker_position(const struct at_unpacker *unpacker)
{
	return unpacker->position;
}
