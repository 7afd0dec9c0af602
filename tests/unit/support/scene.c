// SPDX-License-Identifier: GPL-2.0
#include "scene.h"

#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

struct scene *scene_new(const char *machine, enum at_algorithm algorithm)
{
	struct scene *scene = at_calloc(1, sizeof(*scene));
	struct at_error err;

	if (strstr(machine, ".xml") ? at_topology_load(&scene->topo, machine, &err) :
				      at_topology_synthetic(&scene->topo, machine, &err))
		fail_msg("%s", err.message);
	scene->input = (struct at_plan_input){
		.topology = scene->topo,
		.algorithm = algorithm,
		.foreign = scene->foreign,
		.nr_foreign = SCENE_MAX,
		.workloads = scene->workloads,
		.shrink_delay = AT_DEFAULT_SHRINK_DELAY,
	};
	return scene;
}

void scene_free(struct scene *scene)
{
	for (size_t i = 0; i < scene->input.nr_workloads; i++)
		hwloc_bitmap_free(scene->masks[i]);
	for (size_t i = 0; i < scene->nr_sets; i++)
		hwloc_bitmap_free(scene->sets[i]);
	at_topology_free(scene->topo);
	free(scene);
}

size_t scene_add(struct scene *scene, double demand)
{
	static unsigned int serial;
	size_t index = scene->input.nr_workloads++;

	assert_true(index < SCENE_MAX);
	snprintf(scene->names[index], sizeof(scene->names[index]), "w%08u", serial++);
	scene->masks[index] = at_mask_new();
	scene->workloads[index] = (struct at_workload){
		.name = scene->names[index],
		.demand = demand,
		.current = scene->masks[index],
		.memory_node = AT_NO_NODE,
	};
	return index;
}

void scene_add_array(struct scene *scene, const double *demands, size_t count)
{
	for (size_t i = 0; i < count; i++)
		scene_add(scene, demands[i]);
}

void scene_remove(struct scene *scene, size_t index)
{
	size_t last = --scene->input.nr_workloads;

	hwloc_bitmap_free(scene->masks[index]);
	scene->masks[index] = scene->masks[last];
	scene->workloads[index] = scene->workloads[last];
	memmove(scene->names[index], scene->names[last], sizeof(scene->names[index]));
	scene->workloads[index].name = scene->names[index];
}

hwloc_bitmap_t scene_cpus(struct scene *scene, const char *list)
{
	hwloc_bitmap_t set = at_mask_new();

	assert_true(scene->nr_sets < ARRAY_SIZE(scene->sets));
	hwloc_bitmap_list_sscanf(set, list);
	scene->sets[scene->nr_sets++] = set;
	return set;
}

size_t scene_plan(struct scene *scene, double seconds)
{
	struct at_plan plan;
	size_t changes = 0;

	scene->input.now += seconds;
	at_plan_make(&scene->input, &plan);
	for (size_t i = 0; i < plan.nr_assignments; i++) {
		const struct at_assignment *result = &plan.assignments[i];
		bool changed = !hwloc_bitmap_isequal(scene->masks[i], result->cpus);

		assert_int_equal(changed, result->reason != AT_REASON_UNCHANGED);
		changes += changed;
		hwloc_bitmap_copy(scene->masks[i], result->cpus);
		scene->workloads[i].history = result->history;
		scene->reasons[i] = result->reason;
	}
	scene->overcommitted = plan.overcommitted;
	scene->no_gain = plan.no_gain;
	at_plan_release(&plan);
	return changes;
}

void scene_restart(struct scene *scene)
{
	for (size_t i = 0; i < scene->input.nr_workloads; i++)
		scene->workloads[i].history = (struct at_history){};
}

unsigned int scene_llcs(const struct scene *scene, size_t index)
{
	return at_topology_llcs_touched(scene->topo, scene->masks[index]);
}

int scene_size(const struct scene *scene, size_t index)
{
	return hwloc_bitmap_weight(scene->masks[index]);
}

void scene_print(const struct scene *scene)
{
	for (size_t i = 0; i < scene->input.nr_workloads; i++) {
		const struct at_workload *workload = &scene->workloads[i];
		char *mask = at_mask_format(scene->masks[i]),
		     *cpuset = at_mask_format(workload->allowed);

		print_message("%zu: demand %g, held %g, min %g, node %d, cpuset '%s': '%s' (%s)\n",
			      i, workload->demand, workload->history.held, workload->min_cpus,
			      workload->memory_node, cpuset, mask,
			      at_reason_text(scene->reasons[i]));
		free(cpuset);
		free(mask);
	}
}

void need_shared_data(void)
{
	if (access(SHARED_DATA, R_OK)) {
		print_message("skipped: the real machines and traces of %s are absent\n",
			      SHARED_DATA);
		skip();
	}
}

void assert_disjoint(const struct scene *scene, size_t count)
{
	for (size_t i = 0; i < count; i++)
		for (size_t j = 0; j < i; j++)
			assert_false(hwloc_bitmap_intersects(scene->masks[i], scene->masks[j]));
}

void assert_mask_at(hwloc_const_bitmap_t mask, const char *list, const char *file, int line)
{
	char text[1024];

	hwloc_bitmap_list_snprintf(text, sizeof(text), mask);
	_assert_string_equal(text, list, file, line);
}
