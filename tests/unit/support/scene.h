/* SPDX-License-Identifier: GPL-2.0 */
/* A machine and its workloads, planned again and again as the agent would. */
#ifndef TESTS_SCENE_H
#define TESTS_SCENE_H

#include "lib/machine/mask.h"
#include "lib/plan/plan.h"
#include "scratch.h"

#define SCENE_MAX 256
#define SHARED_DATA "../shared/data"

#define LLC4 "pack:1 l3:4 core:2 pu:2"
#define MONO "pack:1 l3:1 core:4 pu:2"

struct scene {
	struct at_topology *topo;
	struct at_plan_input input;
	struct at_workload workloads[SCENE_MAX];
	hwloc_bitmap_t masks[SCENE_MAX];
	enum at_reason reasons[SCENE_MAX]; /* of the last plan */
	char names[SCENE_MAX][16];
	bool overcommitted, no_gain;
	double foreign[SCENE_MAX];
	hwloc_bitmap_t sets[4 * SCENE_MAX]; /* those that scene_cpus() made */
	size_t nr_sets;
};

/* @machine is an hwloc synthetic description, or a path that ends in ".xml". */
struct scene *scene_new(const char *machine, enum at_algorithm algorithm);
void scene_free(struct scene *scene);

/* Adds a workload, and returns its index. */
size_t scene_add(struct scene *scene, double demand);

/* Adds a workload for each demand. */
#define scene_add_all(scene, ...)                               \
	scene_add_array(scene, (const double[]){ __VA_ARGS__ }, \
			ARRAY_SIZE(((const double[]){ __VA_ARGS__ })))
void scene_add_array(struct scene *scene, const double *demands, size_t count);

/* The last workload takes the place of the one that goes. */
void scene_remove(struct scene *scene, size_t index);

/* A set that lasts as long as @scene; @list may be empty. */
hwloc_bitmap_t scene_cpus(struct scene *scene, const char *list);

/* Moves the clock on by @seconds, plans, applies the plan and returns how many masks changed. */
size_t scene_plan(struct scene *scene, double seconds);

/* Forgets every history, as a restart of the agent does. */
void scene_restart(struct scene *scene);

unsigned int scene_llcs(const struct scene *scene, size_t index);
int scene_size(const struct scene *scene, size_t index);
void scene_print(const struct scene *scene);

/* Skips the test, saying why, unless SHARED_DATA is there. */
void need_shared_data(void);

/* No two of the first @count masks overlap. */
void assert_disjoint(const struct scene *scene, size_t count);

#define assert_mask(mask, list) assert_mask_at(mask, list, __FILE__, __LINE__)
void assert_mask_at(hwloc_const_bitmap_t mask, const char *list, const char *file, int line);

#endif
