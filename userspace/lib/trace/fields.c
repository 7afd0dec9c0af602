// SPDX-License-Identifier: GPL-2.0
#include "fields.h"

#include <stdlib.h>
#include <string.h>

#include "lib/base/text.h"

void at_fields_open(struct at_fields *fields, struct at_bytes bytes)
{
	*fields = (struct at_fields){ .text = at_calloc(1, 1), .next.line = 1 };
	at_decoder_open(&fields->decoder, bytes);
}

void at_fields_close(struct at_fields *fields)
{
	at_decoder_close(&fields->decoder);
	free(fields->starts);
	free(fields->row);
	free(fields->text);
	*fields = (struct at_fields){};
}

int at_fields_fill(struct at_fields *fields, size_t wanted, struct at_error *err)
{
	ssize_t piece = 0;

	fields->length -= fields->next.offset;
	memmove(fields->text, fields->text + fields->next.offset, fields->length);
	fields->next.offset = 0;
	while (fields->length < wanted && !fields->at_end && piece >= 0) {
		if (fields->capacity <= fields->length + AT_DECODER_PIECE) {
			fields->capacity = 2 * (fields->length + AT_DECODER_PIECE);
			fields->text = at_must(realloc(fields->text, fields->capacity));
		}
		piece = at_decoder_read(&fields->decoder, fields->text + fields->length, err);
		fields->length += piece > 0 ? piece : 0;
		fields->at_end = !piece;
	}
	fields->text[fields->length] = '\0';
	return piece < 0 ? (int)piece : 0;
}

static void make_room(struct at_fields *fields, size_t length)
{
	if (fields->row_length + length < fields->row_capacity)
		return;
	fields->row_capacity = 2 * (fields->row_length + length) + 128;
	fields->row = at_must(realloc(fields->row, fields->row_capacity));
}

static void append(struct at_fields *fields, const char *text, size_t length)
{
	make_room(fields, length);
	memcpy(fields->row + fields->row_length, text, length);
	fields->row_length += length;
}

static bool ends_field(const struct at_fields *fields, char c)
{
	return !c || c == '\n' || c == fields->next.separator;
}

/* Returns what is wrong with the field, or NULL. */
static const char *read_quoted(struct at_fields *fields, const char **next)
{
	const char *text = *next + 1;

	for (;; text++) {
		size_t length = strcspn(text, "\"\n");

		append(fields, text, length);
		text += length;
		if (!*text) {
			*next = text;
			return "a quote opens here and never closes";
		}
		if (*text == '"' && *++text != '"')
			break;
		fields->next.line += *text == '\n';
		append(fields, text, 1);
	}
	*next = text + strspn(text, " ");
	return ends_field(fields, **next) ?
		       NULL :
		       "text follows a closing quote; write a quote inside quotes twice (\"\")";
}

static void read_bare(struct at_fields *fields, const char **next)
{
	const char *text = *next, *end;
	size_t length;

	if (text > fields->line_end)
		fields->line_end = strchrnul(text, '\n');
	end = memchr(text, fields->next.separator, fields->line_end - text) ?: fields->line_end;
	length = end - text;
	*next = end;
	text = at_text_trim_span(text, &length);
	append(fields, text, length);
}

static const char *read_field(struct at_fields *fields, const char **next, unsigned int position)
{
	const char *problem = NULL;

	if (position == fields->max_count) {
		fields->max_count = 2 * position + 16;
		fields->starts =
			at_must(reallocarray(fields->starts, fields->max_count, sizeof(size_t)));
	}
	fields->starts[position] = fields->row_length;
	while (**next == ' ')
		++*next;
	if (**next == '"')
		problem = read_quoted(fields, next);
	else if (!ends_field(fields, **next))
		read_bare(fields, next);
	if (fields->row_length > fields->starts[position])
		fields->count = position + 1;
	make_room(fields, 1);
	fields->row[fields->row_length++] = '\0';
	return problem;
}

const char *at_fields_split(struct at_fields *fields)
{
	const char *next = fields->text + fields->next.offset, *problem;
	unsigned int position = 0;

	fields->next.line++;
	fields->count = 0;
	fields->row_length = 0;
	fields->line_end = strchrnul(next, '\n');
	do
		problem = read_field(fields, &next, position++);
	while (!problem && *next && *next++ == fields->next.separator);
	fields->next.offset = next - fields->text;
	return problem;
}

void at_fields_skip_line(struct at_fields *fields)
{
	const char *end = strchrnul(fields->text + fields->next.offset, '\n');

	fields->next.offset = end + !!*end - fields->text;
	fields->next.line++;
	fields->count = 0;
}
