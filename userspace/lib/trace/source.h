/* SPDX-License-Identifier: GPL-2.0 */
/* The files that make up a trace: a recording's older parts, then the file that was named. */
#ifndef AT_SOURCE_H
#define AT_SOURCE_H

#include "parts.h"
#include "unpack.h"

struct at_source {
	struct at_parts parts;
	size_t next; /* the number of files that have been begun */
	struct at_unpacker *present;
	struct at_unpacker *named; /* opened first, as the agent may rotate it meanwhile */
	size_t present_size, named_size;
	bool is_pipe; /* so it cannot be read again */
};

/* @path must outlive it. Call at_source_close() afterwards, whatever these return. */
int at_source_open_recording(struct at_source *source, const char *path, struct at_error *err);
int at_source_open_file(struct at_source *source, const char *path, size_t limit,
			struct at_error *err);
void at_source_close(struct at_source *source);

/* Returns 1 with the next file in @bytes, 0 at the end, or an error. */
int at_source_next(struct at_source *source, struct at_bytes *bytes, struct at_error *err);

/* The share that has been read, or NAN for a pipe. */
double at_source_progress(const struct at_source *source);

#endif
