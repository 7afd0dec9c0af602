// SPDX-License-Identifier: GPL-2.0
#include "demand.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include "lib/base/error.h"

void at_demand_init(struct at_demand *demand, size_t window)
{
	*demand = (struct at_demand){ .window = window };
}

void at_demand_release(struct at_demand *demand)
{
	free(demand->ring);
	free(demand->sorted);
	at_demand_init(demand, demand->window);
}

void at_demand_resize(struct at_demand *demand, size_t window)
{
	struct at_demand old = *demand;

	at_demand_init(demand, window);
	for (size_t i = 0; i < old.count; i++)
		at_demand_add(demand, old.ring[(old.oldest + i) % old.count]);
	at_demand_release(&old);
}

/* The number of samples below @cpus. */
static size_t rank_of(const struct at_demand *demand, double cpus)
{
	size_t low = 0, high = demand->count;

	while (low < high) {
		size_t middle = low + (high - low) / 2;

		if (demand->sorted[middle] < cpus)
			low = middle + 1;
		else
			high = middle;
	}
	return low;
}

static void grow(struct at_demand *demand)
{
	demand->capacity = MIN(demand->capacity * 2 + 16, demand->window);
	demand->ring = at_must(reallocarray(demand->ring, demand->capacity, sizeof(double)));
	demand->sorted = at_must(reallocarray(demand->sorted, demand->capacity, sizeof(double)));
}

/* Returns the slot in the ring that has become free. */
static size_t drop_oldest(struct at_demand *demand)
{
	size_t slot = demand->oldest, rank = rank_of(demand, demand->ring[slot]);

	demand->count--;
	memmove(demand->sorted + rank, demand->sorted + rank + 1,
		(demand->count - rank) * sizeof(double));
	demand->oldest = (slot + 1) % demand->window;
	return slot;
}

void at_demand_add(struct at_demand *demand, double cpus)
{
	size_t slot = demand->count, rank;

	if (demand->count == demand->window)
		slot = drop_oldest(demand);
	else if (demand->count == demand->capacity)
		grow(demand);
	demand->ring[slot] = cpus;
	rank = rank_of(demand, cpus);
	memmove(demand->sorted + rank + 1, demand->sorted + rank,
		(demand->count - rank) * sizeof(double));
	demand->sorted[rank] = cpus;
	demand->count++;
}

double at_demand_predict(const struct at_demand *demand, double percentile)
{
	/* 99.9% of 1000 is 999, though the product of the doubles is a hair more. */
	double rank = ceil(percentile * (double)demand->count / 100 - 1e-9);

	if (!demand->count)
		return 0;
	return demand->sorted[MIN((size_t)fmax(rank, 1), demand->count) - 1];
}
