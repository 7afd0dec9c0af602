// SPDX-License-Identifier: GPL-2.0
/* Plans for hosts with pinned, foreign and background work, and for untidy machines. */
#include "support/scene.h"

#define TWO_NODES "pack:2 [numa] l3:2 core:4 pu:2"
#define SUB_NUMA "pack:2 l3:1 group:2 [numa] core:14 pu:2"

static struct scene *unified_on(const char *machine)
{
	return scene_new(machine, AT_ALGORITHM_UNIFIED);
}

/* Two LLCs of 16 CPUs, of which the second has three times the cache. */
static struct scene *stacked_cache(void)
{
	struct scene *scene = unified_on("pack:1 l3:2(size=32MiB) core:8 pu:2");

	scene->topo->llcs[1].bytes *= 3;
	scene->topo->largest_llc_bytes = scene->topo->llcs[1].bytes;
	return scene;
}

static void set_foreign(struct scene *scene, int first, int last, double load)
{
	for (int cpu = first; cpu <= last; cpu++)
		scene->foreign[cpu] = load;
}

static void assert_kept_off(struct scene *scene, size_t first, size_t end, const char *list)
{
	for (size_t i = first; i < end; i++) {
		assert_true(scene_size(scene, i) > 0);
		assert_false(hwloc_bitmap_intersects(scene->masks[i], scene_cpus(scene, list)));
	}
}

static void a_workload_that_gets_pinned_has_its_llc_to_itself(AT_UNUSED void **state)
{
	static const char *const llcs[] = { "0-3", "4-7", "8-11", "12-15" };

	for (size_t i = 0; i < ARRAY_SIZE(llcs) * 2; i++) {
		struct scene *scene = unified_on(LLC4);

		scene_add_all(scene, i % 2 ? 0.6 : 3, 1.5, 1.5, 1.5);
		scene_plan(scene, 1);
		scene->workloads[0].allowed = scene_cpus(scene, llcs[i / 2]);
		scene_plan(scene, 1);
		assert_mask(scene->masks[0], llcs[i / 2]);
		assert_kept_off(scene, 1, 4, llcs[i / 2]);
		assert_disjoint(scene, 4);
		scene_free(scene);
	}
}

static void memory_that_cannot_move_holds_the_mask(AT_UNUSED void **state)
{
	struct scene *scene = unified_on(TWO_NODES);

	scene_add_all(scene, 7, 5, 3);
	scene_plan(scene, 1);
	for (size_t i = 0; i < 3; i++) {
		scene->workloads[i].memory_node = 1;
		scene->workloads[i].memory_bound = true;
	}
	scene_plan(scene, 1);
	assert_kept_off(scene, 0, 3, "0-15");
	scene->workloads[0].demand = 20;
	scene_plan(scene, 1);
	assert_true(scene_size(scene, 0) >= 20);
	scene_free(scene);
}

static void foreign_load_counts_against_its_cpus(AT_UNUSED void **state)
{
	struct scene *scene = unified_on(LLC4);

	scene_add_all(scene, 1.5, 1.5, 1.5, 1.5);
	scene_plan(scene, 1);
	set_foreign(scene, 0, 3, 1);
	scene_plan(scene, 1);
	assert_kept_off(scene, 0, 4, "0-3");
	assert_disjoint(scene, 4);
	set_foreign(scene, 0, 3, 0.5);
	assert_int_equal(scene_plan(scene, 1), 0);
	set_foreign(scene, 0, 3, 0);
	assert_int_equal(scene_plan(scene, 1), 2);
	scene_free(scene);
}

static void slight_foreign_load_only_tips_the_choice(AT_UNUSED void **state)
{
	struct scene *scene = unified_on(LLC4);

	set_foreign(scene, 0, 7, 0.25);
	scene_add(scene, 2);
	scene_plan(scene, 1);
	assert_mask(scene->masks[0], "8-11");
	set_foreign(scene, 0, 15, 1);
	assert_int_equal(scene_plan(scene, 1), 0);
	scene_free(scene);
}

static void foreign_load_leaves_nobody_short(AT_UNUSED void **state)
{
	struct scene *scene = unified_on(MONO);

	set_foreign(scene, 0, 3, 1);
	scene_add(scene, 2);
	scene_plan(scene, 1);
	assert_mask(scene->masks[0], "4-7");
	scene->workloads[0].demand = 6;
	scene_plan(scene, 1);
	assert_mask(scene->masks[0], "2-7");
	scene_free(scene);
}

