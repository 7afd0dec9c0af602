/* SPDX-License-Identifier: GPL-2.0 */
/* Appends the agent's samples to a trace, which stays readable by `atctl replay` at all times. */
#ifndef AT_RECORDER_H
#define AT_RECORDER_H

#include <sys/types.h>

#include "lib/trace/record.h"

struct at_recorder {
	const char *path;
	unsigned int keep_days; /* of rotated parts; 0 for a week. Set it before opening. */
	int fd; /* negative when not recording */
	off_t size; /* of the whole rows in a regular file; negative for a pipe or a terminal */
};

/* Creates the trace, or continues it. A file that holds something else is refused. */
int at_recorder_open(struct at_recorder *recorder, const char *path, struct at_error *err);
void at_recorder_close(struct at_recorder *recorder);

/* Writes the rows of @tick, all or none. */
int at_recorder_append(struct at_recorder *recorder, const struct at_record_tick *tick,
		       struct at_error *err);

#endif
