// SPDX-License-Identifier: GPL-2.0
/* A file is refused with its name, or gives sound samples. Any name survives a recording. */
#include <math.h>
#include <sys/mman.h>
#include <unistd.h>

#include "fuzz.h"
#include "lib/trace/record.h"
#include "lib/trace/trace.h"

/* A trace is read by name, so the bytes go into a file in memory. */
static int open_bytes(const void *bytes, size_t size, enum at_trace_kind kind,
		      struct at_trace *trace, struct at_error *err)
{
	static struct at_topology *topo;
	static char *path;
	static int fd;
	ssize_t written;

	if (!path) {
		fd = memfd_create("trace", 0);
		path = at_format("/dev/fd/%d", fd);
		at_topology_synthetic(&topo, "l3:2 core:2 pu:2", err);
	}
	written = ftruncate(fd, 0) ?: pwrite(fd, bytes, size, 0);
	assert(written == (ssize_t)size);
	return at_trace_open(trace, path, kind, topo, AT_TRACE_WHOLE, err);
}

static void check_file(const uint8_t *data, size_t size, enum at_trace_kind kind)
{
	struct at_error err = { "" };
	struct at_trace trace;
	const int ret = open_bytes(data, size, kind, &trace, &err);

	assert(!ret || !strncmp(err.message, "/dev/fd/", 8));
	for (size_t i = 0; !ret && i < trace.nr_samples; i++) {
		const struct at_sample *sample = &trace.samples[i];

		assert(isfinite(sample->cpus) && sample->cpus >= 0 && isfinite(sample->time));
		assert(*at_trace_name(&trace, sample) &&
		       at_trace_facts(&trace, sample)->workload.threads >= 0);
		assert(!i || sample[-1].time <= sample->time);
	}
	at_trace_release(&trace);
}

static void check_name(const char *name)
{
	const struct at_plan_input facts = { .workloads = &(struct at_workload){ .name = name },
					     .nr_workloads = 1 };
	struct at_trace trace;
	struct at_error err;
	size_t size;
	char *text;
	FILE *file = at_must(open_memstream(&text, &size));
	int ret;

	at_record_header(file);
	at_record_rows(file, &(struct at_record_tick){ 1, &facts, &(double){ 1 } });
	fclose(file);
	ret = open_bytes(text, size, AT_TRACE_TIMED, &trace, &err);
	assert(!ret && trace.nr_samples == 1 &&
	       !strcmp(at_trace_name(&trace, trace.samples), name));
	at_trace_release(&trace);
	free(text);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	char *name = at_must(strndup((const char *)data, size));

	if (*name)
		check_name(name);
	free(name);
	check_file(data, size, AT_TRACE_TIMED);
	check_file(data, size, AT_TRACE_DEMAND);
	return 0;
}
