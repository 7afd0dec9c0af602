/* SPDX-License-Identifier: GPL-2.0 */
/* A cgroup under experiment, and how its figures are measured. */
#ifndef ATCTL_EXPERIMENT_SUBJECT_H
#define ATCTL_EXPERIMENT_SUBJECT_H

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

struct subject {
	char *path;
	char *directory;
	uint64_t id;
	struct counter counters[COUNTER_KINDS];
	struct totals last;
	struct pair *rounds[QUANTITIES];
};

/* Counters that cannot be opened only make their figures unavailable. */
void subject_open(struct subject *subject, const char *mount, const char *path, uint64_t id,
		  size_t rounds);
void subject_close(struct subject *subject);

/* The figures since the last call, or NAN. @entries is a fresh dump with statistics. */
void subject_measure(struct subject *subject, const struct at_entries *entries,
		     double figures[QUANTITIES]);

/* The figures of the span between two totals, in which the counters saw @events. */
void derive_figures(const struct totals *before, const struct totals *after,
		    const double events[COUNTER_KINDS], double figures[QUANTITIES]);

/* Why @quantity can never be measured; NULL if it can. */
const char *subject_trouble(const struct subject *subject, enum quantity quantity);

#endif
