// SPDX-License-Identifier: GPL-2.0
/* A file is refused with its name, or gives sound samples. Any name survives a recording. */
#include <math.h>

#include "fuzz.h"
#include "lib/trace/record.h"
#include "lib/trace/trace.h"

static void check_file(const char *text, enum at_trace_kind kind)
{
	struct at_error err = { "" };
	struct at_trace trace;

	if (at_trace_parse("f", text, kind, &trace, &err)) {
		assert(!strncmp(err.message, "f:", 2));
		return;
	}
	for (size_t i = 0; i < trace.nr_samples; i++) {
		const struct at_sample *sample = &trace.samples[i];

		assert(isfinite(sample->cpus) && sample->cpus >= 0 && isfinite(sample->time));
		assert(sample->workload < trace.nr_workloads && *trace.names[sample->workload]);
		assert(!i || sample[-1].time <= sample->time);
	}
	at_trace_release(&trace);
}

static void check_name(const char *name)
{
	struct at_trace trace;
	struct at_error err;
	size_t size;
	char *text;
	FILE *file = at_must(open_memstream(&text, &size));
	int ret;

	at_record_header(file);
	at_record_sample(file, 1, name, 1);
	fclose(file);
	ret = at_trace_parse("f", text, AT_TRACE_TIMED, &trace, &err);
	assert(!ret && trace.nr_samples == 1 && !strcmp(trace.names[0], name));
	at_trace_release(&trace);
	free(text);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	char *name = at_must(strndup((const char *)data, size)), *text;
	struct at_error err;

	if (*name)
		check_name(name);
	free(name);
	if (at_text_decode("f", data, size, &text, &err))
		return 0;
	check_file(text, AT_TRACE_TIMED);
	check_file(text, AT_TRACE_DEMAND);
	free(text);
	return 0;
}