static void exclusive_cpus_are_for_their_owner(AT_UNUSED void **state)
{
	struct scene *scene = unified_on(LLC4);

	scene->input.exclusive = scene_cpus(scene, "2-7");
	scene_add_all(scene, 6, 3, 3, 2, 0.01);
	scene->workloads[0].allowed = scene->input.exclusive;
	scene_plan(scene, 1);
	assert_mask(scene->masks[0], "2-7");
	assert_kept_off(scene, 1, 5, "2-7");
	assert_false(scene->overcommitted);
	scene_free(scene);
}

static void background_demand_displaces_nobody(AT_UNUSED void **state)
{
	struct scene *scene = unified_on(LLC4);

	scene_add_all(scene, 1.5, 1.5, 1.5);
	scene_plan(scene, 1);
	scene->workloads[scene_add(scene, 16)].background = true;
	assert_int_equal(scene_plan(scene, 1), 1);
	assert_mask(scene->masks[3], "12-15");
	assert_false(scene->overcommitted);
	scene_add(scene, 1);
	assert_int_equal(scene_plan(scene, 1), 2);
	assert_mask(scene->masks[4], "12-15");
	assert_mask(scene->masks[3], "");
	assert_int_equal(scene->reasons[3], AT_REASON_NO_FIT);
	scene_free(scene);
}

static void a_mask_moves_off_cpus_to_avoid_if_it_can(AT_UNUSED void **state)
{
	struct scene *scene = unified_on(LLC4);

	scene_add(scene, 3);
	scene_plan(scene, 1);
	scene->workloads[0].avoid = scene_cpus(scene, "0-3");
	scene_plan(scene, 1);
	assert_mask(scene->masks[0], "4-7");
	assert_int_equal(scene->reasons[0], AT_REASON_AVOIDED);
	scene->workloads[0].avoid = scene_cpus(scene, "0-13");
	assert_int_equal(scene_plan(scene, 1), 0);
	scene_free(scene);
}

static void a_mask_has_room_for_its_threads(AT_UNUSED void **state)
{
	struct scene *scene = unified_on("pack:1 l3:1 core:8 pu:1");

	scene_add_all(scene, 0.5, 4);
	scene_plan(scene, 1);
	assert_int_equal(scene_size(scene, 0), 1);
	scene->workloads[0].threads = 3;
	scene_plan(scene, 1);
	assert_int_equal(scene_size(scene, 0), 3);
	scene->workloads[0].threads = 30;
	scene_plan(scene, 1);
	assert_int_equal(scene_size(scene, 1), 4);
	assert_disjoint(scene, 2);
	scene_free(scene);
}

static void threads_get_another_llc_until_demand_needs_it(AT_UNUSED void **state)
{
	struct scene *scene = unified_on("pack:2 l3:1 core:2 pu:1");

	scene->workloads[scene_add(scene, 0.5)].threads = 3;
	scene_plan(scene, 1);
	assert_mask(scene->masks[0], "0-2");
	scene_add(scene, 0.5);
	scene_plan(scene, 1);
	assert_mask(scene->masks[0], "0-1");
	assert_mask(scene->masks[1], "2-3");
	scene_free(scene);
}

static void a_mask_on_slow_cores_is_wider(AT_UNUSED void **state)
{
	struct scene *scene = unified_on("pack:1 l3:1 core:12 pu:1");

	scene_add_all(scene, 4, 2);
	scene_plan(scene, 1);
	assert_mask(scene->masks[1], "8-11");
	for (unsigned int core = 4; core < 12; core++)
		scene->topo->cores[core].capacity = 0.375;
	scene_plan(scene, 1);
	assert_int_equal(scene_size(scene, 1), 6);
	assert_disjoint(scene, 2);
	assert_int_equal(scene_plan(scene, 1), 0);
	scene_free(scene);
}

static void a_socket_for_each_cpu_gets_no_masks(AT_UNUSED void **state)
{
	static const char *const machines[] = { "pack:8 l3:1 core:1 pu:1", "pack:4 core:1 pu:2" };

	for (size_t i = 0; i < ARRAY_SIZE(machines); i++) {
		struct scene *scene = unified_on(machines[i]);

		scene_add_all(scene, 0.5, 0.5);
		hwloc_bitmap_set(scene->masks[0], 0);
		assert_int_equal(scene_plan(scene, 1), 1);
		assert_true(scene->no_gain);
		assert_int_equal(scene->reasons[0], AT_REASON_NO_GAIN);
		assert_int_equal(scene_size(scene, 0) + scene_size(scene, 1), 0);
		scene_free(scene);
	}
}

