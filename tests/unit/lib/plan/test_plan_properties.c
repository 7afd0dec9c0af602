// SPDX-License-Identifier: GPL-2.0
/* What must hold of every plan, on seeded random workloads. AT_SEEDS sets how many are tried. */
#include <glob.h>
#include <math.h>
#include <stdlib.h>

#include "support/scene.h"

#define STEPS 12

static const char *const machines[] = {
	LLC4,
	MONO,
	"pack:1 pu:1",
	"pack:1 core:6 pu:1",
	"pack:2 [numa] l3:1 core:6 pu:2",
	"pack:2 group:2 [numa] l3:2 core:3 pu:2",
	"pack:2 l3:1 group:2 [numa] core:4 pu:1",
	"pack:2 [numa] l3:5 core:1 pu:8",
	"pack:1 l2:6 core:2 pu:4",
};

static const enum at_algorithm algorithms[] = { AT_ALGORITHM_UNIFIED, AT_ALGORITHM_CHIPLET,
						AT_ALGORITHM_CORE };

/* For the message of a failure. */
static const char *machine_name;
static unsigned int seed_in_use;

#define check(scene, condition)                                                             \
	do {                                                                                \
		if (!(condition)) {                                                         \
			scene_print(scene);                                                 \
			fail_msg("%s: %s on %s, seed %u", #condition,                       \
				 at_algorithm_name((scene)->input.algorithm), machine_name, \
				 seed_in_use);                                              \
		}                                                                           \
	} while (0)

static unsigned int nr_seeds(unsigned int usual)
{
	const char *text = getenv("AT_SEEDS");

	return text ? strtoul(text, NULL, 10) : usual;
}

static bool chance(double odds)
{
	return drand48() < odds;
}

static hwloc_bitmap_t random_cpus(struct scene *scene)
{
	hwloc_bitmap_t set = scene_cpus(scene, "");
	int count = hwloc_bitmap_last(scene->topo->cpus) + 1, first = (int)(lrand48() % count);
	bool range = chance(0.5);

	for (int cpu = 0, last = first + (int)(lrand48() % count); cpu < count; cpu++)
		if (range ? cpu >= first && cpu <= last : chance(0.4))
			hwloc_bitmap_set(set, cpu);
	return set;
}

static double random_demand(double mean)
{
	double demand = -log(1 - drand48()) * mean;

	if (chance(0.25))
		return chance(0.3) ? 0 : drand48() / 8;
	return chance(0.2) ? ceil(demand) : demand;
}

/* A third of the seeds are plain, a third have cpusets and quotas, and a third have everything. */
static bool has_host_facts(void)
{
	return seed_in_use % 3 == 2;
}

static void add_host_facts(struct scene *scene, struct at_workload *workload)
{
	workload->threads = chance(0.3) ? 10 * drand48() : 0;
	workload->avoid = chance(0.1) ? random_cpus(scene) : NULL;
	workload->memory_bound = chance(0.3);
	workload->background = chance(0.1);
	workload->cache = chance(0.1) ? lrand48() % 3 : AT_CACHE_AUTO;
	workload->group = chance(0.3) ? 1 + lrand48() % 3 : 0;
}

static void add_random(struct scene *scene, double mean, bool constrained)
{
	struct at_workload *workload = &scene->workloads[scene_add(scene, random_demand(mean))];

	if (!constrained)
		return;
	workload->allowed = chance(0.2) ? random_cpus(scene) : NULL;
	workload->quota = chance(0.1) ? 4 * drand48() : 0;
	workload->min_cpus = chance(0.1) ? ceil(6 * drand48()) : 0;
	workload->memory_node = chance(0.3) ? (int)(lrand48() % 4) : AT_NO_NODE;
	if (has_host_facts())
		add_host_facts(scene, workload);
}

static void reserve_at_random(struct scene *scene)
{
	hwloc_bitmap_t usable = random_cpus(scene);

	hwloc_bitmap_not(usable, usable);
	scene->input.usable = chance(0.2) ? usable : NULL;
	scene->input.taken = chance(0.2) ? random_cpus(scene) : NULL;
	if (!has_host_facts())
		return;
	scene->input.exclusive = chance(0.2) ? random_cpus(scene) : NULL;
	for (size_t cpu = 0; cpu < SCENE_MAX; cpu++)
		scene->foreign[cpu] = chance(0.2) ? (double)(lrand48() % 5) / 4 : 0;
}

