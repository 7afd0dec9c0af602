// SPDX-License-Identifier: GPL-2.0
/*
 * The `unified` algorithm, and the paper's Algorithm 2, which is the same with whole packages in
 * place of LLCs: passes over a layout until it is at rest.
 */
#include "unified.h"

#include <math.h>
#include <stdint.h>

#include "size.h"
#include "steps.h"

#define MAX_PASSES 64
#define MIN_LIGHT_LOAD 0.001 /* so that busy workloads keep away from even a silent pool */
#define FNV_BASIS 0xcbf29ce484222325ULL
#define FNV_PRIME 0x100000001b3ULL

static void start_over(struct at_busy *busy)
{
	hwloc_bitmap_copy(busy->had, busy->has);
	hwloc_bitmap_zero(busy->has);
	busy->nr_cores = 0;
	busy->nr_cpus = 0;
}

/* The pool has no mask of its own to start from: it is where the light workloads are. */
static void start_pass(struct at_layout *layout)
{
	at_layout_clear(layout);
	for (size_t i = 0; i < layout->nr_busy; i++) {
		start_over(&layout->busy[i]);
		at_for_each_bit(core, layout->busy[i].had)
			layout->cores[core].nr_had++;
	}
	hwloc_bitmap_zero(layout->pool.has);
	for (size_t i = 0; i < layout->nr_light; i++) {
		const struct at_light *light = &layout->light[i];

		if (light->core && !light->allowed) {
			hwloc_bitmap_set(layout->pool.has, light->core - layout->cores);
			layout->domains[light->core->domain].light_load +=
				fmax(light->load, MIN_LIGHT_LOAD);
		}
	}
	start_over(&layout->pool);
}

/* FNV-1a over every workload's cores. */
static uint64_t fingerprint(const struct at_layout *layout)
{
	uint64_t hash = FNV_BASIS;

	for (size_t i = 0; i < layout->nr_busy; i++) {
		at_for_each_bit(core, layout->busy[i].has)
			hash = (hash ^ (core + 1)) * FNV_PRIME;
		hash *= FNV_PRIME;
	}
	for (size_t i = 0; i < layout->nr_light; i++) {
		const struct at_layout_core *core = layout->light[i].core;

		hash = (hash ^ (core ? core - layout->cores + 1 : 0)) * FNV_PRIME;
	}
	return hash;
}

/*
 * One move can make another worthwhile, so passes go on until the masks are as they have been
 * before. Mostly that is one pass earlier. Should preferences chase each other round a circle,
 * the next plan starts on that circle and comes back to its start, so it too changes nothing.
 */
static void run_passes(struct at_layout *layout)
{
	uint64_t seen[MAX_PASSES];

	for (int pass = 0; pass < MAX_PASSES; pass++) {
		seen[pass] = fingerprint(layout);
		for (int earlier = 0; earlier < pass; earlier++)
			if (seen[earlier] == seen[pass])
				return;
		start_pass(layout);
		at_layout_claim(layout);
		at_layout_match_caches(layout);
		at_layout_claim_pool(layout);
		at_layout_overlap(layout);
		at_layout_give_room(layout);
		at_layout_widen(layout);
		at_layout_place_light(layout);
	}
}

static void add_to_mask(const struct at_request *request, const struct at_layout_core *core)
{
	hwloc_bitmap_t mask = request->cpus;

	hwloc_bitmap_or(mask, mask, core->cpus);
	if (request->allowed)
		hwloc_bitmap_and(mask, mask, request->allowed);
}

void at_allocate_cores(const struct at_problem *problem, bool by_package)
{
	struct at_layout layout;

	at_layout_init(&layout, problem, by_package);
	at_layout_add_workloads(&layout, problem);
	run_passes(&layout);
	for (size_t i = 0; i < layout.nr_busy; i++)
		at_for_each_bit(core, layout.busy[i].has)
			add_to_mask(layout.busy[i].request, &layout.cores[core]);
	for (size_t i = 0; i < layout.nr_light; i++)
		add_to_mask(layout.light[i].request, layout.light[i].core);
	at_layout_drop_workloads(&layout);
	at_layout_release(&layout);
}
