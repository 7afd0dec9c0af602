// SPDX-License-Identifier: GPL-2.0
/* Sorts the workloads into busy and light ones, and sizes them. */
#include "size.h"

#include <math.h>
#include <stdlib.h>
#include <sys/param.h>

#include "choose.h"

#define MIN_SIZE 0.001 /* CPUs; even a workload without demand needs a core */
#define IDLE 0.1 /* CPUs; below this a workload is light */
#define SMALL 0.5 /* CPUs; below this it is light in a crowd, unless it earns half a core */
#define CROWD 8 /* workloads */
#define SETTLE 0.6 /* a busy workload turns light at this fraction of those limits */
#define POOL_HEADROOM 2.0
#define POOL_MAX_CORES 4 /* that it claims merely to keep its workloads apart */
#define POOL_MAX_SHARE 0.125 /* of the cores that busy workloads leave, for the same purpose */

static double held_demand(const struct at_request *request)
{
	return fmin(request->held, request->nr_allowed);
}

/* The paper's scaling factor: CPUs per unit of demand. */
static double scaling_factor(const struct at_problem *problem)
{
	double total = MIN_SIZE;

	for (size_t i = 0; i < problem->nr_requests; i++)
		total += held_demand(&problem->requests[i]);
	return problem->nr_cpus / total;
}

static bool is_light(const struct at_layout *layout, const struct at_problem *problem,
		     const struct at_request *request, double factor)
{
	double demand = held_demand(request) / (request->was_busy ? SETTLE : 1);

	if (request->min_cpus > 0)
		return false;
	return demand < IDLE || (problem->nr_requests > CROWD && demand < SMALL &&
				 demand * factor < layout->widest / 2.0);
}

/* Sets @cores to those of the mask in force that the workload may still use. */
static void find_current_cores(const struct at_layout *layout, const struct at_request *request,
			       hwloc_bitmap_t cores)
{
	hwloc_const_bitmap_t current = request->current;

	hwloc_bitmap_zero(cores);
	for (int cpu = current ? hwloc_bitmap_first(current) : -1;
	     cpu >= 0 && cpu < layout->cpu_limit; cpu = hwloc_bitmap_next(current, cpu)) {
		int i = layout->core_of_cpu[cpu];

		if (i >= 0 && at_core_width(&layout->cores[i], request->allowed))
			hwloc_bitmap_set(cores, i);
	}
}

static void finish_busy(struct at_layout *layout, struct at_busy *busy)
{
	busy->had = at_mask_new();
	busy->has = at_mask_new();
	busy->size = fmax(fmin(busy->size, busy->nr_allowed), MIN_SIZE);
	at_offer_everything(layout, busy);
	at_choose_best(layout, busy);
	busy->ideal = layout->choice.span;
}

/* When there is not enough for all, @cut is below 1 and each gets its share to the nearest core. */
static void add_busy(struct at_layout *layout, const struct at_request *request, double cut)
{
	struct at_busy *busy = &layout->busy[layout->nr_busy++];
	double load = held_demand(request) * cut;
	double size = cut < 1 ? fmax(load - layout->widest / 2.0, fmin(load, 1)) : load;

	*busy = (struct at_busy){
		.request = request,
		.allowed = request->allowed,
		.nr_allowed = request->nr_allowed,
		.memory_node = request->memory_node,
		.load = load,
		.threads = request->threads,
		.size = fmax(size, request->min_cpus),
	};
	finish_busy(layout, busy);
	/* One that was light starts afresh: it has no cache to speak of, and the pool stays put. */
	if (!request->was_light)
		find_current_cores(layout, request, busy->has);
}

static void add_light(struct at_layout *layout, const struct at_request *request, double cut,
		      hwloc_bitmap_t cores)
{
	struct at_light *light = &layout->light[layout->nr_light++];

	*light = (struct at_light){
		.request = request,
		.allowed = request->allowed,
		.load = held_demand(request) * cut,
	};
	find_current_cores(layout, request, cores);
	if (hwloc_bitmap_weight(cores) == 1)
		light->core = &layout->cores[hwloc_bitmap_first(cores)];
}

/* The pool claims twice its load, and on a roomy machine a few cores more. */
static void add_pool(struct at_layout *layout, const struct at_problem *problem, double factor)
{
	struct at_busy *pool = &layout->pool;
	double unclaimed = layout->nr_cores, cores;

	pool->nr_allowed = problem->nr_cpus;
	pool->memory_node = AT_NO_NODE;
	for (size_t i = 0; i < layout->nr_light; i++) {
		layout->nr_pooled += !layout->light[i].allowed;
		pool->load += layout->light[i].allowed ? 0 : layout->light[i].load;
	}
	for (size_t i = 0; i < layout->nr_busy; i++)
		unclaimed -= ceil(layout->busy[i].size / layout->widest);
	cores = fmin(ceil(unclaimed * POOL_MAX_SHARE), MIN(layout->nr_pooled, POOL_MAX_CORES));
	pool->size = fmax(pool->load * fmax(fmin(factor, POOL_HEADROOM), 1),
			  (cores - 1) * layout->widest + 1);
	finish_busy(layout, pool);
}

static int compare_busy(const void *left, const void *right)
{
	const struct at_busy *a = left, *b = right;

	if (a->nr_allowed != b->nr_allowed)
		return a->nr_allowed < b->nr_allowed ? -1 : 1;
	if (a->size != b->size)
		return a->size > b->size ? -1 : 1;
	return at_request_tiebreak(a->request, b->request);
}

static int compare_light(const void *left, const void *right)
{
	const struct at_light *a = left, *b = right;

	if (a->load != b->load)
		return a->load > b->load ? -1 : 1;
	return at_request_tiebreak(a->request, b->request);
}

void at_layout_add_workloads(struct at_layout *layout, const struct at_problem *problem)
{
	double factor = scaling_factor(problem), cut = problem->overcommitted ? fmin(factor, 1) : 1;
	hwloc_bitmap_t scratch = at_mask_new();

	layout->busy = at_must(reallocarray(NULL, problem->nr_requests, sizeof(*layout->busy)));
	layout->light = at_calloc(problem->nr_requests, sizeof(*layout->light));
	for (size_t i = 0; i < problem->nr_requests; i++) {
		struct at_request *request = &problem->requests[i];

		request->light = is_light(layout, problem, request, factor);
		if (request->light)
			add_light(layout, request, cut, scratch);
		else
			add_busy(layout, request, cut);
	}
	qsort(layout->busy, layout->nr_busy, sizeof(*layout->busy), compare_busy);
	qsort(layout->light, layout->nr_light, sizeof(*layout->light), compare_light);
	add_pool(layout, problem, factor);
	hwloc_bitmap_free(scratch);
}

void at_layout_drop_workloads(struct at_layout *layout)
{
	for (size_t i = 0; i < layout->nr_busy; i++) {
		hwloc_bitmap_free(layout->busy[i].had);
		hwloc_bitmap_free(layout->busy[i].has);
	}
	hwloc_bitmap_free(layout->pool.had);
	hwloc_bitmap_free(layout->pool.has);
	free(layout->light);
	free(layout->busy);
}