/* Fills the machine to between nothing and a half more than it holds. Returns the mean demand. */
static double populate(struct scene *scene, unsigned int seed, bool constrained)
{
	size_t count;
	double mean;

	seed_in_use = seed;
	srand48(seed);
	while (scene->input.nr_workloads)
		scene_remove(scene, 0);
	while (scene->nr_sets)
		hwloc_bitmap_free(scene->sets[--scene->nr_sets]);
	scene->input.usable = NULL;
	scene->input.taken = NULL;
	scene->input.exclusive = NULL;
	memset(scene->foreign, 0, sizeof(scene->foreign));
	count = 1 + lrand48() % (chance(0.3) ? 60 : 12);
	mean = 1.5 * drand48() * hwloc_bitmap_weight(scene->topo->cpus) / (double)count;
	for (size_t i = 0; i < count; i++)
		add_random(scene, mean, constrained);
	if (constrained)
		reserve_at_random(scene);
	return mean;
}

static void disturb(struct scene *scene, double mean, bool constrained)
{
	for (size_t i = 0; i < scene->input.nr_workloads; i++)
		if (chance(0.2))
			scene->workloads[i].demand =
				chance(0.5) ? random_demand(mean) :
					      scene->workloads[i].demand * (0.8 + 0.4 * drand48());
	if (chance(0.3) && scene->input.nr_workloads > 1)
		scene_remove(scene, lrand48() % scene->input.nr_workloads);
	if (chance(0.3))
		add_random(scene, mean, constrained);
	if (constrained && chance(0.1))
		reserve_at_random(scene);
}

/* The CPUs that the workload's mask may have, worked out apart from the planner. */
static void find_open_cpus(const struct scene *scene, size_t index, hwloc_bitmap_t open)
{
	const struct at_plan_input *input = &scene->input;
	hwloc_const_bitmap_t allowed = scene->workloads[index].allowed;

	hwloc_bitmap_and(open, scene->topo->cpus, input->usable ?: scene->topo->cpus);
	hwloc_bitmap_and(open, open, allowed ?: open);
	if (input->exclusive && !(allowed && hwloc_bitmap_isincluded(allowed, input->exclusive)))
		hwloc_bitmap_andnot(open, open, input->exclusive);
	if (input->taken && !hwloc_bitmap_isincluded(open, input->taken))
		hwloc_bitmap_andnot(open, open, input->taken);
}

static void check_masks(struct scene *scene)
{
	hwloc_bitmap_t open = scene_cpus(scene, "");

	for (size_t i = 0; i < scene->input.nr_workloads; i++) {
		const struct at_workload *workload = &scene->workloads[i];
		double demand = fmin(workload->demand, workload->quota ?: INFINITY);
		int size = hwloc_bitmap_weight(scene->masks[i]), most;

		find_open_cpus(scene, i, open);
		most = hwloc_bitmap_weight(open);
		check(scene, hwloc_bitmap_isincluded(scene->masks[i], open));
		if (workload->background ||
		    (scene->input.algorithm == AT_ALGORITHM_CHIPLET && !size))
			continue;
		check(scene, size >= fmin(fmax(workload->min_cpus, 1), most));
		check(scene, scene->overcommitted || size >= fmin(demand, most) - 1e-6);
	}
}

static void check_whole_cores(const struct scene *scene)
{
	for (size_t i = 0; i < scene->input.nr_workloads; i++) {
		for (unsigned int core = 0; core < scene->topo->nr_cores; core++) {
			hwloc_const_bitmap_t cpus = scene->topo->cores[core].cpus;

			check(scene, !hwloc_bitmap_intersects(cpus, scene->masks[i]) ||
					     hwloc_bitmap_isincluded(cpus, scene->masks[i]));
		}
	}
}

