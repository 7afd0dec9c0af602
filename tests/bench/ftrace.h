/* SPDX-License-Identifier: GPL-2.0 */
/* Reads the ring-buffer pages that record.c saved. */
#ifndef BENCH_FTRACE_H
#define BENCH_FTRACE_H

#include "analysis.h"

/*
 * Fills in @recording's events from cpuN.raw, for each CPU of its topology, and EVENT.format, all
 * in the working directory. Ends the program if any is unreadable or the kernel dropped events.
 */
void ftrace_load(struct recording *recording);

#endif
