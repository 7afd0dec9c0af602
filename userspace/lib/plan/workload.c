// SPDX-License-Identifier: GPL-2.0
#include "workload.h"

#include <math.h>

#define SLIGHT_FALL 0.75 /* of the held peak, that demand still reaches */
#define SLIGHT_FALL_DELAYS 5

bool at_workload_has_mask(const struct at_workload *workload)
{
	return workload->current && !hwloc_bitmap_iszero(workload->current);
}

double at_workload_demand(const struct at_workload *workload)
{
	double demand = fmax(workload->demand, 0);

	return workload->quota > 0 ? fmin(demand, workload->quota) : demand;
}

/* A slight fall is most likely noise, and following it frees little. */
static double wait_before_shrinking(const struct at_history *history, double delay)
{
	return history->next > SLIGHT_FALL * history->held ? delay * SLIGHT_FALL_DELAYS : delay;
}

/* The held peak rises at once, and falls to the peak of a whole wait spent below it. */
struct at_history at_workload_remember(const struct at_workload *workload, double now,
				       double shrink_delay)
{
	struct at_history history = workload->history;
	double demand = at_workload_demand(workload);

	if (!history.known && at_workload_has_mask(workload))
		history.adopted_until = now + shrink_delay;
	history.next = fmax(history.next, demand);
	if (demand >= history.held ||
	    now - history.since >= wait_before_shrinking(&history, shrink_delay)) {
		history.held = shrink_delay > 0 ? history.next : demand;
		history.next = 0;
		history.since = now;
	}
	if (workload->quota > 0)
		history.held = fmin(history.held, workload->quota);
	history.known = true;
	return history;
}
