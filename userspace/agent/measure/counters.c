// SPDX-License-Identifier: GPL-2.0
#include "counters.h"

#include <stdlib.h>

#include "lib/base/error.h"

static int compare_id(const void *left, const void *right)
{
	const struct at_reading *a = left, *b = right;

	return (a->id > b->id) - (a->id < b->id);
}

uint64_t at_counters_growth(struct at_counters *counters, uint64_t id, uint64_t value)
{
	const struct at_reading reading = { id, value }, *last = NULL;
	struct at_readings *next = &counters->next;

	next->items = at_grow(next->items, next->count, sizeof(reading));
	next->items[next->count++] = reading;
	if (counters->last.count)
		last = bsearch(&reading, counters->last.items, counters->last.count,
			       sizeof(reading), compare_id);
	return last && last->value <= value ? value - last->value : value;
}

void at_counters_end_round(struct at_counters *counters)
{
	struct at_readings *last = &counters->last;

	free(last->items);
	*counters = (struct at_counters){ .last = counters->next };
	if (last->count)
		qsort(last->items, last->count, sizeof(*last->items), compare_id);
}

void at_counters_free(struct at_counters *counters)
{
	free(counters->last.items);
	free(counters->next.items);
	*counters = (struct at_counters){};
}