static void machines_without_an_l3_are_shared_out(AT_UNUSED void **state)
{
	struct scene *private = unified_on("pack:1 l2:16 core:1 pu:1");
	struct scene *clusters = unified_on("pack:1 l2:4 core:4 pu:1");

	scene_add_all(private, 3, 1);
	scene_plan(private, 1);
	assert_mask(private->masks[0], "0-11");
	assert_mask(private->masks[1], "12-15");
	scene_add_all(clusters, 3, 1);
	scene_plan(clusters, 1);
	assert_mask(clusters->masks[0], "0-3");
	assert_mask(clusters->masks[1], "4-7");
	scene_free(clusters);
	scene_free(private);
}

static void assert_a_socket_each(const char *machine, double demand)
{
	struct scene *scene = unified_on(machine);

	scene_add_all(scene, demand, demand);
	scene_plan(scene, 1);
	for (size_t i = 0; i < 2; i++)
		assert_true(hwloc_bitmap_isincluded(scene->masks[i], scene->topo->llcs[i].cpus));
	scene_free(scene);
}

static void sub_numa_nodes_count_as_one_cache(AT_UNUSED void **state)
{
	struct scene *scene = unified_on(SUB_NUMA);

	assert_a_socket_each(SUB_NUMA, 2);
	assert_a_socket_each(SUB_NUMA, 20);
	assert_a_socket_each(SUB_NUMA, 40);
	scene->input.taken = scene_cpus(scene, "56-111");
	scene_add_all(scene, 3, 2);
	scene_plan(scene, 1);
	scene->input.taken = NULL;
	assert_int_equal(scene_plan(scene, 1), 1);
	assert_mask(scene->masks[1], "56-83");
	scene_free(scene);
}

static void so_do_those_of_a_real_xeon(AT_UNUSED void **state)
{
	need_shared_data();
	assert_a_socket_each(SHARED_DATA "/topologies/intel-xeon-snc2-pmem-2s-112t.xml", 20);
}

static void the_busiest_gets_the_large_cache(AT_UNUSED void **state)
{
	struct scene *scene = stacked_cache();

	scene_add_all(scene, 6, 0.01);
	scene_plan(scene, 1);
	assert_mask(scene->masks[0], "16-31");
	assert_kept_off(scene, 1, 2, "16-31");
	scene->workloads[1].demand = 8;
	scene_plan(scene, 1);
	assert_mask(scene->masks[0], "16-31");
	scene->workloads[1].demand = 12;
	scene_plan(scene, 1);
	assert_mask(scene->masks[0], "0-15");
	assert_mask(scene->masks[1], "16-31");
	assert_int_equal(scene->reasons[0], AT_REASON_CACHE);
	scene_free(scene);
}

static void a_hint_chooses_the_cache(AT_UNUSED void **state)
{
	for (size_t hinted = 0; hinted < 2; hinted++) {
		struct scene *scene = stacked_cache();

		scene_add_all(scene, 6, 1);
		scene_plan(scene, 1);
		scene->workloads[hinted].cache = hinted ? AT_CACHE_LARGE : AT_CACHE_SMALL;
		scene_plan(scene, 1);
		assert_mask(scene->masks[0], "0-15");
		assert_mask(scene->masks[1], "16-31");
		scene_free(scene);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(a_workload_that_gets_pinned_has_its_llc_to_itself),
		cmocka_unit_test(memory_that_cannot_move_holds_the_mask),
		cmocka_unit_test(foreign_load_counts_against_its_cpus),
		cmocka_unit_test(slight_foreign_load_only_tips_the_choice),
		cmocka_unit_test(foreign_load_leaves_nobody_short),
		cmocka_unit_test(exclusive_cpus_are_for_their_owner),
		cmocka_unit_test(background_demand_displaces_nobody),
		cmocka_unit_test(a_mask_moves_off_cpus_to_avoid_if_it_can),
		cmocka_unit_test(a_mask_has_room_for_its_threads),
		cmocka_unit_test(threads_get_another_llc_until_demand_needs_it),
		cmocka_unit_test(a_mask_on_slow_cores_is_wider),
		cmocka_unit_test(a_socket_for_each_cpu_gets_no_masks),
		cmocka_unit_test(machines_without_an_l3_are_shared_out),
		cmocka_unit_test(sub_numa_nodes_count_as_one_cache),
		cmocka_unit_test(so_do_those_of_a_real_xeon),
		cmocka_unit_test(the_busiest_gets_the_large_cache),
		cmocka_unit_test(a_hint_chooses_the_cache),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
