// SPDX-License-Identifier: GPL-2.0
#include "problem.h"

#include <stdlib.h>
#include <string.h>

#include "lib/machine/bitmap.h"

int at_request_tiebreak(const struct at_request *a, const struct at_request *b)
{
	return strcmp(a->name, b->name) ?:
		       (a->members[0] > b->members[0]) - (a->members[0] < b->members[0]);
}

bool at_request_confine(struct at_request *request, const struct at_problem *problem,
			hwloc_const_bitmap_t cpus, double least)
{
	hwloc_const_bitmap_t before = request->allowed ?: problem->cpus;
	hwloc_bitmap_t after;
	int count;

	if (hwloc_bitmap_isincluded(before, cpus))
		return true;
	after = at_mask_new();
	hwloc_bitmap_and(after, before, cpus);
	count = hwloc_bitmap_weight(after);
	if (!count || count < least - AT_EPSILON) {
		hwloc_bitmap_free(after);
		return false;
	}
	hwloc_bitmap_free(request->allowed);
	request->allowed = after;
	request->nr_allowed = count;
	return true;
}

void at_problem_release(struct at_problem *problem)
{
	for (size_t i = 0; i < problem->nr_requests; i++)
		hwloc_bitmap_free(problem->requests[i].allowed);
	free(problem->requests);
}
