// SPDX-License-Identifier: GPL-2.0
#include "decoder.h"

#include <errno.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#define UTF8_BOM "\xef\xbb\xbf"

static ssize_t read_memory(void *context, void *buffer, size_t size, AT_UNUSED struct at_error *err)
{
	struct at_memory *memory = context;

	size = MIN(size, memory->size);
	memcpy(buffer, memory->start, size);
	memory->start += size;
	memory->size -= size;
	return (ssize_t)size;
}

struct at_bytes at_bytes_of(const char *name, struct at_memory *memory)
{
	return (struct at_bytes){ name, read_memory, memory };
}

static bool starts_with(const void *bytes, size_t size, const char *prefix, size_t len)
{
	return size >= len && !memcmp(bytes, prefix, len);
}

/* Without a byte-order mark, UTF-16 shows in the zero halves of its first two characters. */
static const char *wide_encoding(const unsigned char *bytes, size_t size)
{
	if (starts_with(bytes, size, "\xff\xfe\0\0", 4))
		return "UTF-32LE";
	if (starts_with(bytes, size, "\0\0\xfe\xff", 4))
		return "UTF-32BE";
	if (starts_with(bytes, size, "\xff\xfe", 2))
		return "UTF-16LE";
	if (starts_with(bytes, size, "\xfe\xff", 2))
		return "UTF-16BE";
	if (size >= 4 && bytes[0] && !bytes[1] && bytes[2] && !bytes[3])
		return "UTF-16LE";
	if (size >= 4 && !bytes[0] && bytes[1] && !bytes[2] && bytes[3])
		return "UTF-16BE";
	return NULL;
}

void at_decoder_open(struct at_decoder *decoder, struct at_bytes bytes)
{
	*decoder = (struct at_decoder){ .bytes = bytes, .raw = at_calloc(AT_DECODER_BYTES, 1) };
}

void at_decoder_close(struct at_decoder *decoder)
{
	if (decoder->encoding)
		iconv_close(decoder->converter);
	free(decoder->raw);
	*decoder = (struct at_decoder){};
}

static int wrong_encoding(const struct at_decoder *decoder, const char *encoding,
			  struct at_error *err)
{
	return at_fail(err, EILSEQ, "%s: cannot be read as %s; save it as UTF-8",
		       decoder->bytes.name, encoding);
}

static int find_encoding(struct at_decoder *decoder, struct at_error *err)
{
	const char *encoding = wide_encoding((const unsigned char *)decoder->raw, decoder->nr_raw);

	if (!encoding)
		return 0;
	decoder->converter = iconv_open("UTF-8", encoding);
	if ((intptr_t)decoder->converter == -1)
		return wrong_encoding(decoder, encoding, err);
	decoder->encoding = encoding;
	return 0;
}

static ssize_t convert(struct at_decoder *decoder, char *text, struct at_error *err)
{
	size_t room = AT_DECODER_PIECE;
	char *in = decoder->raw, *out = text;

	if (!decoder->encoding) {
		out = mempcpy(text, in, decoder->nr_raw);
		decoder->nr_raw = 0;
	} else if (iconv(decoder->converter, &in, &decoder->nr_raw, &out, &room) == (size_t)-1) {
		if (errno != EINVAL || decoder->ended)
			return wrong_encoding(decoder, decoder->encoding, err);
		memmove(decoder->raw, in, decoder->nr_raw);
	}
	return out - text;
}

static size_t drop_marks(char *text, size_t size)
{
	size_t skip = 0;

	while (starts_with(text + skip, size - skip, UTF8_BOM, strlen(UTF8_BOM)))
		skip += strlen(UTF8_BOM);
	memmove(text, text + skip, size - skip);
	return size - skip;
}

static size_t unify_line_ends(struct at_decoder *decoder, char *text, size_t size)
{
	char *out = text;

	if (!decoder->after_cr && !memchr(text, '\r', size))
		return size;
	for (const char *in = text; in < text + size; in++) {
		const char c = *in;

		if (c != '\n' || !decoder->after_cr)
			*out++ = c == '\r' ? '\n' : c;
		decoder->after_cr = c == '\r';
	}
	return out - text;
}

static ssize_t refuse_nul(struct at_decoder *decoder, const char *text, size_t size,
			  struct at_error *err)
{
	const char *const nul = memchr(text, '\0', size), *const end = nul ?: text + size;

	for (; (text = memchr(text, '\n', end - text)); text++)
		decoder->nr_lines++;
	if (nul)
		return at_fail(
			err, EILSEQ,
			"%s:%zu: a NUL byte, so this is not a text file; save it as UTF-8 text",
			decoder->bytes.name, decoder->nr_lines + 1);
	return (ssize_t)size;
}

static ssize_t read_piece(struct at_decoder *decoder, char *text, struct at_error *err)
{
	const struct at_bytes *bytes = &decoder->bytes;
	const bool first = !decoder->started;
	ssize_t size = bytes->read(bytes->context, decoder->raw + decoder->nr_raw,
				   AT_DECODER_BYTES - decoder->nr_raw, err);

	if (size < 0)
		return size;
	decoder->nr_raw += size;
	decoder->started = true;
	decoder->ended = decoder->nr_raw < AT_DECODER_BYTES;
	size = (first ? find_encoding(decoder, err) : 0) ?: convert(decoder, text, err);
	if (size < 0)
		return size;
	if (first)
		size = (ssize_t)drop_marks(text, size);
	return refuse_nul(decoder, text, unify_line_ends(decoder, text, size), err);
}

ssize_t at_decoder_read(struct at_decoder *decoder, char *text, struct at_error *err)
{
	ssize_t size = 0;

	while (!size && !decoder->ended)
		size = read_piece(decoder, text, err);
	return size;
}
