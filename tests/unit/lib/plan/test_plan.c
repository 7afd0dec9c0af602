// SPDX-License-Identifier: GPL-2.0
/* The allocators in situations whose right answer is known. */
#include "support/scene.h"

#define LLC2 "pack:1 l3:2 core:8 pu:2"
#define TWO_NODES "pack:2 [numa] l3:2 core:4 pu:2"
#define DELAY AT_DEFAULT_SHRINK_DELAY

static void add_idle(struct scene *scene, size_t count)
{
	for (size_t i = 0; i < count; i++)
		scene_add(scene, 0.001 * (double)(i % 7));
}

static hwloc_bitmap_t union_of(struct scene *scene, size_t first, size_t end)
{
	hwloc_bitmap_t all = scene_cpus(scene, "");

	for (size_t i = first; i < end; i++)
		hwloc_bitmap_or(all, all, scene->masks[i]);
	return all;
}

static void services_that_wake_in_turn_get_an_llc_each(AT_UNUSED void **state)
{
	for (int demands = 0; demands < 3 * 3 * 3 * 3; demands++) {
		struct scene *scene = scene_new(LLC4, AT_ALGORITHM_UNIFIED);

		add_idle(scene, 4 + 30);
		scene_plan(scene, 1);
		for (int i = 0, digits = demands; i < 4; i++, digits /= 3) {
			scene->workloads[i].demand = 1 + digits % 3;
			scene_plan(scene, 1);
		}
		assert_disjoint(scene, 4);
		for (size_t i = 0; i < 4; i++) {
			assert_int_equal(scene_llcs(scene, i), 1);
			assert_int_equal(scene_size(scene, i), 4);
		}
		scene_free(scene);
	}
}

static void services_that_appear_in_turn_keep_apart(AT_UNUSED void **state)
{
	for (enum at_algorithm algorithm = 0; algorithm <= AT_ALGORITHM_AUTO; algorithm++) {
		struct scene *scene =
			scene_new(algorithm == AT_ALGORITHM_CORE ? MONO : LLC4, algorithm);

		for (int i = 0; i < 4; i++) {
			scene_add(scene, 1.8 - 0.2 * i);
			scene_plan(scene, 1);
		}
		assert_disjoint(scene, 4);
		assert_true(hwloc_bitmap_isequal(union_of(scene, 0, 4), scene->topo->cpus));
		scene_free(scene);
	}
}

static void a_monolithic_machine_gives_disjoint_cores(AT_UNUSED void **state)
{
	struct scene *scene = scene_new(MONO, AT_ALGORITHM_UNIFIED);

	add_idle(scene, 4 + 20);
	for (size_t i = 0; i < 4; i++) {
		scene->workloads[i].demand = 1.5;
		scene_plan(scene, 1);
	}
	assert_disjoint(scene, 4);
	for (size_t i = 0; i < scene->input.nr_workloads; i++)
		assert_int_equal(scene_size(scene, i), 2);
	scene_free(scene);
}

static void cores_are_scaled_to_demand(AT_UNUSED void **state)
{
	struct scene *scene = scene_new("l3:1 core:20 pu:2", AT_ALGORITHM_CORE);

	scene_add_all(scene, 1, 2, 3, 4);
	scene_plan(scene, 1);
	assert_mask(scene->masks[3], "0-15");
	assert_mask(scene->masks[2], "16-27");
	assert_mask(scene->masks[1], "28-35");
	assert_mask(scene->masks[0], "36-39");
	scene_free(scene);
}

static void core_copes_with_a_crowd_and_with_no_demand(AT_UNUSED void **state)
{
	struct scene *scene = scene_new(MONO, AT_ALGORITHM_CORE);

	scene_add_all(scene, 0, 0, 0);
	scene_plan(scene, 1);
	assert_disjoint(scene, 3);
	scene_add_all(scene, 0.6, 0.6, 0.6, 0.6, 0.6, 0.6, 0.6, 0.6);
	scene_plan(scene, 1);
	for (size_t i = 3; i < 11; i++) {
		size_t together = 0;

		assert_int_equal(scene_size(scene, i), 2);
		for (size_t j = 3; j < 11; j++)
			together += hwloc_bitmap_isequal(scene->masks[i], scene->masks[j]);
		assert_int_equal(together, 2);
	}
	scene_free(scene);
}

