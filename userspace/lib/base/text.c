// SPDX-License-Identifier: GPL-2.0
#include "text.h"

#include <errno.h>
#include <float.h>
#include <iconv.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#define UTF8_GROWTH 3 /* the most UTF-8 bytes for one byte of a code page */

int at_text_decode(const char *name, const void *bytes, size_t size, char **text,
		   struct at_error *err)
{
	struct at_memory memory = { bytes, size };
	struct at_decoder decoder;
	char *utf8 = NULL;
	size_t length = 0;
	ssize_t piece;

	at_decoder_open(&decoder, at_bytes_of(name, &memory));
	do {
		utf8 = at_must(realloc(utf8, length + AT_DECODER_PIECE));
		piece = at_decoder_read(&decoder, utf8 + length, err);
		length += piece > 0 ? piece : 0;
	} while (piece > 0);
	at_decoder_close(&decoder);
	if (piece < 0) {
		free(utf8);
		return (int)piece;
	}
	utf8[length] = '\0';
	*text = at_must(realloc(utf8, length + 1));
	return 0;
}

/* Reads by doubling, as a pipe does not tell its size, and stops one byte past @limit. */
static char *read_bytes(FILE *file, size_t limit, size_t *size)
{
	size_t capacity = 0;
	char *bytes = NULL;

	*size = 0;
	do {
		capacity = capacity * 2 + BUFSIZ;
		if (capacity > limit)
			capacity = limit + 1;
		bytes = at_must(realloc(bytes, capacity));
		*size += fread(bytes + *size, 1, capacity - *size, file);
	} while (*size == capacity && *size <= limit);
	return bytes;
}

static int read_file(FILE *file, const char *path, size_t limit, char **text, struct at_error *err)
{
	struct stat status;
	size_t size = fstat(fileno(file), &status) ? 0 : status.st_size;
	char *bytes = size > limit ? NULL : read_bytes(file, limit, &size);
	int ret;

	if (ferror(file))
		ret = at_fail(err, errno, "cannot read %s: %m", path);
	else if (size > limit)
		ret = at_fail(err, EFBIG, "%s is larger than the limit of %g MiB", path,
			      (double)limit / AT_MIB);
	else
		ret = at_text_decode(path, bytes, size, text, err);
	free(bytes);
	return ret;
}

int at_text_read(const char *path, size_t limit, char **text, struct at_error *err)
{
	FILE *file;
	int ret;

	if (!strcmp(path, "-"))
		return read_file(stdin, "standard input", limit, text, err);
	file = fopen(path, "re");
	if (!file)
		return at_fail(err, errno, "cannot open %s: %m", path);
	ret = read_file(file, path, limit, text, err);
	fclose(file);
	return ret;
}

/* Returns a new string, or NULL if @text is not in @encoding. */
static char *to_utf8(const char *encoding, const char *text)
{
	iconv_t converter = iconv_open("UTF-8", encoding);
	size_t in_left = strlen(text), out_left = in_left * UTF8_GROWTH;
	char *in = (char *)text, *utf8, *out;

	if ((intptr_t)converter == -1)
		return NULL;
	utf8 = at_calloc(out_left + 1, 1);
	out = utf8;
	if (iconv(converter, &in, &in_left, &out, &out_left) == (size_t)-1) {
		free(utf8);
		utf8 = NULL;
	}
	iconv_close(converter);
	return utf8;
}

/* Windows-1252 leaves five bytes undefined; Latin-1 leaves none. */
char *at_text_from_legacy(const char *text)
{
	return to_utf8("WINDOWS-1252", text)	   ?:
		       to_utf8("ISO-8859-1", text) ?:
						     at_must(strdup(text));
}

static bool is_blank(char c)
{
	return c == ' ' || c == '\t' || c == '\r' || c == '\n';
}

static bool is_no_break_space(const char *text)
{
	return text[0] == '\xc2' && text[1] == '\xa0';
}

const char *at_text_trim_span(const char *text, size_t *length)
{
	const char *end = text + *length;

	while (text < end && (is_blank(*text) || (end - text > 1 && is_no_break_space(text))))
		text += is_blank(*text) ? 1 : 2;
	while (text < end && (is_blank(end[-1]) || (end - text > 1 && is_no_break_space(end - 2))))
		end -= is_blank(end[-1]) ? 1 : 2;
	*length = end - text;
	return text;
}

char *at_text_trim(char *text)
{
	size_t length = strlen(text);

	text += at_text_trim_span(text, &length) - text;
	text[length] = '\0';
	return text;
}

/*
 * A trace has millions of short decimals, for which strtod() is slow. Both the digits and the power
 * of ten are exact in a double, so their quotient is what strtod() gives.
 */
static bool read_short_decimal(const char *text, double *number)
{
	uint64_t digits = 0, scale = 1;
	unsigned int count = 0;
	bool fraction = false;

	for (; *text; text++) {
		if (*text == '.' && !fraction) {
			fraction = true;
			continue;
		}
		if (*text < '0' || *text > '9' || ++count > DBL_DIG)
			return false;
		digits = digits * 10 + (*text - '0');
		scale *= fraction ? 10 : 1;
	}
	*number = (double)digits / (double)scale;
	return count;
}

/* strtod() alone would also take "nan", "inf" and hex. */
bool at_text_decimal(const char *text, double *number)
{
	char *copy, *comma, *end;
	bool whole;

	if (read_short_decimal(text, number))
		return true;
	if (text[strspn(text, "0123456789+-.,eE")])
		return false;
	copy = at_must(strdup(text));
	comma = strchr(copy, ',');
	if (comma)
		*comma = '.';
	*number = strtod(copy, &end);
	whole = end != copy && !*end;
	free(copy);
	return whole;
}
