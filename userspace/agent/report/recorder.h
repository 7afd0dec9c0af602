/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Appends the agent's samples to a trace, which stays readable by `atctl replay` at all times. When
 * the file is full it becomes a compressed part of the recording, and a new one is begun.
 */
#ifndef AT_RECORDER_H
#define AT_RECORDER_H

#include "lib/trace/record.h"

struct at_recorder {
	/* Set these before opening; 0 gives the default. */
	unsigned int keep_days; /* of the parts */
	size_t part_size; /* before compression */

	const char *path; /* NULL when not recording */
	char *file; /* @path without links if it is a regular file, which is rotated; else NULL */
	int fd; /* negative while there is no file, as on a full disk */
	bool has_header;
	double expired; /* when old parts were last removed */
};

/* Creates the trace, or continues it. A file that holds something else is refused. */
int at_recorder_open(struct at_recorder *recorder, const char *path, struct at_error *err);
void at_recorder_close(struct at_recorder *recorder);

/* Writes the rows of @tick, all or none. A failure does not stop later calls from working. */
int at_recorder_append(struct at_recorder *recorder, const struct at_record_tick *tick,
		       struct at_error *err);

#endif