static void idle_services_share_a_few_cores(AT_UNUSED void **state)
{
	struct scene *scene = scene_new("l3:1 core:32 pu:2", AT_ALGORITHM_UNIFIED);

	scene_add_all(scene, 8, 8);
	add_idle(scene, 60);
	scene_plan(scene, 1);
	assert_in_range(hwloc_bitmap_weight(union_of(scene, 2, 62)), 2, 8);
	assert_false(hwloc_bitmap_intersects(union_of(scene, 0, 2), union_of(scene, 2, 62)));
	assert_true(scene_size(scene, 0) >= 28 && scene_size(scene, 1) >= 28);
	scene_free(scene);
}

static void masks_grow_at_once_and_shrink_slowly(AT_UNUSED void **state)
{
	struct scene *scene = scene_new(LLC4, AT_ALGORITHM_UNIFIED);

	scene_add(scene, 3);
	scene_plan(scene, 1);
	assert_mask(scene->masks[0], "0-3");
	scene->workloads[0].demand = 7;
	scene_plan(scene, 1);
	assert_mask(scene->masks[0], "0-7");
	assert_int_equal(scene->reasons[0], AT_REASON_GREW);
	scene->workloads[0].demand = 3;
	assert_int_equal(scene_plan(scene, DELAY - 1), 0);
	scene_plan(scene, 1);
	assert_mask(scene->masks[0], "0-3");
	assert_int_equal(scene->reasons[0], AT_REASON_COMPACTED);
	scene_free(scene);
}

static void noise_around_a_boundary_changes_nothing(AT_UNUSED void **state)
{
	struct scene *scene = scene_new(LLC4, AT_ALGORITHM_UNIFIED);

	scene_add_all(scene, 4.1, 2.1, 1.9);
	scene_plan(scene, 1);
	for (int tick = 1; tick < 200; tick++) {
		scene->workloads[0].demand = tick % 20 ? 3.8 : 4.1;
		scene->workloads[1].demand = tick % 2 ? 1.9 : 2.1;
		scene->workloads[2].demand = tick % 3 ? 2.2 : 1.9;
		assert_int_equal(scene_plan(scene, 10), 0);
	}
	scene_free(scene);
}

static void a_newcomer_takes_only_spare_cores(AT_UNUSED void **state)
{
	struct scene *scene = scene_new("l3:1 core:8 pu:2", AT_ALGORITHM_UNIFIED);
	hwloc_bitmap_t before;

	scene_add_all(scene, 3, 3);
	scene_plan(scene, 1);
	before = union_of(scene, 0, 1);
	scene_add(scene, 6);
	scene_plan(scene, 1);
	assert_true(hwloc_bitmap_isincluded(scene->masks[0], before));
	assert_int_equal(scene->reasons[0], AT_REASON_YIELDED);
	assert_int_equal(scene_size(scene, 2), 8);
	assert_disjoint(scene, 3);
	scene_free(scene);
}

static void small_workloads_make_way_for_a_large_one(AT_UNUSED void **state)
{
	struct scene *scene = scene_new(LLC2, AT_ALGORITHM_UNIFIED);

	scene_add_all(scene, 3, 3, 3, 3);
	scene_plan(scene, 1);
	scene_add(scene, 15);
	scene_plan(scene, 1);
	assert_disjoint(scene, 5);
	for (size_t i = 0; i < 5; i++)
		assert_int_equal(scene_llcs(scene, i), 1);
	scene_free(scene);
}

