// SPDX-License-Identifier: GPL-2.0
#include "csv_value.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <time.h>

#include "lib/base/text.h"

#define DIGITS "0123456789"

/* "1,234" and "12.500", but not "0.125", "1.25" or "1234.567". */
static bool could_be_grouped(const char *text, const char *mark)
{
	text += *text == '+' || *text == '-';
	return *text != '0' && mark > text && mark - text <= 3 && strlen(mark + 1) == 3 &&
	       strspn(mark + 1, DIGITS) == 3;
}

static void note_mark(struct at_csv *csv, const char *text, const char *mark)
{
	struct at_csv_mark *seen = *mark == '.' ? &csv->point : &csv->comma;

	if (!could_be_grouped(text, mark)) {
		seen->proven = true;
	} else if (!seen->doubt_line) {
		seen->doubt_line = csv->line;
		snprintf(seen->doubt, sizeof(seen->doubt), "%s", text);
	}
}

int at_csv_number(struct at_csv *csv, unsigned int column, double max, double *number,
		  struct at_error *err)
{
	const char *title = csv->columns.titles[column], *text, *mark;

	if (!csv->values[column])
		return 0;
	text = at_text_trim(csv->values[column]);
	mark = strpbrk(text, ".,");
	if (!at_text_decimal(text, number))
		return at_csv_fail(
			csv, err,
			"%s '%.60s' is not a number; write it like 1.5, without a unit or grouping",
			title, text);
	if (*number < 0)
		return at_csv_fail(csv, err, "%s '%.60s' is negative; it must be 0 or more", title,
				   text);
	if (*number > max)
		return at_csv_fail(csv, err, "%s '%.60s' is too large; the most is %.0f", title,
				   text, max);
	if (mark)
		note_mark(csv, text, mark);
	*number += 0.0; /* turns -0 into 0 */
	return 0;
}

static int check_mark(struct at_csv *csv, const struct at_csv_mark *mark,
		      const struct at_csv_mark *other, bool customary, struct at_error *err)
{
	const char *fraction;

	if (!mark->doubt_line || (!other->proven && (mark->proven || customary)))
		return 0;
	csv->line = mark->doubt_line;
	fraction = strpbrk(mark->doubt, ".,") + 1;
	return at_csv_fail(
		csv, err,
		"'%s' is ambiguous: write %.*s%s if it is whole, or %s0 if it is a fraction",
		mark->doubt, (int)(fraction - 1 - mark->doubt), mark->doubt, fraction, mark->doubt);
}

/* Spreadsheets separate with semicolons where the decimal mark is a comma. */
int at_csv_check_marks(struct at_csv *csv, struct at_error *err)
{
	bool comma_is_customary = csv->fields.next.separator == ';';

	return check_mark(csv, &csv->point, &csv->comma, !comma_is_customary, err) ?:
		       check_mark(csv, &csv->comma, &csv->point, comma_is_customary, err);
}

int at_csv_flag(const struct at_csv *csv, unsigned int column, bool *flag, struct at_error *err)
{
	static const char *const words[] = { "no", "yes", "false", "true", "0", "1" };
	const char *text = csv->values[column] ?: words[0];

	for (size_t i = 0; i < ARRAY_SIZE(words); i++) {
		*flag = i % 2;
		if (!strcasecmp(text, words[i]))
			return 0;
	}
	return at_csv_fail(csv, err, "%s '%.60s' is neither yes nor no",
			   csv->columns.titles[column], text);
}

static const char *read_date_and_time(const char *text, struct tm *tm)
{
	static const char *const formats[] = {
		"%Y-%m-%dT%H:%M:%S", "%Y-%m-%d %H:%M:%S", "%Y/%m/%d %H:%M:%S", "%Y%m%dT%H%M%S",
		"%Y-%m-%dT%H:%M",    "%Y-%m-%d %H:%M",	  "%Y/%m/%d %H:%M",    "%Y-%m-%d",
	};
	const char *rest = NULL;

	/* The year comes first and in full, or day and month could be either way round. */
	if (strspn(text, DIGITS) < 4)
		return NULL;
	for (size_t i = 0; !rest && i < ARRAY_SIZE(formats); i++) {
		*tm = (struct tm){};
		rest = strptime(text, formats[i], tm);
	}
	return rest;
}

static double read_fraction(const char **text)
{
	double fraction = 0, place = 1;

	if ((**text != '.' && **text != ',') || !isdigit((unsigned char)(*text)[1]))
		return 0;
	while (isdigit((unsigned char)*++*text)) {
		place /= 10;
		fraction += (**text - '0') * place;
	}
	return fraction;
}

bool at_iso_time(const char *text, double *seconds, bool *zoned)
{
	struct tm tm, zone = {};
	const char *rest = read_date_and_time(text, &tm);
	int day;

	if (!rest)
		return false;
	day = tm.tm_mday;
	*seconds = (double)timegm(&tm) + read_fraction(&rest);
	rest += strspn(rest, " ");
	*zoned = *rest;
	if (*rest && strcmp(rest, "UTC")) {
		rest = strptime(rest, "%z", &zone);
		if (!rest || *rest)
			return false;
	}
	*seconds -= (double)zone.tm_gmtoff;
	/* timegm() turns 30 February into a day in March. */
	return tm.tm_mday == day;
}
