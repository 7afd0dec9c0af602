/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Turns the bytes of a user's file into plain text, a piece at a time. UTF-16 and UTF-32 become
 * UTF-8, a byte-order mark goes, and every line ends in "\n" whether it had LF, CRLF or CR. Other
 * bytes pass unchanged, valid UTF-8 or not; NUL is refused.
 */
#ifndef AT_DECODER_H
#define AT_DECODER_H

#include <iconv.h>
#include <stdbool.h>
#include <sys/types.h>

#include "error.h"

#define AT_MIB ((size_t)1 << 20)
#define AT_DECODER_BYTES ((size_t)64 << 10)
#define AT_DECODER_PIECE (2 * AT_DECODER_BYTES) /* the most text that they can turn into */

/* Where bytes come from. @read gives fewer than @size only at the end, or a negative errno. */
struct at_bytes {
	const char *name; /* errors begin with it */
	ssize_t (*read)(void *context, void *buffer, size_t size, struct at_error *err);
	void *context;
};

/* Bytes in memory. They are used up as they are read. */
struct at_memory {
	const char *start;
	size_t size;
};

struct at_bytes at_bytes_of(const char *name, struct at_memory *memory);

struct at_decoder {
	struct at_bytes bytes;
	const char *encoding; /* NULL if it needs no conversion */
	iconv_t converter;
	char *raw;
	size_t nr_raw; /* left over from the last piece: part of a character */
	size_t nr_lines;
	bool started, ended, after_cr;
};

void at_decoder_open(struct at_decoder *decoder, struct at_bytes bytes);
void at_decoder_close(struct at_decoder *decoder);

/* Writes up to AT_DECODER_PIECE bytes to @text. Returns how many, 0 at the end, or an error. */
ssize_t at_decoder_read(struct at_decoder *decoder, char *text, struct at_error *err);

#endif