static void a_tight_fit_splits_nobody(AT_UNUSED void **state)
{
	struct scene *scene = scene_new(LLC2, AT_ALGORITHM_UNIFIED);

	scene_add_all(scene, 8, 8, 6, 6, 4);
	scene_plan(scene, 1);
	assert_disjoint(scene, 5);
	for (size_t i = 0; i < 5; i++)
		assert_int_equal(scene_llcs(scene, i), 1);
	scene_free(scene);
}

static void a_split_mask_is_mended_when_an_llc_frees(AT_UNUSED void **state)
{
	struct scene *scene = scene_new(LLC2, AT_ALGORITHM_UNIFIED);

	scene_add_all(scene, 9, 10, 10);
	scene_plan(scene, 1);
	assert_disjoint(scene, 3);
	assert_int_equal(scene_llcs(scene, 0), 2);
	scene_remove(scene, 2);
	scene_plan(scene, 1);
	assert_int_equal(scene_llcs(scene, 0), 1);
	assert_int_equal(scene->reasons[0], AT_REASON_COMPACTED);
	scene_free(scene);
}

static void a_restart_adopts_the_masks_in_force(AT_UNUSED void **state)
{
	struct scene *scene = scene_new(LLC4, AT_ALGORITHM_UNIFIED);

	scene_add_all(scene, 7, 3, 2);
	scene_plan(scene, 1);
	scene_restart(scene);
	scene->workloads[0].demand = 0.5;
	scene->workloads[1].demand = 0;
	scene_add(scene, 0.01);
	assert_int_equal(scene_plan(scene, 1), 1);
	assert_int_equal(scene->reasons[3], AT_REASON_NEW);
	scene->workloads[0].demand = 7;
	scene->workloads[1].demand = 3;
	scene_plan(scene, DELAY);
	assert_mask(scene->masks[0], "0-7");
	assert_int_equal(scene->reasons[1], AT_REASON_UNCHANGED);
	scene_free(scene);
}

static void masks_stay_in_a_node_and_follow_memory(AT_UNUSED void **state)
{
	struct scene *scene = scene_new(TWO_NODES, AT_ALGORITHM_UNIFIED);

	scene->workloads[scene_add(scene, 3)].memory_node = 0;
	scene_plan(scene, 1);
	assert_mask(scene->masks[0], "0-7");
	scene_add(scene, 15);
	scene_plan(scene, 1);
	assert_mask(scene->masks[1], "16-31");
	scene_remove(scene, 1);
	scene->workloads[scene_add(scene, 3)].memory_node = 1;
	scene_plan(scene, 1);
	assert_mask(scene->masks[1], "16-23");
	scene_free(scene);
}

static void masks_wider_than_a_node_stay_in_a_package(AT_UNUSED void **state)
{
	struct scene *scene =
		scene_new("pack:2 group:2 [numa] l3:1 core:4 pu:1", AT_ALGORITHM_UNIFIED);

	scene_add(scene, 4);
	scene_plan(scene, 1);
	scene_add(scene, 7);
	scene_plan(scene, 1);
	assert_mask(scene->masks[1], "8-15");
	scene_free(scene);
}

static void cpusets_quotas_and_minimums_hold(AT_UNUSED void **state)
{
	struct scene *scene = scene_new(LLC4, AT_ALGORITHM_UNIFIED);

	scene->workloads[scene_add(scene, 12)].quota = 2;
	scene_plan(scene, 1);
	assert_mask(scene->masks[0], "0-3");
	scene->workloads[scene_add(scene, 3)].allowed = scene_cpus(scene, "1-3");
	scene->workloads[scene_add(scene, 0)].min_cpus = 8;
	scene_plan(scene, 1);
	assert_mask(scene->masks[1], "1-3");
	assert_int_equal(scene_size(scene, 2), 8);
	assert_disjoint(scene, 3);
	assert_false(scene->overcommitted);
	scene_free(scene);
}

