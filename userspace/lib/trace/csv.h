/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Reads named columns from CSV as spreadsheets save it: with any of four separators, quotes, blank
 * rows, lines above the header, and further columns. Errors give the file and the line.
 */
#ifndef AT_CSV_H
#define AT_CSV_H

#include <errno.h>
#include <stdbool.h>

#include "lib/base/error.h"

#define AT_CSV_MAX_COLUMNS 3

/* What the file has shown of one decimal mark. */
struct at_csv_mark {
	bool proven; /* by a number that can be read in one way only */
	unsigned int doubt_line; /* the first in which it could group thousands instead, or 0 */
	char doubt[16];
};

struct at_csv {
	const char *file;
	const char *const *columns;
	unsigned int line; /* on which the present row starts */
	char *values[AT_CSV_MAX_COLUMNS]; /* of the present row, in the order of @columns */

	const char *next;
	unsigned int next_line;
	char separator;
	unsigned int positions[AT_CSV_MAX_COLUMNS];
	unsigned int nr_titles;
	char *row; /* its fields, one string after another */
	size_t row_capacity;
	unsigned int nr_fields;
	struct at_csv_mark point, comma;
};

#define at_csv_fail(csv, err, fmt, ...) \
	at_fail(err, EINVAL, "%s:%u: " fmt, (csv)->file, (csv)->line, ##__VA_ARGS__)

/*
 * Finds the header with the lower-case @columns, which end with NULL, in @text from
 * at_text_decode(). Call at_csv_close() afterwards, whatever this returns.
 */
int at_csv_open(struct at_csv *csv, const char *file, const char *text, const char *const *columns,
		struct at_error *err);
void at_csv_close(struct at_csv *csv);

/* Returns 1 with the next row in @csv->values, none of them empty; 0 at the end; or an error. */
int at_csv_next(struct at_csv *csv, struct at_error *err);

/* csv_value.c */

/* A number from 0 to @max, with a decimal point or comma. */
int at_csv_number(struct at_csv *csv, unsigned int column, double max, double *number,
		  struct at_error *err);

/* At the end of the file: fails if a number such as 1,234 could still be read in two ways. */
int at_csv_check_marks(struct at_csv *csv, struct at_error *err);

/* An ISO 8601 date and time in seconds since 1970. @zoned tells whether it named its zone. */
bool at_iso_time(const char *text, double *seconds, bool *zoned);

#endif
