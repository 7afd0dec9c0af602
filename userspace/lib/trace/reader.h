/* SPDX-License-Identifier: GPL-2.0 */
/* Reads the rows of a trace or a demand file as samples, in the order in which they stand. */
#ifndef AT_READER_H
#define AT_READER_H

#include "facts.h"

enum at_trace_kind {
	AT_TRACE_TIMED,
	AT_TRACE_DEMAND, /* one sample for each workload, at time 0 */
};

enum at_time_form {
	AT_TIME_UNSEEN,
	AT_TIME_SECONDS,
	AT_TIME_LOCAL,
	AT_TIME_ZONED,
};

struct at_sample {
	double time; /* seconds */
	double cpus;
	unsigned int workload; /* index into at_reader.workloads */
	unsigned int facts; /* index into at_reader.facts */
	unsigned int line;
	unsigned int next; /* for trace.h: the index of the workload's next sample, or 0 */
};

/* Each tick mostly repeats the last, so what came last time is tried before any search. */
struct at_reader_workload {
	char *name; /* raw */
	unsigned int follower; /* the workload of the row after its last */
	unsigned int facts; /* of its last row */
};

struct at_reader {
	enum at_trace_kind kind;
	struct at_reader_workload *workloads; /* in order of first appearance */
	struct at_names spellings; /* of their names, and their count */
	struct at_fact_table facts;
	unsigned int legacy_line; /* the first with a name taken as Windows-1252, or 0 */

	struct at_csv csv;
	enum at_time_form form;
	struct at_sample last;
	char last_time[40]; /* as it was written */
};

void at_reader_init(struct at_reader *reader, enum at_trace_kind kind,
		    const struct at_topology *topo);
void at_reader_release(struct at_reader *reader);

/* Goes on to a file. The workloads of earlier files keep their numbers. */
int at_reader_open(struct at_reader *reader, struct at_bytes bytes, struct at_error *err);

/* Returns 1 with the next @sample, 0 at the end of the file, or an error. */
int at_reader_next(struct at_reader *reader, struct at_sample *sample, struct at_error *err);

#endif
