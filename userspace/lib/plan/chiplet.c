// SPDX-License-Identifier: GPL-2.0
/*
 * The paper's Algorithm 1: each workload gets the fewest whole LLCs whose residual capacity holds
 * its demand, and of those sets the roomiest. The roomiest set of k is the k roomiest LLCs, so
 * picking them one by one gives the answer of the paper's search through every combination.
 */
#include "chiplet.h"

#include <math.h>
#include <stdlib.h>

#include "lib/machine/bitmap.h"

struct chiplet {
	hwloc_bitmap_t cpus;
	double residual;
	double booked; /* by workloads that live here and have not had their turn */
	double open; /* the part of @residual that the present workload may use */
	bool chosen;
};

struct chiplets {
	struct chiplet *all;
	unsigned int count;
	double largest;
	hwloc_bitmap_t scratch;
};

/* Those that fit one LLC in ascending order of demand, then the others in descending order. */
static int compare_turns(const void *left, const void *right, void *largest)
{
	const struct at_request *a = left, *b = right;
	bool a_spans = a->size > *(double *)largest, b_spans = b->size > *(double *)largest;

	if (a_spans != b_spans)
		return a_spans ? 1 : -1;
	if (a->size != b->size)
		return (a->size < b->size) == a_spans ? 1 : -1;
	return at_request_tiebreak(a, b);
}

static bool lives_in(const struct at_request *request, const struct chiplet *chiplet)
{
	hwloc_const_bitmap_t current = request->current;

	return current && hwloc_bitmap_intersects(current, chiplet->cpus);
}

static void book(struct chiplets *set, const struct at_request *request, double sign)
{
	unsigned int homes = 0;

	for (unsigned int i = 0; i < set->count; i++)
		homes += lives_in(request, &set->all[i]);
	for (unsigned int i = 0; homes && i < set->count; i++)
		if (lives_in(request, &set->all[i]))
			set->all[i].booked += sign * request->size / homes;
}

/* An LLC outside the workload's cpuset gets a negative @open. */
static void open_to(struct chiplets *set, const struct at_request *request)
{
	for (struct chiplet *chiplet = set->all; chiplet < set->all + set->count; chiplet++) {
		chiplet->open = chiplet->residual;
		if (!request->allowed)
			continue;
		hwloc_bitmap_and(set->scratch, chiplet->cpus, request->allowed);
		chiplet->open = fmin(chiplet->open, hwloc_bitmap_weight(set->scratch) ?: -1);
	}
}

/* With a @regard of 1, what later workloads have booked counts as taken; with 0 it does not. */
static struct chiplet *roomiest(struct chiplets *set, bool chosen, double regard)
{
	struct chiplet *best = NULL;

	for (struct chiplet *next = set->all; next < set->all + set->count; next++)
		if (next->chosen == chosen && next->open >= 0 &&
		    (!best || next->open - regard * next->booked >
				      best->open - regard * best->booked + AT_EPSILON))
			best = next;
	return best;
}

/* Chooses the roomiest LLCs until they hold @size. Returns how many, or 0 if all are too few. */
static unsigned int choose(struct chiplets *set, double size, double regard)
{
	unsigned int count = 0;
	double total = 0;

	for (unsigned int i = 0; i < set->count; i++) {
		set->all[i].chosen = false;
		total += fmax(set->all[i].open, 0);
	}
	if (total < size - AT_EPSILON)
		return 0;
	for (struct chiplet *next; (next = roomiest(set, false, regard));) {
		next->chosen = true;
		count++;
		size -= next->open;
		if (size <= AT_EPSILON)
			break;
	}
	return count;
}

/* Chooses the workload's present LLCs, if no more than @most of them still hold it. */
static bool choose_home(struct chiplets *set, const struct at_request *request, double size,
			unsigned int most)
{
	unsigned int count = 0;

	for (struct chiplet *chiplet = set->all; chiplet < set->all + set->count; chiplet++) {
		chiplet->chosen = chiplet->open >= 0 && lives_in(request, chiplet);
		count += chiplet->chosen;
		size -= chiplet->chosen ? chiplet->open : 0;
	}
	return count && count <= most && size <= AT_EPSILON;
}

/* The paper leaves UpdateCapacities open. Here the roomiest of the chosen LLCs fills first. */
static void occupy(struct chiplets *set, const struct at_request *request, double size)
{
	hwloc_bitmap_t mask = request->cpus;

	for (struct chiplet *chiplet; (chiplet = roomiest(set, true, 0));) {
		double share = fmin(size, chiplet->open);

		chiplet->residual -= share;
		chiplet->chosen = false;
		size -= share;
		hwloc_bitmap_or(mask, mask, chiplet->cpus);
	}
	if (request->allowed)
		hwloc_bitmap_and(mask, mask, request->allowed);
}

static void place(struct chiplets *set, const struct at_request *request)
{
	double size = request->allowed ? fmin(request->size, request->nr_allowed) : request->size;
	unsigned int fewest;

	book(set, request, -1);
	open_to(set, request);
	fewest = choose(set, size, 0);
	if (!fewest)
		return;
	if (!choose_home(set, request, size, fewest) && choose(set, size, 1) != fewest)
		choose(set, size, 0);
	occupy(set, request, size);
}

void at_allocate_chiplets(const struct at_problem *problem)
{
	struct chiplets set = {
		.all = at_calloc(problem->topology->nr_llcs, sizeof(*set.all)),
		.scratch = at_mask_new(),
	};

	for (unsigned int i = 0; i < problem->topology->nr_llcs; i++) {
		struct chiplet *chiplet = &set.all[set.count];

		hwloc_bitmap_and(set.scratch, problem->topology->llcs[i].cpus, problem->cpus);
		if (hwloc_bitmap_iszero(set.scratch))
			continue;
		chiplet->cpus = at_mask_dup(set.scratch);
		chiplet->residual = hwloc_bitmap_weight(chiplet->cpus);
		set.largest = fmax(set.largest, chiplet->residual);
		set.count++;
	}
	for (size_t i = 0; i < problem->nr_requests; i++)
		book(&set, &problem->requests[i], 1);
	qsort_r(problem->requests, problem->nr_requests, sizeof(*problem->requests), compare_turns,
		&set.largest);
	for (size_t i = 0; i < problem->nr_requests; i++)
		place(&set, &problem->requests[i]);

	for (unsigned int i = 0; i < set.count; i++)
		hwloc_bitmap_free(set.all[i].cpus);
	hwloc_bitmap_free(set.scratch);
	free(set.all);
}
