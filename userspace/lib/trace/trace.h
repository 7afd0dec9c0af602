/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Users' traces (time,workload,cpus) and demand files (workload,cpus), in order of time. Only a
 * window of the samples is in memory at once.
 */
#ifndef AT_TRACE_H
#define AT_TRACE_H

#include <stdint.h>

#include "reader.h"
#include "source.h"

#define AT_DEMAND_FILE_LIMIT (16 * AT_MIB)
#define AT_TRACE_WINDOW ((size_t)1 << 20) /* samples */
#define AT_TRACE_WHOLE SIZE_MAX
#define AT_TRACE_DISORDER ESPIPE

struct at_trace {
	struct at_sample *samples; /* by time, then by workload; no two alike in both */
	size_t nr_samples;
	size_t nr_dropped; /* that came before them */
	bool complete; /* none come after them */
	struct at_sample first;

	struct at_source source;
	struct at_reader reader;
	const char *file; /* being read */
	size_t window, capacity;
};

/*
 * Reads the first @window samples. A trace must have one, but a demand file may be empty. @path and
 * @topo must outlive @trace. Call at_trace_release() afterwards, whatever this returns.
 */
int at_trace_open(struct at_trace *trace, const char *path, enum at_trace_kind kind,
		  const struct at_topology *topo, size_t window, struct at_error *err);
void at_trace_release(struct at_trace *trace);

/*
 * Drops the first @count samples, at least one, and fills the window again. -AT_TRACE_DISORDER if a
 * new one belongs before those: such a trace has to be opened whole.
 */
int at_trace_advance(struct at_trace *trace, size_t count, struct at_error *err);

/* The number of names so far, those of foreign rows included. */
static inline unsigned int at_trace_workloads(const struct at_trace *trace)
{
	return trace->reader.spellings.count;
}

static inline const char *at_trace_name(const struct at_trace *trace,
					const struct at_sample *sample)
{
	return trace->reader.workloads[sample->workload].name;
}

/* It is good until the trace advances. */
static inline const struct at_row_facts *at_trace_facts(const struct at_trace *trace,
							const struct at_sample *sample)
{
	return &trace->reader.facts.items[sample->facts];
}

#endif
