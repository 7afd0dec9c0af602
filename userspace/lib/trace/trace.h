/* SPDX-License-Identifier: GPL-2.0 */
/* Users' traces (time,workload,cpus) and demand files (workload,cpus). */
#ifndef AT_TRACE_H
#define AT_TRACE_H

#include "lib/base/text.h"

#define AT_DEMAND_FILE_LIMIT (16 * AT_MIB)

enum at_trace_kind {
	AT_TRACE_TIMED,
	AT_TRACE_DEMAND, /* one sample for each workload, at time 0 */
};

struct at_sample {
	double time; /* seconds */
	double cpus;
	unsigned int workload; /* index into at_trace.names */
	unsigned int line;
};

struct at_trace {
	char **names; /* raw, in order of first appearance */
	unsigned int nr_workloads;
	struct at_sample *samples; /* by time, then by workload; no two alike in both */
	size_t nr_samples;
	unsigned int legacy_line; /* the first with a name taken as Windows-1252, or 0 */
};

/* A trace must have a sample, but a demand file may be empty. On failure nothing is held. */
int at_trace_read(const char *path, enum at_trace_kind kind, struct at_trace *trace,
		  struct at_error *err);

/* The same from @text, as at_text_decode() gives it. */
int at_trace_parse(const char *file, const char *text, enum at_trace_kind kind,
		   struct at_trace *trace, struct at_error *err);

void at_trace_release(struct at_trace *trace);

#endif
