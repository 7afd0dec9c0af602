// SPDX-License-Identifier: GPL-2.0
/* Overlapping masks, for busy workloads that found too few cores. */
#include "choose.h"
#include "steps.h"

static struct at_layout_core *quietest_in_choice(struct at_layout *layout,
						 const struct at_busy *busy)
{
	struct at_layout_core *best = NULL;

	for (unsigned int i = 0; i < layout->choice.span.nr_domains; i++)
		at_for_each_core(core, layout, &layout->domains[layout->choice.domains[i]])
			if ((!best ||
			     at_core_pressure(core) < at_core_pressure(best) - AT_EPSILON) &&
			    !at_core_in(layout, core, busy->has) &&
			    at_core_width(core, busy->allowed))
				best = core;
	return best;
}

static void share_more(struct at_layout *layout, struct at_busy *busy)
{
	struct at_layout_core *core;

	at_offer_everything(layout, busy);
	if (!at_choose_around(layout, busy, busy->has))
		at_choose_best(layout, busy);
	while (at_busy_is_short(busy) && (core = quietest_in_choice(layout, busy)))
		at_core_join(layout, core, busy);
}

static void share_again(struct at_layout *layout, struct at_busy *busy)
{
	at_for_each_bit(i, busy->had)
		if (at_busy_is_short(busy) && !hwloc_bitmap_isset(busy->has, i))
			at_core_join(layout, &layout->cores[i], busy);
}

static void leave_all(struct at_layout *layout, struct at_busy *busy)
{
	at_for_each_bit(i, busy->has)
		at_core_leave(layout, &layout->cores[i], busy);
}

/* The load per CPU in the workload's mask, its own included. */
static double crowding(const struct at_layout *layout, const struct at_busy *busy)
{
	double load = 0, width = 0;

	at_for_each_bit(i, busy->has) {
		load += layout->cores[i].load;
		width += layout->cores[i].width;
	}
	return load / width;
}

static bool owns_none(const struct at_layout *layout, const struct at_busy *busy)
{
	at_for_each_bit(i, busy->has)
		if (layout->cores[i].owner == busy)
			return false;
	return true;
}

/* Tries a fresh choice, and keeps it if it is narrower or much quieter. */
static void reconsider(struct at_layout *layout, struct at_busy *busy, hwloc_bitmap_t before)
{
	struct at_span span = at_span_of(layout, busy->has);
	double crowded = crowding(layout, busy);

	hwloc_bitmap_copy(before, busy->has);
	leave_all(layout, busy);
	share_more(layout, busy);
	if (at_span_is_narrower(at_span_of(layout, busy->has), span) ||
	    (!at_span_is_narrower(span, at_span_of(layout, busy->has)) &&
	     crowding(layout, busy) < crowded - AT_WORTHWHILE - AT_EPSILON))
		return;
	leave_all(layout, busy);
	at_for_each_bit(i, before)
		at_core_join(layout, &layout->cores[i], busy);
}

void at_layout_overlap(struct at_layout *layout)
{
	struct at_busy *const first = layout->busy, *const end = first + layout->nr_busy;
	hwloc_bitmap_t scratch = at_mask_new();

	for (struct at_busy *busy = first; busy < end; busy++)
		share_again(layout, busy);
	for (struct at_busy *busy = first; busy < end; busy++)
		if (at_busy_is_short(busy))
			share_more(layout, busy);
	for (struct at_busy *busy = first; busy < end; busy++)
		if (hwloc_bitmap_intersects(busy->has, busy->had) && owns_none(layout, busy))
			reconsider(layout, busy, scratch);
	hwloc_bitmap_free(scratch);
}
