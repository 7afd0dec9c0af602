/* SPDX-License-Identifier: GPL-2.0 */
/* The bytes of a file that may be compressed with zstd or gzip, as its first bytes tell. */
#ifndef AT_UNPACK_H
#define AT_UNPACK_H

#include "lib/base/decoder.h"

struct at_unpacker;

/* @path must outlive it; "-" is standard input. Past @limit unpacked bytes, reading is -EFBIG. */
int at_unpacker_open(struct at_unpacker **unpacker, const char *path, size_t limit,
		     struct at_error *err);

/* Accepts NULL. */
void at_unpacker_close(struct at_unpacker *unpacker);

struct at_bytes at_unpacker_bytes(struct at_unpacker *unpacker);

/* How much of the file itself has been read. */
size_t at_unpacker_position(const struct at_unpacker *unpacker);

#endif
