// SPDX-License-Identifier: GPL-2.0
#include "text.h"

#include <errno.h>
#include <iconv.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#define UTF8_BOM "\xef\xbb\xbf"
#define NO_BREAK_SPACE "\xc2\xa0"
#define BLANKS " \t\r\n"
#define UTF8_GROWTH 3 /* the most UTF-8 bytes for one byte of any encoding read here */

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

/* Returns a new string and updates @size, or returns NULL if @bytes are not in @encoding. */
static char *to_utf8(const char *encoding, const void *bytes, size_t *size)
{
	iconv_t converter = iconv_open("UTF-8", encoding);
	size_t in_left = *size, out_left = *size * UTF8_GROWTH;
	char *in = (char *)bytes, *text, *out;

	if ((intptr_t)converter == -1)
		return NULL;
	text = at_calloc(out_left + 1, 1);
	out = text;
	if (iconv(converter, &in, &in_left, &out, &out_left) == (size_t)-1) {
		free(text);
		text = NULL;
	} else {
		*size = out - text;
	}
	iconv_close(converter);
	return text;
}

/* Returns the number of the first line that holds a NUL, or 0. */
static size_t normalise_lines(char *text, size_t size)
{
	const char *in = text, *end = text + size;
	size_t line = 1;

	while (starts_with(in, end - in, UTF8_BOM, strlen(UTF8_BOM)))
		in += strlen(UTF8_BOM);
	for (; in < end; in++) {
		if (!*in)
			return line;
		if (*in == '\r' && in[1] == '\n')
			continue;
		*text = *in == '\r' ? '\n' : *in;
		line += *text++ == '\n';
	}
	*text = '\0';
	return 0;
}

int at_text_decode(const char *name, const void *bytes, size_t size, char **text,
		   struct at_error *err)
{
	const char *encoding = wide_encoding(bytes, size);
	char *utf8;
	size_t line;

	if (encoding)
		utf8 = to_utf8(encoding, bytes, &size);
	else
		utf8 = memcpy(at_calloc(size + 1, 1), bytes, size);
	if (!utf8)
		return at_fail(err, EILSEQ, "%s: cannot be read as %s; save it as UTF-8", name,
			       encoding);
	line = normalise_lines(utf8, size);
	if (line) {
		free(utf8);
		return at_fail(
			err, EILSEQ,
			"%s:%zu: a NUL byte, so this is not a text file; save it as UTF-8 text",
			name, line);
	}
	*text = utf8;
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

char *at_text_from_legacy(const char *text)
{
	size_t size = strlen(text);
	char *utf8 = to_utf8("WINDOWS-1252", text, &size);

	/* Windows-1252 leaves five bytes undefined; Latin-1 leaves none. */
	if (!utf8)
		utf8 = to_utf8("ISO-8859-1", text, &size);
	return utf8 ?: at_must(strdup(text));
}

static size_t blank_at(const char *text)
{
	if (!strncmp(text, NO_BREAK_SPACE, strlen(NO_BREAK_SPACE)))
		return strlen(NO_BREAK_SPACE);
	return *text && strchr(BLANKS, *text);
}

char *at_text_trim(char *text)
{
	char *end;

	while (blank_at(text))
		text += blank_at(text);
	end = text;
	for (char *next = text; *next;) {
		size_t blank = blank_at(next);

		next += blank ?: 1;
		if (!blank)
			end = next;
	}
	*end = '\0';
	return text;
}

/* strtod() alone would also take "nan", "inf" and hex. */
bool at_text_decimal(const char *text, double *number)
{
	char *copy, *comma, *end;
	bool whole;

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
