// SPDX-License-Identifier: GPL-2.0
#include "trace.h"

#include <math.h>
#include <search.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "csv.h"
#include "lib/base/escape.h"

#define FIRST_SHEET_DAY 36526 /* 2000 and 2100, as spreadsheets count days */
#define LAST_SHEET_DAY 73051
#define LONGEST_SHEET_STEP 0.05 /* days; a little over an hour */
#define MAX_CPUS 1e6
#define MAX_SECONDS 1e11 /* the year 5138, or 1973 in milliseconds */

/* A demand file lacks the first, so its columns count from one less. */
static const char *const columns[] = { "time", "workload", "cpus", NULL };

enum column {
	COLUMN_TIME,
	COLUMN_WORKLOAD,
	COLUMN_CPUS
};

enum time_form {
	TIME_UNSEEN,
	TIME_SECONDS,
	TIME_LOCAL,
	TIME_ZONED
};

static const char *const form_names[] = {
	[TIME_SECONDS] = "in seconds",
	[TIME_LOCAL] = "a date without a time zone",
	[TIME_ZONED] = "a date with a time zone",
};

/* A name as the file spells it. */
struct spelling {
	const char *text;
	unsigned int workload;
	char storage[];
};

struct reader {
	struct at_csv csv;
	struct at_trace *trace;
	enum time_form form;
	void *spellings; /* a tsearch() tree */
};

static int compare_spellings(const void *a, const void *b)
{
	return strcmp(((const struct spelling *)a)->text, ((const struct spelling *)b)->text);
}

/* Doubles an array whenever its @count reaches a power of two. */
static void *with_room(void *array, size_t count, size_t size)
{
	return count & (count - 1) ? array : at_must(reallocarray(array, count * 2 ?: 1, size));
}

/* The agent escapes what is not ASCII, so raw bytes that are not UTF-8 came from a spreadsheet. */
static char *decode_name(struct reader *reader, const char *text)
{
	char *checked = at_escape_invalid(text), *name;

	if (strcmp(checked, text)) {
		free(checked);
		checked = at_text_from_legacy(text);
		reader->trace->legacy_line = reader->trace->legacy_line ?: reader->csv.line;
	}
	name = at_unescape(checked);
	free(checked);
	return name;
}

static unsigned int find_workload(struct reader *reader, const char *text)
{
	struct spelling key = { .text = text }, *new;
	struct spelling **known = tfind(&key, &reader->spellings, compare_spellings);
	struct at_trace *trace = reader->trace;

	if (known)
		return (*known)->workload;
	new = at_calloc(1, sizeof(*new) + strlen(text) + 1);
	new->text = memcpy(new->storage, text, strlen(text) + 1);
	new->workload = trace->nr_workloads;
	at_must(tsearch(new, &reader->spellings, compare_spellings));
	trace->names = with_room(trace->names, trace->nr_workloads, sizeof(*trace->names));
	trace->names[trace->nr_workloads] = decode_name(reader, text);
	return trace->nr_workloads++;
}

static int read_seconds(struct at_csv *csv, double *time, struct at_error *err)
{
	const char *text = csv->values[COLUMN_TIME];
	int ret;

	if (strpbrk(text, "/:") || strchr(text, '-') != strrchr(text, '-'))
		return at_csv_fail(
			csv, err,
			"time '%.60s' is neither seconds nor an ISO date such as 2024-01-31T13:05:00Z",
			text);
	ret = at_csv_number(csv, COLUMN_TIME, INFINITY, time, err);
	if (!ret && *time > MAX_SECONDS)
		return at_csv_fail(
			csv, err,
			"time '%.60s' is too large for seconds; divide milliseconds by 1000", text);
	return ret;
}

static int read_time(struct reader *reader, double *time, struct at_error *err)
{
	struct at_csv *csv = &reader->csv;
	const char *text = csv->values[COLUMN_TIME];
	enum time_form form = TIME_SECONDS;
	bool zoned;
	int ret = 0;

	if (strpbrk(text, "-/T") && at_iso_time(text, time, &zoned))
		form = zoned ? TIME_ZONED : TIME_LOCAL;
	else
		ret = read_seconds(csv, time, err);
	if (!ret && reader->form && reader->form != form)
		return at_csv_fail(csv, err,
				   "time '%.60s' is %s, but the first is %s; use one form", text,
				   form_names[form], form_names[reader->form]);
	reader->form = form;
	return ret;
}

static int read_sample(struct reader *reader, enum at_trace_kind kind, struct at_error *err)
{
	struct at_sample sample = { .line = reader->csv.line };
	struct at_trace *trace = reader->trace;
	unsigned int shift = kind == AT_TRACE_DEMAND;
	int ret = kind == AT_TRACE_TIMED ? read_time(reader, &sample.time, err) : 0;

	ret = ret ?: at_csv_number(&reader->csv, COLUMN_CPUS - shift, MAX_CPUS, &sample.cpus, err);
	if (ret)
		return ret;
	sample.workload = find_workload(reader, reader->csv.values[COLUMN_WORKLOAD - shift]);
	trace->samples = with_room(trace->samples, trace->nr_samples, sizeof(sample));
	trace->samples[trace->nr_samples++] = sample;
	return 0;
}

