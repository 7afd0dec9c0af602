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
 * Time is kept to the millisecond, and use to five decimals. Names are written escaped, so that the
 * file is safe to print, and are read back as they were.
 */
void at_record_rows(FILE *file, const struct at_record_tick *tick);

#endif
