/* SPDX-License-Identifier: GPL-2.0 */
/* Last readings of many counters, by ID, from which to tell how much each has grown. */
#ifndef AT_COUNTERS_H
#define AT_COUNTERS_H

#include <stddef.h>
#include <stdint.h>

struct at_reading {
	uint64_t id;
	uint64_t value;
};

struct at_readings {
	struct at_reading *items;
	size_t count;
};

/* Start it zeroed. */
struct at_counters {
	struct at_readings last, next;
};

/* Notes @value, and gives its growth since the last round. A new counter has grown from 0. */
uint64_t at_counters_growth(struct at_counters *counters, uint64_t id, uint64_t value);

/* Ends a round, and forgets the counters that were not read in it. */
void at_counters_end_round(struct at_counters *counters);

void at_counters_free(struct at_counters *counters);

#endif
