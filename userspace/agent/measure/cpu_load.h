/* SPDX-License-Identifier: GPL-2.0 */
/*
 * How busy each CPU is, and how much of that is foreign: the work of login sessions, kernel threads,
 * interrupts and whatever else no plan accounts for.
 */
#ifndef AT_CPU_LOAD_H
#define AT_CPU_LOAD_H

#include "workloads.h"

struct at_cpu_sample {
	bool online;
	uint64_t idle_ticks;
	double busy; /* from 0 to 1 */
	double foreign; /* in this period alone */
};

/* Start it zeroed. Both arrays go by the operating system's CPU number. */
struct at_cpu_load {
	struct at_cpu_sample *samples;
	double *foreign; /* the load that stays, in steps of a quarter */
	size_t count;
};

/* Ends a period of @seconds, after at_outcomes_measure(). With 0, it only starts one. */
int at_cpu_load_measure(struct at_cpu_load *load, const struct at_workloads *workloads,
			double seconds, struct at_error *err);
void at_cpu_load_free(struct at_cpu_load *load);

/* How many of @cpus were idle over the last period, on average. */
double at_cpu_load_idle(const struct at_cpu_load *load, hwloc_const_bitmap_t cpus);

#endif
