// SPDX-License-Identifier: GPL-2.0
#include "csv.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "lib/base/text.h"

#define SEPARATORS ",;\t|"
#define MAX_TITLE_LINES 100

static void append(struct at_csv *csv, size_t *used, char c)
{
	if (*used == csv->row_capacity) {
		csv->row_capacity = csv->row_capacity * 2 + 128;
		csv->row = at_must(realloc(csv->row, csv->row_capacity));
	}
	csv->row[(*used)++] = c;
}

static bool ends_field(const struct at_csv *csv, char c)
{
	return !c || c == '\n' || c == csv->separator;
}

/* Returns what is wrong with the field, or NULL. */
static const char *read_quoted(struct at_csv *csv, size_t *used)
{
	for (csv->next++; *csv->next != '"' || *++csv->next == '"'; csv->next++) {
		if (!*csv->next)
			return "a quote opens here and never closes";
		csv->next_line += *csv->next == '\n';
		append(csv, used, *csv->next);
	}
	append(csv, used, '\0');
	csv->next += strspn(csv->next, " ");
	return ends_field(csv, *csv->next) ?
		       NULL :
		       "text follows a closing quote; write a quote inside quotes twice (\"\")";
}

static void read_bare(struct at_csv *csv, size_t *used)
{
	size_t start = *used;
	const char *trimmed;

	while (!ends_field(csv, *csv->next))
		append(csv, used, *csv->next++);
	append(csv, used, '\0');
	trimmed = at_text_trim(csv->row + start);
	*used = start + strlen(trimmed) + 1;
	memmove(csv->row + start, trimmed, *used - start);
}

/* Returns what is wrong with the row, or NULL. Empty fields at its end are not counted. */
static const char *read_row(struct at_csv *csv)
{
	unsigned int count = 0;
	size_t used = 0;

	csv->line = csv->next_line++;
	csv->nr_fields = 0;
	do {
		const char *problem = NULL;
		size_t start = used;

		csv->next += strspn(csv->next, " ");
		if (*csv->next == '"')
			problem = read_quoted(csv, &used);
		else
			read_bare(csv, &used);
		if (problem)
			return problem;
		count++;
		if (csv->row[start])
			csv->nr_fields = count;
	} while (*csv->next && *csv->next++ == csv->separator);
	return NULL;
}

static char *next_field(char *field)
{
	return field + strlen(field) + 1;
}

/* How often the row names @column, and where it does so last. */
static unsigned int find_title(const struct at_csv *csv, const char *column, unsigned int *position)
{
	unsigned int count = 0;
	char *field = csv->row;

	for (unsigned int i = 0; i < csv->nr_fields; i++, field = next_field(field)) {
		char *title = at_must(strdup(field));

		if (!strcasecmp(at_text_trim(title), column)) {
			*position = i;
			count++;
		}
		free(title);
	}
	return count;
}

/* The row that comes nearest to being the header. */
struct candidate {
	const char *start;
	unsigned int line;
	unsigned int nr_found;
	char separator;
};

static void seek(struct at_csv *csv, const struct candidate *row)
{
	csv->next = row->start;
	csv->next_line = row->line;
	csv->separator = row->separator;
}

static unsigned int count_titles(struct at_csv *csv, const struct candidate *row)
{
	unsigned int count = 0, position;

	seek(csv, row);
	if (read_row(csv))
		return 0;
	for (const char *const *column = csv->columns; *column; column++)
		count += find_title(csv, *column, &position) > 0;
	return count;
}

static struct candidate find_header(struct at_csv *csv, const char *text)
{
	struct candidate best = { .line = 1 };

	for (unsigned int line = 1; text && line <= MAX_TITLE_LINES && csv->columns[best.nr_found];
	     line++) {
		for (const char *separator = SEPARATORS; *separator; separator++) {
			struct candidate row = { text, line, 0, *separator };

			row.nr_found = count_titles(csv, &row);
			if (row.nr_found > best.nr_found)
				best = row;
		}
		text = strchr(text, '\n');
		if (text)
			text++;
	}
	return best;
}

static int bad_header(const struct at_csv *csv, const char *problem, const char *column,
		      struct at_error *err)
{
	char wanted[128] = "";

	for (const char *const *title = csv->columns; *title; title++)
		snprintf(wanted + strlen(wanted), sizeof(wanted) - strlen(wanted), "%s%s",
			 title == csv->columns ? "" : ",", *title);
	if (!column)
		return at_csv_fail(csv, err, "%s; begin the file with the line %s", problem,
				   wanted);
	return at_csv_fail(csv, err, "the header %s '%s'; it needs the columns %s", problem, column,
			   wanted);
}

int at_csv_open(struct at_csv *csv, const char *file, const char *text, const char *const *columns,
		struct at_error *err)
{
	struct candidate header;

	*csv = (struct at_csv){ .file = file, .columns = columns };
	header = find_header(csv, text);
	csv->line = 1;
	if (!header.nr_found)
		return bad_header(csv,
				  text[strspn(text, " \t\n")] ? "no header" : "the file is empty",
				  NULL, err);
	seek(csv, &header);
	read_row(csv);
	csv->nr_titles = csv->nr_fields;
	for (unsigned int i = 0; columns[i]; i++) {
		unsigned int count = find_title(csv, columns[i], &csv->positions[i]);

		if (count != 1)
			return bad_header(csv, count ? "repeats" : "lacks", columns[i], err);
	}
	return 0;
}

void at_csv_close(struct at_csv *csv)
{
	free(csv->row);
	csv->row = NULL;
}

static void pick_values(struct at_csv *csv)
{
	char *field = csv->row;

	memset(csv->values, 0, sizeof(csv->values));
	for (unsigned int i = 0; i < csv->nr_fields; i++, field = next_field(field))
		for (unsigned int column = 0; csv->columns[column]; column++)
			if (csv->positions[column] == i && *field)
				csv->values[column] = field;
}

/* A blank row, a comment, or the header again, as when files are joined. */
static bool holds_no_data(const struct at_csv *csv)
{
	if (!csv->nr_fields || (csv->nr_fields == 1 && csv->row[0] == '#'))
		return true;
	for (unsigned int i = 0; csv->columns[i]; i++)
		if (!csv->values[i] || strcasecmp(csv->values[i], csv->columns[i]))
			return false;
	return true;
}

static int check_row(const struct at_csv *csv, struct at_error *err)
{
	if (csv->nr_fields > csv->nr_titles)
		return at_csv_fail(
			csv, err,
			"%u fields, but the header has %u; put a value that holds a '%c' in quotes",
			csv->nr_fields, csv->nr_titles, csv->separator);
	for (unsigned int i = 0; csv->columns[i]; i++)
		if (!csv->values[i])
			return at_csv_fail(csv, err,
					   "no value for '%s' in the row that begins '%.60s'",
					   csv->columns[i], csv->row);
	return 1;
}

int at_csv_next(struct at_csv *csv, struct at_error *err)
{
	while (*csv->next) {
		const char *problem = read_row(csv);

		if (problem)
			return at_csv_fail(csv, err, "%s", problem);
		pick_values(csv);
		if (!holds_no_data(csv))
			return check_row(csv, err);
	}
	return at_csv_check_marks(csv, err);
}
