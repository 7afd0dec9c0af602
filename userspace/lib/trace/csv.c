// SPDX-License-Identifier: GPL-2.0
#include "csv.h"

#include <ctype.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "lib/base/text.h"

#define SEPARATORS ",;\t|"
#define MAX_TITLE_LINES 100
#define MAX_TITLE_BYTES AT_MIB
#define LONGEST_ROW (16 * AT_MIB)

/* "Allowed CPUs" and "allowed-cpus" are allowed_cpus too. */
static bool is_title(const char *field, const char *title)
{
	size_t length = strlen(field);

	field = at_text_trim_span(field, &length);
	if (length != strlen(title))
		return false;
	for (size_t i = 0; i < length; i++)
		if (title[i] == '_' ? !strchr("_- ", field[i]) :
				      tolower((unsigned char)field[i]) != title[i])
			return false;
	return true;
}

/* How often the row names @title, and where it does so last. */
static unsigned int find_title(const struct at_fields *fields, const char *title,
			       unsigned int *position)
{
	unsigned int count = 0;

	*position = UINT_MAX;
	for (unsigned int i = 0; i < fields->count; i++) {
		if (is_title(at_field(fields, i) ?: "", title)) {
			*position = i;
			count++;
		}
	}
	return count;
}

static unsigned int count_titles(struct at_csv *csv, struct at_cursor row)
{
	unsigned int count = 0, position;

	csv->fields.next = row;
	if (at_fields_split(&csv->fields))
		return 0;
	for (unsigned int i = csv->columns.first; i < csv->columns.optional; i++)
		count += find_title(&csv->fields, csv->columns.titles[i], &position) > 0;
	return count;
}

/* Finds the row that comes nearest to being the header, and returns whether there is any. */
static bool find_header(struct at_csv *csv, struct at_cursor *header)
{
	struct at_fields *fields = &csv->fields;
	struct at_cursor row = { .line = 1 };
	unsigned int most = 0;

	while (row.offset < fields->length && row.line <= MAX_TITLE_LINES &&
	       most < csv->columns.optional - csv->columns.first) {
		for (const char *separator = SEPARATORS; *separator; separator++) {
			unsigned int count;

			row.separator = *separator;
			count = count_titles(csv, row);
			if (count > most) {
				most = count;
				*header = row;
			}
		}
		fields->next = row;
		at_fields_skip_line(fields);
		row = fields->next;
	}
	return most;
}

static int bad_header(const struct at_csv *csv, const char *problem, const char *column,
		      struct at_error *err)
{
	char wanted[128] = "";

	for (unsigned int i = csv->columns.first; i < csv->columns.optional; i++)
		snprintf(wanted + strlen(wanted), sizeof(wanted) - strlen(wanted), "%s%s",
			 *wanted ? "," : "", csv->columns.titles[i]);
	if (!column)
		return at_csv_fail(csv, err, "%s; begin the file with the line %s", problem,
				   wanted);
	return at_csv_fail(csv, err, "the header %s '%s'; it needs the columns %s", problem, column,
			   wanted);
}

static int take_as_header(struct at_csv *csv, struct at_error *err)
{
	csv->nr_titles = csv->fields.count;
	for (unsigned int i = csv->columns.first; i < csv->columns.end; i++) {
		const char *title = csv->columns.titles[i];
		unsigned int count = find_title(&csv->fields, title, &csv->positions[i]);

		if (count > 1 || (!count && i < csv->columns.optional))
			return bad_header(csv, count ? "repeats" : "lacks", title, err);
	}
	return 0;
}

int at_csv_open(struct at_csv *csv, struct at_bytes bytes, struct at_csv_columns columns,
		struct at_error *err)
{
	struct at_fields *fields = &csv->fields;
	struct at_cursor header = {};
	int ret;

	*csv = (struct at_csv){ .file = bytes.name, .columns = columns, .line = 1 };
	at_fields_open(fields, bytes);
	ret = at_fields_fill(fields, MAX_TITLE_BYTES, err);
	if (ret)
		return ret;
	if (!find_header(csv, &header))
		return bad_header(csv,
				  fields->text[strspn(fields->text, " \t\n")] ? "no header" :
										"the file is empty",
				  NULL, err);
	fields->next = header;
	csv->line = header.line;
	at_fields_split(fields);
	return take_as_header(csv, err);
}

void at_csv_close(struct at_csv *csv)
{
	at_fields_close(&csv->fields);
}

/* In a column that is not read, "#12" may well be a value, so there a comment needs "# ". */
static bool starts_comment(const struct at_csv *csv, const char *line)
{
	while (*line == ' ')
		line++;
	if (*line != '#')
		return false;
	for (unsigned int i = csv->columns.first; i < csv->columns.end; i++)
		if (!csv->positions[i])
			return true;
	return line[1] == ' ';
}

static int read_row(struct at_csv *csv, struct at_error *err)
{
	struct at_fields *fields = &csv->fields;

	for (;;) {
		const struct at_cursor start = fields->next;
		const size_t length = fields->length - start.offset;
		const char *problem = NULL;
		int ret;

		csv->line = start.line;
		if (starts_comment(csv, fields->text + start.offset))
			at_fields_skip_line(fields);
		else
			problem = at_fields_split(fields);
		if (!at_fields_ran_out(fields))
			return problem ? at_csv_fail(csv, err, "%s", problem) : 0;
		if (length > LONGEST_ROW)
			return at_csv_fail(csv, err, "%s",
					   problem ?:
						     "this row is longer than the limit of 16 MiB");
		fields->next = start;
		ret = at_fields_fill(fields, 2 * length + 1, err);
		if (ret)
			return ret;
	}
}

/* A blank row, or a comment that a spreadsheet has put in quotes. */
static bool holds_no_data(const struct at_fields *fields)
{
	const char *first = fields->row;

	return !fields->count || (first[0] == '#' && (fields->count == 1 || first[1] == ' '));
}

/* As when files are joined. */
static bool is_header_again(const struct at_csv *csv)
{
	for (unsigned int i = csv->columns.first; i < csv->columns.optional; i++)
		if (!csv->values[i] || strcasecmp(csv->values[i], csv->columns.titles[i]))
			return false;
	return true;
}

static int check_row(const struct at_csv *csv, struct at_error *err)
{
	const struct at_fields *fields = &csv->fields;

	if (fields->count > csv->nr_titles)
		return at_csv_fail(
			csv, err,
			"%u fields, but the header has %u; put a value that holds a '%c' in quotes",
			fields->count, csv->nr_titles, fields->next.separator);
	for (unsigned int i = csv->columns.first; i < csv->columns.optional; i++)
		if (!csv->values[i])
			return at_csv_fail(csv, err,
					   "no value for '%s' in the row that begins '%.60s'",
					   csv->columns.titles[i], fields->row);
	return 1;
}

int at_csv_next(struct at_csv *csv, struct at_error *err)
{
	const struct at_fields *fields = &csv->fields;
	int ret = 0;

	while (!ret && (fields->next.offset < fields->length || !fields->at_end)) {
		ret = read_row(csv, err);
		if (ret || holds_no_data(fields))
			continue;
		for (unsigned int i = csv->columns.first; i < csv->columns.end; i++)
			csv->values[i] = at_field(fields, csv->positions[i]);
		ret = is_header_again(csv) ? take_as_header(csv, err) : check_row(csv, err);
	}
	return ret;
}
