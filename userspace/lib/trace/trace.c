// SPDX-License-Identifier: GPL-2.0
#include "trace.h"

#include <math.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#define FIRST_SHEET_DAY 36526 /* 2000 and 2100, as spreadsheets count days */
#define LAST_SHEET_DAY 73051
#define LONGEST_SHEET_STEP 0.05 /* days; a little over an hour */

#define fail_at(trace, where, err, fmt, ...) \
	at_fail(err, EINVAL, "%s:%u: " fmt, (trace)->file, (where)->line, ##__VA_ARGS__)

static int compare_samples(const void *left, const void *right)
{
	const struct at_sample *a = left, *b = right;

	if (a->time != b->time)
		return a->time < b->time ? -1 : 1;
	if (a->workload != b->workload)
		return a->workload < b->workload ? -1 : 1;
	return (a->line > b->line) - (a->line < b->line);
}

static bool times_ascend(const struct at_trace *trace)
{
	for (size_t i = 1; i < trace->nr_samples; i++)
		if (trace->samples[i].time < trace->samples[i - 1].time)
			return false;
	return true;
}

/* A recording is in order already, or all but within its ticks. */
static void sort_samples(struct at_trace *trace)
{
	struct at_sample *const end = trace->samples + trace->nr_samples;

	if (!times_ascend(trace)) {
		qsort(trace->samples, trace->nr_samples, sizeof(*end), compare_samples);
		return;
	}
	for (struct at_sample *first = trace->samples, *next; first < end; first = next) {
		bool sorted = true;

		for (next = first + 1; next < end && next->time == first->time; next++)
			sorted &= next->workload > next[-1].workload;
		if (!sorted)
			qsort(first, next - first, sizeof(*end), compare_samples);
	}
}

/* Two rows for one workload and time might be meant as a sum, a correction or two workloads. */
static int refuse_duplicates(const struct at_trace *trace, struct at_error *err)
{
	for (size_t i = 1; i < trace->nr_samples; i++) {
		const struct at_sample *sample = &trace->samples[i], *before = sample - 1;

		if (sample->time == before->time && sample->workload == before->workload)
			return fail_at(
				trace, sample, err,
				"a duplicate of line %u, for workload '%.200s'%s; keep one of them",
				before->line, at_trace_name(trace, sample),
				trace->reader.kind == AT_TRACE_TIMED ? " at the same time" : "");
	}
	return 0;
}

/* A spreadsheet's last row of sums would double the demand. */
static int refuse_total(const struct at_trace *trace, struct at_error *err)
{
	const struct at_sample *last;
	const char *name;
	double sum = 0;

	if (trace->nr_samples < 3)
		return 0;
	last = &trace->samples[trace->nr_samples - 1];
	name = at_trace_name(trace, last);
	for (const struct at_sample *sample = trace->samples; sample < last; sample++)
		sum += sample->cpus;
	if ((!strcasestr(name, "total") && strcasecmp(name, "sum")) ||
	    fabs(sum - last->cpus) > sum / 100)
		return 0;
	return fail_at(
		trace, last, err,
		"'%.60s' is the sum of the rows above; delete it, or move it up if it is a workload",
		name);
}

/* A spreadsheet saves an unformatted date as a count of days, such as 45352.4167. */
static int refuse_sheet_days(const struct at_trace *trace, struct at_error *err)
{
	const struct at_sample *first = &trace->first,
			       *last = &trace->samples[trace->nr_samples - 1];
	double steps =
		(double)(trace->nr_dropped + trace->nr_samples) / at_trace_workloads(trace) - 1;

	if (first->time < FIRST_SHEET_DAY || last->time > LAST_SHEET_DAY ||
	    last->time - first->time >= steps * LONGEST_SHEET_STEP)
		return 0;
	return fail_at(
		trace, first, err,
		"time %.4f looks like a spreadsheet's count of days; write ISO dates, or seconds from 0",
		first->time);
}

static int check_whole(const struct at_trace *trace, struct at_error *err)
{
	if (trace->reader.kind == AT_TRACE_DEMAND)
		return refuse_total(trace, err);
	if (!trace->nr_samples)
		return fail_at(trace, &trace->reader.csv, err, "no samples follow the header");
	return refuse_sheet_days(trace, err);
}

static void link_samples(struct at_trace *trace)
{
	unsigned int *next = at_calloc(at_trace_workloads(trace), sizeof(*next));

	for (size_t i = trace->nr_samples; i--;) {
		struct at_sample *sample = &trace->samples[i];

		sample->next = next[sample->workload];
		next[sample->workload] = i;
	}
	free(next);
}

/* Returns 1 with the next @sample, 0 after the last file, or an error. */
static int read_sample(struct at_trace *trace, struct at_sample *sample, struct at_error *err)
{
	int ret = trace->file ? at_reader_next(&trace->reader, sample, err) : 0;
	struct at_bytes bytes;

	while (!ret && (ret = at_source_next(&trace->source, &bytes, err)) > 0) {
		trace->file = bytes.name;
		ret = at_reader_open(&trace->reader, bytes, err) ?:
			      at_reader_next(&trace->reader, sample, err);
	}
	return ret;
}

static int read_up_to(struct at_trace *trace, size_t count, struct at_error *err)
{
	while (trace->nr_samples < count && !trace->complete) {
		int ret;

		if (trace->nr_samples == trace->capacity)
			trace->samples =
				at_grow(trace->samples, trace->capacity++, sizeof(*trace->samples));
		ret = read_sample(trace, &trace->samples[trace->nr_samples], err);
		if (ret < 0)
			return ret;
		trace->nr_samples += ret;
		trace->complete = !ret;
	}
	return 0;
}

static int fill(struct at_trace *trace, double not_before, struct at_error *err)
{
	int ret = read_up_to(trace, trace->window, err);

	/* A pipe cannot be read again if it turns out too far out of order, so take no chance. */
	if (!ret && !trace->nr_dropped && trace->source.is_pipe && !times_ascend(trace))
		ret = read_up_to(trace, SIZE_MAX, err);
	if (ret || !trace->nr_samples)
		return ret ?: check_whole(trace, err);
	sort_samples(trace);
	if (trace->samples[0].time < not_before)
		return at_fail(
			err, AT_TRACE_DISORDER,
			"%s: a row on line %u is far out of order; sort the rows by time, or name a file in place of a pipe",
			trace->file, trace->samples[0].line);
	if (!trace->nr_dropped)
		trace->first = trace->samples[0];
	link_samples(trace);
	return refuse_duplicates(trace, err) ?: trace->complete ? check_whole(trace, err) : 0;
}

int at_trace_open(struct at_trace *trace, const char *path, enum at_trace_kind kind,
		  const struct at_topology *topo, size_t window, struct at_error *err)
{
	int ret;

	*trace = (struct at_trace){ .window = window };
	at_reader_init(&trace->reader, kind, topo);
	if (kind == AT_TRACE_TIMED)
		ret = at_source_open_recording(&trace->source, path, err);
	else
		ret = at_source_open_file(&trace->source, path, AT_DEMAND_FILE_LIMIT, err);
	return ret ?: fill(trace, -INFINITY, err);
}

int at_trace_advance(struct at_trace *trace, size_t count, struct at_error *err)
{
	const double reached = trace->samples[count - 1].time;

	trace->nr_dropped += count;
	trace->nr_samples -= count;
	memmove(trace->samples, trace->samples + count,
		trace->nr_samples * sizeof(*trace->samples));
	return fill(trace, reached, err);
}

void at_trace_release(struct at_trace *trace)
{
	at_reader_release(&trace->reader);
	at_source_close(&trace->source);
	free(trace->samples);
	*trace = (struct at_trace){};
}
