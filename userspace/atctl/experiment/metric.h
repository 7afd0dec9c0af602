/* SPDX-License-Identifier: GPL-2.0 */
/* The user's own number: a shell command that is run at both ends of each measured span. */
#ifndef ATCTL_EXPERIMENT_METRIC_H
#define ATCTL_EXPERIMENT_METRIC_H

#include "lib/base/error.h"
#include "stats.h"

enum metric_kind {
	METRIC_AUTO,
	METRIC_COUNTER, /* a running total, judged by its rate */
	METRIC_GAUGE, /* judged by its value at the end of each span */
};

struct metric_reading {
	double value; /* NAN if the command failed */
	double seconds;
};

struct metric_span {
	struct metric_reading first, last;
	bool steering;
};

/*
 * Runs @command, which must print one number and succeed within @timeout seconds. -EINTR as soon as
 * @cancel_fd is readable. Whatever the command left running is killed.
 */
int metric_read(const char *command, double timeout, int cancel_fd, struct metric_reading *reading,
		struct at_error *err);

/* A counter if the readings of @spans, which are in order of time, rise and never fall. */
enum metric_kind metric_guess_kind(const struct metric_span *spans, size_t count);

/* Fills in a pair for every two spans. A span in which a counter fell, on a restart, is NAN. */
void metric_pairs(const struct metric_span *spans, size_t count, enum metric_kind kind,
		  struct pair *pairs);

#endif
