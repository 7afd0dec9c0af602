// SPDX-License-Identifier: GPL-2.0
#include "escape.h"

#include <ctype.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#define NOT_UTF8 UINT32_MAX
#define MAX_GROWTH 6 /* one byte becomes at most \u007f */

/* One UTF-8 sequence within a string, or one byte that starts none. */
struct character {
	const char *bytes;
	size_t length;
	uint32_t code;
};

/* Writes the replacement for @c to @out and returns its length. */
typedef size_t (*rewrite_fn)(struct character c, char *out);

/* mbrtowc() would make the answer depend on the locale, and services run in "C". */
static struct character decode(const char *text)
{
	static const uint32_t smallest[] = { 0, 0, 0x80, 0x800, 0x10000 };
	const struct character invalid = { text, 1, NOT_UTF8 };
	const unsigned char *bytes = (const unsigned char *)text;
	size_t length = bytes[0] >= 0xf0 ? 4 : bytes[0] >= 0xe0 ? 3 : 2;
	uint32_t code = bytes[0] & (0x7f >> length);

	if (bytes[0] < 0x80)
		return (struct character){ text, 1, bytes[0] };
	if (bytes[0] < 0xc0 || bytes[0] > 0xf4)
		return invalid;
	for (size_t i = 1; i < length; i++) {
		if ((bytes[i] & 0xc0) != 0x80)
			return invalid;
		code = code << 6 | (bytes[i] & 0x3f);
	}
	if (code < smallest[length] || code > 0x10ffff || (code >= 0xd800 && code <= 0xdfff))
		return invalid;
	return (struct character){ text, length, code };
}

/* C0, DEL and C1; then the marks, separators and overrides that reorder or break a line. */
static bool is_control(uint32_t code)
{
	return code < 0x20 || (code >= 0x7f && code <= 0x9f) || code == 0x61c || code == 0x200e ||
	       code == 0x200f || (code >= 0x2028 && code <= 0x202e) ||
	       (code >= 0x2066 && code <= 0x2069);
}

/* The byte that @text stands for if it starts with a \xNN that we could have written, else 0. */
static unsigned char escaped_byte(const char *text)
{
	unsigned long byte;

	if (text[0] != '\\' || text[1] != 'x' || !isxdigit((unsigned char)text[2]) ||
	    !isxdigit((unsigned char)text[3]))
		return 0;
	byte = strtoul((const char[]){ text[2], text[3], '\0' }, NULL, 16);
	return byte < 0x20 || byte >= 0x7f || byte == '\\' ? byte : 0;
}

static size_t as_is(struct character c, char *out)
{
	memcpy(out, c.bytes, c.length);
	return c.length;
}

static size_t as_hex(struct character c, char *out)
{
	size_t used = 0;

	for (size_t i = 0; i < c.length; i++)
		used += sprintf(out + used, "\\x%02x", (unsigned char)c.bytes[i]);
	return used;
}

static size_t for_terminal(struct character c, char *out)
{
	if (c.code == NOT_UTF8 || is_control(c.code) || escaped_byte(c.bytes))
		return as_hex(c, out);
	return as_is(c, out);
}

static size_t for_ascii(struct character c, char *out)
{
	return c.code >= 0x80 ? as_hex(c, out) : for_terminal(c, out);
}

static size_t for_utf8(struct character c, char *out)
{
	return c.code == NOT_UTF8 ? as_hex(c, out) : as_is(c, out);
}

static size_t for_quotes(struct character c, char *out)
{
	return c.code == '"' || c.code == '\\' ? (size_t)sprintf(out, "\\%c", (char)c.code) :
						 as_is(c, out);
}

/* json-c has escaped C0 inside strings, so what is left of it is the document's layout. */
static size_t for_json(struct character c, char *out)
{
	return c.code >= 0x20 && is_control(c.code) ? (size_t)sprintf(out, "\\u%04x", c.code) :
						      as_is(c, out);
}

static char *rewrite(const char *text, rewrite_fn replace)
{
	char *result = at_calloc(strlen(text) + 1, MAX_GROWTH);
	char *out = result;

	while (*text) {
		struct character c = decode(text);

		out += replace(c, out);
		text += c.length;
	}
	return result;
}

char *at_escape(const char *text)
{
	return rewrite(text, for_terminal);
}

char *at_escape_ascii(const char *text)
{
	return rewrite(text, for_ascii);
}

char *at_escape_invalid(const char *text)
{
	return rewrite(text, for_utf8);
}

char *at_escape_json_controls(const char *document)
{
	return rewrite(document, for_json);
}

char *at_escape_label(const char *text)
{
	char *printable = at_escape(text);
	char *label = rewrite(printable, for_quotes);

	free(printable);
	return label;
}

char *at_unescape(const char *text)
{
	char *result = at_calloc(strlen(text) + 1, 1);

	for (char *out = result; *text; out++) {
		unsigned char byte = escaped_byte(text);

		*out = byte ? (char)byte : *text;
		text += byte ? strlen("\\xNN") : 1;
	}
	return result;
}

void at_vprint_line(FILE *out, const char *fmt, va_list args)
{
	char *raw = at_vformat(fmt, args);
	char *line = at_escape(raw);

	fprintf(out, "%s\n", line);
	free(line);
	free(raw);
}

void at_print_line(FILE *out, const char *fmt, ...)
{
	va_list args;

	va_start(args, fmt);
	at_vprint_line(out, fmt, args);
	va_end(args);
}
