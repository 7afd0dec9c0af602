/* SPDX-License-Identifier: GPL-2.0 */
/* Splits text into rows of fields, holding only a little of the file in memory. */
#ifndef AT_FIELDS_H
#define AT_FIELDS_H

#include "lib/base/decoder.h"

/* Where a row starts, and how to split it. */
struct at_cursor {
	size_t offset; /* into at_fields.text */
	unsigned int line;
	char separator;
};

struct at_fields {
	struct at_decoder decoder;
	char *text; /* the part of the file that is in memory, as a string */
	size_t length, capacity;
	bool at_end; /* it reaches the end of the file */
	struct at_cursor next;
	const char *line_end; /* of the line that is being split */

	char *row; /* the present row's fields, one string after another */
	size_t row_length, row_capacity;
	size_t *starts; /* of each in @row */
	unsigned int count; /* up to the last that is not empty */
	unsigned int max_count;
};

void at_fields_open(struct at_fields *fields, struct at_bytes bytes);
void at_fields_close(struct at_fields *fields);

/* Drops the text before the cursor, and reads until there are @wanted bytes or the file ends. */
int at_fields_fill(struct at_fields *fields, size_t wanted, struct at_error *err);

/*
 * Splits the row at the cursor, or as much of it as is in memory, and moves past it. Returns what
 * is wrong with it, or NULL.
 */
const char *at_fields_split(struct at_fields *fields);

/* Moves past the line at the cursor, whatever quotes it holds. */
void at_fields_skip_line(struct at_fields *fields);

/* Whether the cursor has run into the end of the text while the file goes on. */
static inline bool at_fields_ran_out(const struct at_fields *fields)
{
	return fields->next.offset == fields->length && !fields->at_end;
}

/* NULL if the field is empty, or the row has none at @position. */
static inline char *at_field(const struct at_fields *fields, unsigned int position)
{
	char *field = position < fields->count ? fields->row + fields->starts[position] : NULL;

	return field && *field ? field : NULL;
}

#endif