static int compare_samples(const void *left, const void *right)
{
	const struct at_sample *a = left, *b = right;

	if (a->time != b->time)
		return a->time < b->time ? -1 : 1;
	if (a->workload != b->workload)
		return a->workload < b->workload ? -1 : 1;
	return (a->line > b->line) - (a->line < b->line);
}

/* Two rows for one workload and time might be meant as a sum, a correction or two workloads. */
static int sort_samples(struct reader *reader, enum at_trace_kind kind, struct at_error *err)
{
	struct at_trace *trace = reader->trace;

	if (!trace->nr_samples)
		return kind == AT_TRACE_DEMAND ?
			       0 :
			       at_csv_fail(&reader->csv, err, "no samples follow the header");
	qsort(trace->samples, trace->nr_samples, sizeof(*trace->samples), compare_samples);
	for (size_t i = 1; i < trace->nr_samples; i++) {
		const struct at_sample *sample = &trace->samples[i], *before = sample - 1;

		reader->csv.line = sample->line;
		if (sample->time == before->time && sample->workload == before->workload)
			return at_csv_fail(
				&reader->csv, err,
				"a duplicate of line %u, for workload '%.200s'%s; keep one of them",
				before->line, trace->names[sample->workload],
				kind == AT_TRACE_TIMED ? " at the same time" : "");
	}
	return 0;
}

/* A spreadsheet's last row of sums would double the demand. */
static int refuse_total(struct reader *reader, struct at_error *err)
{
	const struct at_trace *trace = reader->trace;
	const struct at_sample *last;
	double sum = 0;

	if (trace->nr_samples < 3)
		return 0;
	last = &trace->samples[trace->nr_samples - 1];
	for (const struct at_sample *sample = trace->samples; sample < last; sample++)
		sum += sample->cpus;
	if ((!strcasestr(trace->names[last->workload], "total") &&
	     strcasecmp(trace->names[last->workload], "sum")) ||
	    fabs(sum - last->cpus) > sum / 100)
		return 0;
	reader->csv.line = last->line;
	return at_csv_fail(
		&reader->csv, err,
		"'%.60s' is the sum of the rows above; delete it, or move it up if it is a workload",
		trace->names[last->workload]);
}

/* A spreadsheet saves an unformatted date as a count of days, such as 45352.4167. */
static int refuse_sheet_days(struct reader *reader, struct at_error *err)
{
	const struct at_trace *trace = reader->trace;
	const struct at_sample *first = trace->samples, *last = first + trace->nr_samples - 1;
	double steps = (double)trace->nr_samples / trace->nr_workloads - 1;

	if (first->time < FIRST_SHEET_DAY || last->time > LAST_SHEET_DAY ||
	    last->time - first->time >= steps * LONGEST_SHEET_STEP)
		return 0;
	reader->csv.line = first->line;
	return at_csv_fail(
		&reader->csv, err,
		"time %.4f looks like a spreadsheet's count of days; write ISO dates, or seconds from 0",
		first->time);
}

int at_trace_parse(const char *file, const char *text, enum at_trace_kind kind,
		   struct at_trace *trace, struct at_error *err)
{
	struct reader reader = { .trace = trace };
	int ret = at_csv_open(&reader.csv, file, text, columns + (kind == AT_TRACE_DEMAND), err);

	*trace = (struct at_trace){};
	while (!ret && (ret = at_csv_next(&reader.csv, err)) > 0)
		ret = read_sample(&reader, kind, err);
	ret = ret ?: sort_samples(&reader, kind, err);
	if (!ret)
		ret = kind == AT_TRACE_DEMAND ? refuse_total(&reader, err) :
						refuse_sheet_days(&reader, err);
	tdestroy(reader.spellings, free);
	at_csv_close(&reader.csv);
	if (ret)
		at_trace_release(trace);
	return ret;
}

int at_trace_read(const char *path, enum at_trace_kind kind, struct at_trace *trace,
		  struct at_error *err)
{
	size_t limit = kind == AT_TRACE_TIMED ? AT_TEXT_LIMIT : AT_DEMAND_FILE_LIMIT;
	char *text;
	int ret = at_text_read(path, limit, &text, err);

	if (ret)
		return ret;
	ret = at_trace_parse(path, text, kind, trace, err);
	free(text);
	return ret;
}

void at_trace_release(struct at_trace *trace)
{
	for (unsigned int i = 0; i < trace->nr_workloads; i++)
		free(trace->names[i]);
	free(trace->names);
	free(trace->samples);
	*trace = (struct at_trace){};
}
