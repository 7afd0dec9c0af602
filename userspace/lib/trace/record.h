/* SPDX-License-Identifier: GPL-2.0 */
/* Writes the traces that `atctl replay` reads. Failures show on the stream, so check fflush(). */
#ifndef AT_RECORD_H
#define AT_RECORD_H

#include <stdio.h>

#include "lib/plan/plan.h"

struct at_record_tick {
	double time; /* seconds since 1970 */
	/* The workloads, less their demand, mask and history; the foreign load; the exclusive CPUs. */
	const struct at_plan_input *facts;
	const double *use; /* CPUs, for each workload; negative if it has no sample */
};

void at_record_header(FILE *file);

/*
 * @time is in seconds, and is kept to the millisecond; @cpus is kept to five decimals. @name is
 * raw. It is written escaped, so that the file is safe to print, and is read back as it was.
 */
void at_record_sample(FILE *file, double time, const char *name, double cpus);

#endif
