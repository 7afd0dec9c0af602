// SPDX-License-Identifier: GPL-2.0
/* Seats each light workload on one slot, in the commons if there is one. */
#include <math.h>

#include "layout.h"

/* In load per CPU: what keeps a workload inside the commons if its cpuset allows. */
#define OUTSIDE_COMMONS 1.0

/* Whether the commons can bear the light workloads. If not, they go wherever the load is least. */
static bool commons_suffices(const struct at_layout *layout)
{
	return layout->commons.nr_cpus && layout->commons.nr_cpus >= layout->commons.load;
}

/* It is the same for all workloads that may use every CPU. */
static double seat_cost(const struct at_layout *layout, const struct at_slot *slot,
			const struct at_light *light)
{
	if (slot->owner != &layout->commons && commons_suffices(layout))
		return light->allowed ? at_slot_pressure(slot) + OUTSIDE_COMMONS : INFINITY;
	/* None need share while a slot of the commons stands empty. */
	if (slot->owner == &layout->commons && !slot->nr_tenants && !light->allowed)
		return -1;
	return at_slot_pressure(slot);
}

static struct at_slot *best_seat(const struct at_layout *layout, const struct at_light *light)
{
	struct at_slot *best = layout->slots;
	double best_cost = INFINITY;

	for (struct at_slot *slot = layout->slots; slot < layout->slots + layout->nr_slots;
	     slot++) {
		double cost = seat_cost(layout, slot, light);

		if (cost < best_cost - AT_EPSILON && at_slot_width(slot, light->allowed)) {
			best = slot;
			best_cost = cost;
		}
	}
	return best;
}

static void book(const struct at_light *light, int sign)
{
	light->seat->load += sign * light->load;
	light->seat->nr_tenants += sign;
}

/* Moves @light to @best unless its present slot will do, and returns whether it moved. */
static bool reseat(const struct at_layout *layout, struct at_light *light, struct at_slot *best)
{
	struct at_slot *home = light->seat;

	if (home) {
		/* Without a commons to go to, it stays until its slot is overloaded. */
		if (!commons_suffices(layout) && at_slot_pressure(home) <= 1 + AT_WORTHWHILE)
			return false;
		book(light, -1);
		if (seat_cost(layout, home, light) <=
		    seat_cost(layout, best, light) + AT_WORTHWHILE)
			best = home;
	}
	light->seat = best;
	book(light, 1);
	return best != home;
}

void at_layout_seat_light(struct at_layout *layout)
{
	struct at_light *const first = layout->light, *const end = first + layout->nr_light;
	struct at_slot *best = NULL; /* for those that may use every CPU, until one moves */

	/* From here on the slots of the commons count the light workloads themselves. */
	at_for_each_bit(i, layout->commons.has) {
		layout->slots[i].load = 0;
		layout->slots[i].nr_tenants = 0;
	}
	for (struct at_light *light = first; light < end; light++)
		if (light->seat)
			book(light, 1);
	for (struct at_light *light = first; light < end; light++) {
		if (!best || light->allowed)
			best = best_seat(layout, light);
		if (reseat(layout, light, best) || light->allowed)
			best = NULL;
	}
}
