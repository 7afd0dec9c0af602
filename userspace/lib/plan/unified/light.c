// SPDX-License-Identifier: GPL-2.0
/* Puts each light workload on one core, in the pool if there is one. */
#include <math.h>

#include "steps.h"

/* In load per CPU: what keeps a workload inside the pool if its cpuset allows. */
#define OUTSIDE_POOL 1.0

/* Whether the pool can bear the light workloads. If not, they go wherever the load is least. */
static bool pool_suffices(const struct at_layout *layout)
{
	return layout->pool.nr_cpus && layout->pool.nr_cpus >= layout->pool.load;
}

/* It is the same for all workloads that may use every CPU. */
static double core_cost(const struct at_layout *layout, const struct at_layout_core *core,
			const struct at_light *light)
{
	if (core->owner != &layout->pool && pool_suffices(layout))
		return light->allowed ? at_core_pressure(core) + OUTSIDE_POOL : INFINITY;
	/* None need share while a core of the pool stands empty. */
	if (core->owner == &layout->pool && !core->nr_users && !light->allowed)
		return -1;
	return at_core_pressure(core);
}

static struct at_layout_core *best_core(const struct at_layout *layout,
					const struct at_light *light)
{
	struct at_layout_core *best = layout->cores;
	double best_cost = INFINITY;

	for (struct at_layout_core *core = layout->cores; core < layout->cores + layout->nr_cores;
	     core++) {
		double cost = core_cost(layout, core, light);

		if (cost < best_cost - AT_EPSILON && at_core_width(core, light->allowed)) {
			best = core;
			best_cost = cost;
		}
	}
	return best;
}

static void book(const struct at_light *light, int sign)
{
	light->core->load += sign * light->load;
	light->core->nr_users += sign;
}

/* Moves @light to @best unless its present core will do, and returns whether it moved. */
static bool relocate(const struct at_layout *layout, struct at_light *light,
		     struct at_layout_core *best)
{
	struct at_layout_core *home = light->core;

	if (home) {
		/* Without a pool to go to, it stays until its core is overloaded. */
		if (!pool_suffices(layout) && at_core_pressure(home) <= 1 + AT_WORTHWHILE)
			return false;
		book(light, -1);
		if (core_cost(layout, home, light) <=
		    core_cost(layout, best, light) + AT_WORTHWHILE)
			best = home;
	}
	light->core = best;
	book(light, 1);
	return best != home;
}

void at_layout_place_light(struct at_layout *layout)
{
	struct at_light *const first = layout->light, *const end = first + layout->nr_light;
	struct at_layout_core *best = NULL; /* for those that may use every CPU, until one moves */

	/* From here on the cores of the pool count the light workloads themselves. */
	at_for_each_bit(i, layout->pool.has) {
		layout->cores[i].load = layout->cores[i].foreign;
		layout->cores[i].nr_users = 0;
	}
	for (struct at_light *light = first; light < end; light++)
		if (light->core)
			book(light, 1);
	for (struct at_light *light = first; light < end; light++) {
		if (!best || light->allowed)
			best = best_core(layout, light);
		if (relocate(layout, light, best) || light->allowed)
			best = NULL;
	}
}
