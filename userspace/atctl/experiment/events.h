/* SPDX-License-Identifier: GPL-2.0 */
/* The perf events that an experiment counts, and what this processor calls them. */
#ifndef ATCTL_EXPERIMENT_EVENTS_H
#define ATCTL_EXPERIMENT_EVENTS_H

#include <stdint.h>

enum counter_kind {
	COUNTER_MIGRATIONS, /* first, to get descriptors while there are some: every machine has it */
	COUNTER_INSTRUCTIONS,
	COUNTER_CYCLES,
	COUNTER_LLC_MISSES,
	COUNTER_BRANCH_MISSES,
	COUNTER_KINDS
};

/* As in struct perf_event_attr. */
struct event_code {
	uint32_t type;
	uint64_t config;
};

struct event_code event_code_of(enum counter_kind kind);

#endif
