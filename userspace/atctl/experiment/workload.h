/* SPDX-License-Identifier: GPL-2.0 */
/* A cgroup under experiment, and how its figures are measured. */
#ifndef ATCTL_EXPERIMENT_WORKLOAD_H
#define ATCTL_EXPERIMENT_WORKLOAD_H

#include "lib/kernel/entry.h"
#include "perf.h"
#include "stats.h"

enum quantity {
	QUANTITY_IPC,
	QUANTITY_LLC_MPKI,
	QUANTITY_BRANCH_MPKI,
	QUANTITY_MIGRATIONS,
	QUANTITY_PRESSURE,
	QUANTITY_RESIDENCY,
	QUANTITIES
};

/* Running totals; NAN for those that could not be read. */
struct totals {
	double seconds;
	double stalled_seconds; /* "some" of cpu.pressure */
	double inside_ns, outside_ns;
};

struct workload {
	char *path;
	char *directory;
	uint64_t id;
	bool operators; /* its entry is */
	struct counter counters[COUNTER_KINDS];
	struct totals last;
	struct pair *rounds[QUANTITIES];
};

/* Counters that cannot be opened only make their figures unavailable. */
void workload_open(struct workload *workload, const char *mount, const char *path,
		   const struct at_entry *entry, size_t rounds);
void workload_close(struct workload *workload);

/* The figures since the last call, or NAN. @entries is a fresh dump with statistics. */
void workload_measure(struct workload *workload, const struct at_entries *entries,
		      double figures[QUANTITIES]);

/* The figures of the span between two totals, in which the counters saw @events. */
void derive_figures(const struct totals *before, const struct totals *after,
		    const double events[COUNTER_KINDS], double figures[QUANTITIES]);

/* Why @quantity can never be measured; NULL if it can. */
const char *workload_trouble(const struct workload *workload, enum quantity quantity);

#endif