/* A second plan from the same input, with the workloads in the opposite order, must agree. */
static void check_repeatable(struct scene *scene)
{
	struct at_workload reversed[SCENE_MAX];
	struct at_plan_input input = scene->input;
	size_t last = input.nr_workloads - 1;
	struct at_plan first, second;

	for (size_t i = 0; i <= last; i++)
		reversed[last - i] = scene->workloads[i];
	at_plan_make(&input, &first);
	input.workloads = reversed;
	at_plan_make(&input, &second);
	for (size_t i = 0; i <= last; i++)
		check(scene, hwloc_bitmap_isequal(first.assignments[i].cpus,
						  second.assignments[last - i].cpus));
	at_plan_release(&first);
	at_plan_release(&second);
}

static void live_a_while(struct scene *scene, unsigned int seed)
{
	bool constrained = seed % 3;
	double mean = populate(scene, seed, constrained);

	scene_plan(scene, 1);
	check(scene, scene_plan(scene, 3600) == 0);
	for (int step = 0; step < STEPS; step++) {
		check_masks(scene);
		if (!constrained)
			check_whole_cores(scene);
		disturb(scene, mean, constrained);
		if (step == STEPS / 2)
			check_repeatable(scene);
		scene_plan(scene, 40);
		check(scene, scene_plan(scene, 0) == 0);
	}
	/* A restart forgets the peaks, which decide what is left to foreign and background work. */
	if (has_host_facts())
		return;
	scene_restart(scene);
	check(scene, scene_plan(scene, 1) == 0 || scene->input.algorithm == AT_ALGORITHM_CHIPLET);
}

static void try_machine(const char *machine, unsigned int seeds)
{
	struct scene *scene = scene_new(machine, AT_ALGORITHM_UNIFIED);

	machine_name = machine;
	for (size_t i = 0; i < ARRAY_SIZE(algorithms); i++) {
		scene->input.algorithm = algorithms[i];
		for (unsigned int seed = 0; seed < seeds; seed++)
			live_a_while(scene, seed);
	}
	scene_free(scene);
}

static void plans_are_valid_repeatable_and_at_rest(AT_UNUSED void **state)
{
	for (size_t i = 0; i < ARRAY_SIZE(machines); i++)
		try_machine(machines[i], nr_seeds(30) * 3 / 2);
}

static void the_same_holds_on_real_machines(AT_UNUSED void **state)
{
	glob_t files;

	need_shared_data();
	assert_int_equal(glob(SHARED_DATA "/topologies/*.xml", 0, NULL, &files), 0);
	for (size_t i = 0; i < files.gl_pathc; i++)
		try_machine(files.gl_pathv[i], nr_seeds(30) / 5);
	globfree(&files);
}

/* Gives busy workloads demands whose whole cores add up to no more than the machine. */
static void fill_with_whole_cores(struct scene *scene)
{
	int width = hwloc_bitmap_weight(scene->topo->cores[0].cpus),
	    left = (int)scene->topo->nr_cores;

	for (size_t i = 0; i < scene->input.nr_workloads || (left && chance(0.9)); i++) {
		int cores = left ? 1 + (int)(lrand48() % (left + 1) / 3) : 0;

		if (!cores) {
			scene_remove(scene, i--);
			continue;
		}
		if (i == scene->input.nr_workloads)
			scene_add(scene, 0);
		scene->workloads[i].demand = cores * width - drand48() * (width - 0.5);
		left -= cores;
	}
}

static void masks_are_disjoint_whenever_they_can_be(AT_UNUSED void **state)
{
	for (size_t m = 0; m < ARRAY_SIZE(machines) * 2; m++) {
		struct scene *scene = scene_new(machines[m / 2],
						m % 2 ? AT_ALGORITHM_CORE : AT_ALGORITHM_UNIFIED);

		machine_name = machines[m / 2];
		scene->input.shrink_delay = 0;
		for (seed_in_use = 0; seed_in_use < 5 * nr_seeds(30); seed_in_use++) {
			srand48(seed_in_use);
			fill_with_whole_cores(scene);
			scene_plan(scene, 1);
			for (size_t i = 0; i < scene->input.nr_workloads; i++)
				for (size_t j = 0; j < i; j++)
					check(scene, !hwloc_bitmap_intersects(scene->masks[i],
									      scene->masks[j]));
		}
		scene_free(scene);
	}
}

