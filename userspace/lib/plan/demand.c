// SPDX-License-Identifier: GPL-2.0
#include "demand.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include "lib/base/error.h"

#define SAMPLES_PER_LINE 8
#define MAX_PREFETCHED 512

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

/* The number of samples below @cpus. The comparisons cannot be foreseen, so none is a branch. */
static size_t rank_of(const struct at_demand *demand, double cpus)
{
	size_t low = 0, left = demand->count;

	if (!left)
		return 0;
	for (; left > 1; left -= left / 2)
		low += (demand->sorted[low + left / 2 - 1] < cpus) * (left / 2);
	return low + (demand->sorted[low] < cpus);
}

static void grow(struct at_demand *demand)
{
	demand->capacity = MIN(demand->capacity * 2 + 16, demand->window);
	demand->ring = at_must(reallocarray(demand->ring, demand->capacity, sizeof(double)));
	demand->sorted = at_must(reallocarray(demand->sorted, demand->capacity, sizeof(double)));
}

/* Puts @cpus into the sorted samples in place of the one at @hole. */
static void replace(struct at_demand *demand, size_t hole, double cpus)
{
	double *sorted = demand->sorted;
	size_t rank = rank_of(demand, cpus);

	if (rank > hole)
		memmove(sorted + hole, sorted + hole + 1, (--rank - hole) * sizeof(double));
	else
		memmove(sorted + rank + 1, sorted + rank, (hole - rank) * sizeof(double));
	sorted[rank] = cpus;
}

/* Among hundreds of workloads the samples are cold, and a search would miss at every step. */
static inline __attribute__((always_inline)) void prefetch(const struct at_demand *demand)
{
	for (size_t i = 0; i < MIN(demand->count, MAX_PREFETCHED); i += SAMPLES_PER_LINE)
		__builtin_prefetch(&demand->sorted[i], 1);
}

void at_demand_add(struct at_demand *demand, double cpus)
{
	prefetch(demand);
	if (demand->count && demand->count == demand->window) {
		replace(demand, rank_of(demand, demand->ring[demand->oldest]), cpus);
		demand->ring[demand->oldest++] = cpus;
		if (demand->oldest == demand->window)
			demand->oldest = 0;
		return;
	}
	if (demand->count == demand->capacity)
		grow(demand);
	replace(demand, demand->count, cpus);
	demand->ring[demand->count++] = cpus;
}

double at_demand_predict(const struct at_demand *demand, double percentile)
{
	/* 99.9% of 1000 is 999, though the product of the doubles is a hair more. */
	double rank = ceil(percentile * (double)demand->count / 100 - 1e-9);

	if (!demand->count)
		return 0;
	return demand->sorted[MIN((size_t)fmax(rank, 1), demand->count) - 1];
}
