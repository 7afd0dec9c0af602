// SPDX-License-Identifier: GPL-2.0
#include "reader.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "csv_value.h"
#include "lib/base/escape.h"
#include "lib/base/text.h"

#define MAX_SECONDS 1e11 /* the year 5138, or 1973 in milliseconds */

static const char *const form_names[] = {
	[AT_TIME_SECONDS] = "in seconds",
	[AT_TIME_LOCAL] = "a date without a time zone",
	[AT_TIME_ZONED] = "a date with a time zone",
};

void at_reader_init(struct at_reader *reader, enum at_trace_kind kind,
		    const struct at_topology *topo)
{
	*reader = (struct at_reader){ .kind = kind, .facts.topology = topo };
}

void at_reader_release(struct at_reader *reader)
{
	for (unsigned int i = 0; i < reader->spellings.count; i++)
		free(reader->workloads[i].name);
	free(reader->workloads);
	at_names_free(&reader->spellings);
	at_fact_table_free(&reader->facts);
	at_csv_close(&reader->csv);
}

int at_reader_open(struct at_reader *reader, struct at_bytes bytes, struct at_error *err)
{
	const struct at_csv_columns columns = {
		.titles = at_column_titles,
		.first = reader->kind == AT_TRACE_TIMED ? AT_COLUMN_TIME : AT_COLUMN_WORKLOAD,
		.optional = AT_COLUMN_GROUP,
		.end = AT_NR_COLUMNS,
	};

	at_csv_close(&reader->csv);
	reader->last_time[0] = '\0';
	return at_csv_open(&reader->csv, bytes, columns, err);
}

/* The agent escapes what is not ASCII, so raw bytes that are not UTF-8 came from a spreadsheet. */
static char *decode_name(struct at_reader *reader, const char *text)
{
	char *checked = at_escape_invalid(text), *name;

	if (strcmp(checked, text)) {
		free(checked);
		checked = at_text_from_legacy(text);
		reader->legacy_line = reader->legacy_line ?: reader->csv.line;
	}
	name = at_unescape(checked);
	free(checked);
	return name;
}

static unsigned int find_workload(struct at_reader *reader, const char *text)
{
	const unsigned int count = reader->spellings.count;
	unsigned int found = count ? reader->workloads[reader->last.workload].follower : 0;

	if (count && !strcmp(text, reader->spellings.texts[found]))
		return found;
	found = at_names_find(&reader->spellings, text);
	if (found == count) {
		reader->workloads = at_grow(reader->workloads, count, sizeof(*reader->workloads));
		reader->workloads[count] =
			(struct at_reader_workload){ .name = decode_name(reader, text) };
	}
	reader->workloads[reader->last.workload].follower = found;
	return found;
}

static int read_seconds(struct at_csv *csv, double *time, struct at_error *err)
{
	const char *text = csv->values[AT_COLUMN_TIME];
	int ret;

	if (strpbrk(text, "/:") || strchr(text, '-') != strrchr(text, '-'))
		return at_csv_fail(
			csv, err,
			"time '%.60s' is neither seconds nor an ISO date such as 2024-01-31T13:05:00Z",
			text);
	ret = at_csv_number(csv, AT_COLUMN_TIME, INFINITY, time, err);
	if (!ret && *time > MAX_SECONDS)
		return at_csv_fail(
			csv, err,
			"time '%.60s' is too large for seconds; divide milliseconds by 1000", text);
	return ret;
}

static int read_time(struct at_reader *reader, double *time, struct at_error *err)
{
	struct at_csv *csv = &reader->csv;
	const char *text = csv->values[AT_COLUMN_TIME];
	enum at_time_form form = AT_TIME_SECONDS;
	bool zoned;
	int ret = 0;

	if (strpbrk(text, "-/T") && at_iso_time(text, time, &zoned))
		form = zoned ? AT_TIME_ZONED : AT_TIME_LOCAL;
	else
		ret = read_seconds(csv, time, err);
	if (!ret && reader->form && reader->form != form)
		return at_csv_fail(csv, err,
				   "time '%.60s' is %s, but the first is %s; use one form", text,
				   form_names[form], form_names[reader->form]);
	reader->form = form;
	snprintf(reader->last_time, sizeof(reader->last_time), "%s",
		 strlen(text) < sizeof(reader->last_time) ? text : "");
	return ret;
}

int at_reader_next(struct at_reader *reader, struct at_sample *sample, struct at_error *err)
{
	struct at_csv *csv = &reader->csv;
	int ret = at_csv_next(csv, err);

	if (ret <= 0)
		return ret ?: at_csv_check_marks(csv, err);
	*sample = (struct at_sample){ .time = reader->last.time, .line = csv->line };
	if (reader->kind == AT_TRACE_TIMED &&
	    strcmp(csv->values[AT_COLUMN_TIME], reader->last_time) &&
	    read_time(reader, &sample->time, err))
		return -EINVAL;
	if (at_csv_number(csv, AT_COLUMN_CPUS, AT_MOST_CPUS, &sample->cpus, err))
		return -EINVAL;
	sample->workload = find_workload(reader, csv->values[AT_COLUMN_WORKLOAD]);
	ret = at_fact_table_read(&reader->facts, csv, &reader->workloads[sample->workload].facts,
				 err);
	sample->facts = reader->workloads[sample->workload].facts;
	reader->last = *sample;
	return ret ?: 1;
}