/* Algorithm 1 as printed. Among equals it keeps the set that comes first in the LLCs' order. */
static unsigned int search_every_combination(const double *residual, unsigned int nr_llcs,
					     double demand)
{
	unsigned int best = 0;
	double best_sum = -1;

	for (int size = 1; size <= (int)nr_llcs && !best; size++) {
		for (unsigned int set = 1; set < 1U << nr_llcs; set++) {
			unsigned int differing = set ^ best;
			double sum = 0;

			for (unsigned int i = 0; i < nr_llcs; i++)
				sum += set >> i & 1 ? residual[i] : 0;
			if (__builtin_popcount(set) == size && sum >= demand &&
			    (sum > best_sum || (sum == best_sum && set & differing & -differing))) {
				best = set;
				best_sum = sum;
			}
		}
	}
	return best;
}

static void drain(double *residual, unsigned int set, double demand)
{
	while (set) {
		int roomiest = __builtin_ctz(set);
		double share;

		for (int i = roomiest; set >> i; i++)
			if (set >> i & 1 && residual[i] > residual[roomiest])
				roomiest = i;
		share = fmin(demand, residual[roomiest]);
		residual[roomiest] -= share;
		demand -= share;
		set &= ~(1U << roomiest);
	}
}

static size_t next_turn(const struct scene *scene, const bool *done, double llc_size)
{
	double best_key = INFINITY;
	size_t best = 0;

	for (size_t i = 0; i < scene->input.nr_workloads; i++) {
		double demand = scene->workloads[i].demand;
		double key = demand <= llc_size ? demand : 1e6 - demand;

		if (!done[i] && key < best_key) {
			best = i;
			best_key = key;
		}
	}
	return best;
}

static void check_against_brute_force(struct scene *scene)
{
	const struct at_topology *topo = scene->topo;
	hwloc_bitmap_t expected = scene_cpus(scene, "");
	double residual[16] = {}, llc_size = hwloc_bitmap_weight(topo->llcs[0].cpus);
	bool done[SCENE_MAX] = {};

	for (unsigned int i = 0; i < topo->nr_llcs; i++)
		residual[i] = llc_size;
	for (size_t turn = 0; turn < scene->input.nr_workloads; turn++) {
		size_t index = next_turn(scene, done, llc_size);
		double demand = scene->workloads[index].demand;
		unsigned int set = search_every_combination(residual, topo->nr_llcs, demand);

		hwloc_bitmap_zero(expected);
		for (unsigned int i = 0; i < topo->nr_llcs; i++)
			if (set >> i & 1)
				hwloc_bitmap_or(expected, expected, topo->llcs[i].cpus);
		check(scene, hwloc_bitmap_isequal(expected, scene->masks[index]));
		drain(residual, set, demand);
		done[index] = true;
	}
}

static void chiplet_equals_the_search_of_the_paper(AT_UNUSED void **state)
{
	static const char *const small[] = { LLC4, MONO, "pack:2 l3:4 core:3 pu:2",
					     "l3:7 core:4 pu:1" };

	for (size_t m = 0; m < ARRAY_SIZE(small); m++) {
		struct scene *scene = scene_new(small[m], AT_ALGORITHM_CHIPLET);

		machine_name = small[m];
		for (unsigned int seed = 0; seed < 5 * nr_seeds(30); seed++) {
			populate(scene, seed, false);
			/* Sixteenths add up exactly, so ties are true ties. */
			for (size_t i = 0; i < scene->input.nr_workloads; i++)
				scene->workloads[i].demand =
					round(scene->workloads[i].demand * 16) / 16;
			scene_plan(scene, 1);
			check_against_brute_force(scene);
		}
		scene_free(scene);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(plans_are_valid_repeatable_and_at_rest),
		cmocka_unit_test(the_same_holds_on_real_machines),
		cmocka_unit_test(masks_are_disjoint_whenever_they_can_be),
		cmocka_unit_test(chiplet_equals_the_search_of_the_paper),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
