// SPDX-License-Identifier: GPL-2.0
/* Who is grouped with whom, and the masks that groups get. */
#include "lib/plan/group.h"
#include "support/scene.h"

#define TWO_NODES "pack:2 [numa] l3:2 core:2 pu:2"
#define CALLERS 10

#define form(scene, rules, ...)                                            \
	form_groups(scene, rules, (const struct at_pair[]){ __VA_ARGS__ }, \
		    ARRAY_SIZE(((const struct at_pair[]){ __VA_ARGS__ })))

/* Gives the scene its groups, and returns them as a letter for each workload, or a dash. */
static const char *form_groups(struct scene *scene, const struct at_group_rule *rules,
			       const struct at_pair *pairs, size_t nr_pairs)
{
	static char letters[SCENE_MAX + 1];
	const struct at_group_input input = {
		scene->topo, scene->workloads, rules, scene->input.nr_workloads, pairs, nr_pairs,
	};
	unsigned int groups[SCENE_MAX];

	at_group_form(&input, groups);
	memset(letters, 0, sizeof(letters));
	for (size_t i = 0; i < input.nr_workloads; i++) {
		scene->workloads[i].group = groups[i];
		letters[i] = groups[i] ? (char)('a' + groups[i] - 1) : '-';
	}
	return letters;
}

static void pairs_and_chains_are_joined_even_past_an_llc(AT_UNUSED void **state)
{
	struct scene *scene = scene_new(LLC4, AT_ALGORITHM_UNIFIED);

	scene_add_all(scene, 2, 1, 2, 1, 1, 2);
	assert_string_equal(form(scene, NULL, { 5, 2, 90 }, { 0, 2, 100 }, { 1, 3, 5 }), "abab-a");
	scene_free(scene);
}

static void a_hub_takes_the_strongest_callers_that_fit_its_llc(AT_UNUSED void **state)
{
	for (int busy = 0; busy < 2; busy++) {
		struct scene *scene = scene_new(LLC4, AT_ALGORITHM_UNIFIED);
		struct at_pair pairs[CALLERS];

		scene_add(scene, busy ? 2 : 0.01);
		for (size_t i = 0; i < CALLERS; i++)
			pairs[i] = (struct at_pair){ 0, scene_add(scene, 1), 100 + (double)i };
		assert_string_equal(form_groups(scene, NULL, pairs, CALLERS),
				    busy ? "a--------aa" : "a-------aaa");
		scene_free(scene);
	}
}

static void no_group_outgrows_a_node(AT_UNUSED void **state)
{
	struct scene *scene = scene_new(TWO_NODES, AT_ALGORITHM_UNIFIED);

	scene_add_all(scene, 3, 3, 3, 3);
	assert_string_equal(form(scene, NULL, { 0, 1, 8 }, { 1, 2, 9 }, { 2, 3, 7 }), "-bb-");
	scene_free(scene);
}

static void a_near_tie_regroups_nobody(AT_UNUSED void **state)
{
	struct scene *scene = scene_new(TWO_NODES, AT_ALGORITHM_UNIFIED);

	scene_add_all(scene, 3, 3, 3);
	assert_string_equal(form(scene, NULL, { 0, 1, 10 }, { 1, 2, 9 }), "aa-");
	assert_string_equal(form(scene, NULL, { 0, 1, 8 }, { 1, 2, 12 }), "aa-");
	assert_string_equal(form(scene, NULL, { 0, 1, 4 }, { 1, 2, 12 }), "-bb");
	scene_free(scene);
}

static void hints_force_and_forbid(AT_UNUSED void **state)
{
	const struct at_group_rule rules[] = {
		{ .name = "x" }, { .alone = true }, { .name = "y" }, { .name = "x" }, {}
	};
	struct scene *scene = scene_new(TWO_NODES, AT_ALGORITHM_UNIFIED);

	scene_add_all(scene, 6, 1, 1, 6, 1);
	assert_string_equal(form(scene, rules, { 1, 4, 100 }, { 2, 4, 1 }), "a-cac");
	scene_free(scene);
}