static void the_operator_and_hotplug_are_planned_around(AT_UNUSED void **state)
{
	struct scene *scene = scene_new(LLC4, AT_ALGORITHM_UNIFIED);

	scene_add_all(scene, 3, 3);
	scene_plan(scene, 1);
	scene->input.taken = scene_cpus(scene, "0-3");
	assert_int_equal(scene_plan(scene, 1), 1);
	assert_mask(scene->masks[0], "8-11");
	assert_int_equal(scene->reasons[0], AT_REASON_CONSTRAINED);
	scene->input.usable = scene_cpus(scene, "0-3,8-15");
	assert_int_equal(scene_plan(scene, 1), 1);
	assert_mask(scene->masks[1], "12-15");
	scene->input.taken = scene_cpus(scene, "0-15");
	assert_int_equal(scene_plan(scene, 1), 0);
	scene->input.usable = scene_cpus(scene, "");
	scene_plan(scene, 1);
	assert_mask(scene->masks[0], "");
	scene_free(scene);
}

static void too_much_demand_is_shared_out_and_reported(AT_UNUSED void **state)
{
	struct scene *scene = scene_new(LLC4, AT_ALGORITHM_UNIFIED);

	scene_add_all(scene, 16, 8, 8);
	scene_plan(scene, 1);
	assert_true(scene->overcommitted);
	assert_mask(scene->masks[0], "0-7");
	assert_mask(scene->masks[1], "8-11");
	assert_mask(scene->masks[2], "12-15");
	scene_free(scene);
}

static void auto_picks_the_algorithm_of_the_paper(AT_UNUSED void **state)
{
	struct scene *split = scene_new(LLC4, AT_ALGORITHM_AUTO);
	struct scene *whole = scene_new("pack:2 l3:1 core:4 pu:2", AT_ALGORITHM_AUTO);

	assert_int_equal(at_algorithm_resolve(AT_ALGORITHM_AUTO, split->topo),
			 AT_ALGORITHM_CHIPLET);
	assert_int_equal(at_algorithm_resolve(AT_ALGORITHM_AUTO, whole->topo), AT_ALGORITHM_CORE);
	scene_free(split);
	scene_free(whole);
}

static void the_largest_machine_is_planned(AT_UNUSED void **state)
{
	struct scene *scene = scene_new("pack:16 [numa] l3:16 core:16 pu:2", AT_ALGORITHM_UNIFIED);

	for (size_t i = 0; i < SCENE_MAX; i++)
		scene_add(scene, 20 + (double)(i % 12));
	scene_plan(scene, 1);
	assert_disjoint(scene, SCENE_MAX);
	assert_mask(union_of(scene, 0, SCENE_MAX), "0-8191");
	scene_free(scene);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(services_that_wake_in_turn_get_an_llc_each),
		cmocka_unit_test(services_that_appear_in_turn_keep_apart),
		cmocka_unit_test(a_monolithic_machine_gives_disjoint_cores),
		cmocka_unit_test(cores_are_scaled_to_demand),
		cmocka_unit_test(core_copes_with_a_crowd_and_with_no_demand),
		cmocka_unit_test(idle_services_share_a_few_cores),
		cmocka_unit_test(masks_grow_at_once_and_shrink_slowly),
		cmocka_unit_test(noise_around_a_boundary_changes_nothing),
		cmocka_unit_test(a_newcomer_takes_only_spare_cores),
		cmocka_unit_test(small_workloads_make_way_for_a_large_one),
		cmocka_unit_test(a_tight_fit_splits_nobody),
		cmocka_unit_test(a_split_mask_is_mended_when_an_llc_frees),
		cmocka_unit_test(a_restart_adopts_the_masks_in_force),
		cmocka_unit_test(masks_stay_in_a_node_and_follow_memory),
		cmocka_unit_test(masks_wider_than_a_node_stay_in_a_package),
		cmocka_unit_test(cpusets_quotas_and_minimums_hold),
		cmocka_unit_test(the_operator_and_hotplug_are_planned_around),
		cmocka_unit_test(too_much_demand_is_shared_out_and_reported),
		cmocka_unit_test(auto_picks_the_algorithm_of_the_paper),
		cmocka_unit_test(the_largest_machine_is_planned),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
