/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Reads named columns from CSV as spreadsheets save it: with any of four separators, quotes, blank
 * rows, lines above the header, and further columns. Errors give the file and the line.
 */
#ifndef AT_CSV_H
#define AT_CSV_H

#include <errno.h>
#include <stdbool.h>

#include "fields.h"

#define AT_CSV_MAX_COLUMNS 16

struct at_csv_columns {
	const char *const *titles; /* in lower case */
	unsigned int first, optional,
		end; /* indexes of the first, the first optional, and beyond */
};

/* What the file has shown of one decimal mark. */
struct at_csv_mark {
	bool proven; /* by a number that can be read in one way only */
	unsigned int doubt_line; /* the first in which it could group thousands instead, or 0 */
	char doubt[16];
};

struct at_csv {
	const char *file;
	struct at_csv_columns columns;
	unsigned int line; /* on which the present row starts */
	char *values[AT_CSV_MAX_COLUMNS]; /* of the present row, by column; NULL for none */
	struct at_csv_mark point, comma;

	struct at_fields fields;
	unsigned int positions[AT_CSV_MAX_COLUMNS]; /* UINT_MAX for a column that is absent */
	unsigned int nr_titles;
};

#define at_csv_fail(csv, err, fmt, ...) \
	at_fail(err, EINVAL, "%s:%u: " fmt, (csv)->file, (csv)->line, ##__VA_ARGS__)

/* Finds the header. Call at_csv_close() afterwards, whatever this returns. */
int at_csv_open(struct at_csv *csv, struct at_bytes bytes, struct at_csv_columns columns,
		struct at_error *err);
void at_csv_close(struct at_csv *csv);

/* Returns 1 with the next row in @csv->values, none of them ""; 0 at the end; or an error. */
int at_csv_next(struct at_csv *csv, struct at_error *err);

#endif