static void those_that_cannot_share_cpus_stay_apart(AT_UNUSED void **state)
{
	struct scene *scene = scene_new(TWO_NODES, AT_ALGORITHM_UNIFIED);
	struct at_workload *all = scene->workloads;

	scene_add_all(scene, 1, 1, 1, 1, 1, 1, 1, 1);
	all[0].allowed = scene_cpus(scene, "0-3");
	all[1].allowed = scene_cpus(scene, "3-7");
	all[2].background = true;
	all[4].memory_bound = all[5].memory_bound = true;
	all[4].memory_node = 0;
	all[5].memory_node = 1;
	all[6].cache = AT_CACHE_LARGE;
	all[7].cache = AT_CACHE_SMALL;
	assert_string_equal(form(scene, NULL, { 0, 1, 1 }, { 2, 3, 1 }, { 4, 5, 1 }, { 6, 7, 1 }),
			    "--------");
	scene_free(scene);
}

static void a_group_shares_its_busiest_members_mask_until_it_parts(AT_UNUSED void **state)
{
	for (enum at_algorithm algorithm = 0; algorithm <= AT_ALGORITHM_CHIPLET; algorithm++) {
		struct scene *scene = scene_new(LLC4, algorithm);
		hwloc_bitmap_t before = scene_cpus(scene, "");

		scene_add_all(scene, 1, 2, 1.5);
		scene_plan(scene, 1);
		hwloc_bitmap_copy(before, scene->masks[1]);
		scene->workloads[0].group = scene->workloads[1].group = 7;
		assert_int_equal(scene_plan(scene, 1), 1);
		assert_true(hwloc_bitmap_isequal(scene->masks[0], before));
		assert_int_equal(scene->reasons[0], AT_REASON_GROUPED);
		scene_free(scene);
	}
}

static void a_group_is_sized_for_all_and_parts_again(AT_UNUSED void **state)
{
	struct scene *scene = scene_new(LLC4, AT_ALGORITHM_UNIFIED);

	scene_add_all(scene, 3, 2, 0.01);
	for (size_t i = 0; i < 3; i++)
		scene->workloads[i].group = 1;
	scene_plan(scene, 1);
	for (size_t i = 0; i < 3; i++) {
		assert_mask(scene->masks[i], "0-7");
		scene->workloads[i].group = 0;
	}
	scene_plan(scene, 1);
	assert_disjoint(scene, 3);
	assert_int_equal(scene_llcs(scene, 0) + scene_llcs(scene, 1), 2);
	assert_int_equal(scene->reasons[1], AT_REASON_UNGROUPED);
	scene_free(scene);
}

static void a_group_keeps_to_one_llc_whatever_its_threads(AT_UNUSED void **state)
{
	struct scene *scene = scene_new(LLC4, AT_ALGORITHM_UNIFIED);

	scene_add_all(scene, 2, 1.5);
	scene->workloads[0].group = scene->workloads[1].group = 1;
	scene->workloads[0].threads = scene->workloads[1].threads = 3;
	scene_plan(scene, 1);
	assert_mask(scene->masks[0], "0-3");
	scene_free(scene);
}

static void a_pinned_member_draws_its_group_if_there_is_room(AT_UNUSED void **state)
{
	struct scene *scene = scene_new(LLC4, AT_ALGORITHM_UNIFIED);

	scene_add_all(scene, 1, 2);
	scene->workloads[0].allowed = scene_cpus(scene, "12-15");
	scene->workloads[0].group = scene->workloads[1].group = 1;
	scene_plan(scene, 1);
	assert_mask(scene->masks[1], "12-15");
	scene->workloads[1].demand = 7;
	scene_plan(scene, 1);
	assert_mask(scene->masks[0], "12-15");
	assert_int_equal(scene_size(scene, 1), 8);
	scene_free(scene);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(pairs_and_chains_are_joined_even_past_an_llc),
		cmocka_unit_test(a_hub_takes_the_strongest_callers_that_fit_its_llc),
		cmocka_unit_test(no_group_outgrows_a_node),
		cmocka_unit_test(a_near_tie_regroups_nobody),
		cmocka_unit_test(hints_force_and_forbid),
		cmocka_unit_test(those_that_cannot_share_cpus_stay_apart),
		cmocka_unit_test(a_group_shares_its_busiest_members_mask_until_it_parts),
		cmocka_unit_test(a_group_is_sized_for_all_and_parts_again),
		cmocka_unit_test(a_group_keeps_to_one_llc_whatever_its_threads),
		cmocka_unit_test(a_pinned_member_draws_its_group_if_there_is_room),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
