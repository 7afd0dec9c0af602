// SPDX-License-Identifier: GPL-2.0
/* Times at_plan_make() on 384 CPUs, in CPU time so that a busy host does not count. */
#include <malloc.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include "lib/plan/demand.h"
#include "lib/plan/plan.h"

#define MACHINE "pack:2 [numa] l3:12 core:8 pu:2"
#define MACHINE_CPUS 384
#define FEW 1000
#define MANY 10000
#define REPEATS 11
#define TARGET_MS 10.0
#define TARGET_GROWTH 15.0

struct timing {
	double first; /* no masks in force */
	double next; /* a second later, when a tenth of the demands have moved */
};

static double cpu_ms(void)
{
	struct timespec now;

	clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
	return (double)now.tv_sec * 1e3 + (double)now.tv_nsec / 1e6;
}

/* The agent plans once a second, by when other work has had the caches. */
static void cool_caches(void)
{
	static volatile char ballast[64 << 20];

	for (size_t i = 0; i < sizeof(ballast); i += 64)
		ballast[i]++;
}

static void timed_plan(const struct at_plan_input *input, struct at_plan *plan,
		       struct at_demand *times)
{
	double start;

	cool_caches();
	start = cpu_ms();
	at_plan_make(input, plan);
	at_demand_add(times, cpu_ms() - start);
}

/* Many small demands and a few large ones, that add up to @total. */
static void invent(struct at_workload *workloads, size_t count, double total)
{
	static char names[MANY][32];
	double sum = 0;

	for (size_t i = 0; i < count; i++) {
		snprintf(names[i], sizeof(names[i]), "/pods/%zu", i);
		workloads[i] = (struct at_workload){
			.name = names[i],
			.demand = exp(8 * drand48()),
			.memory_node = (int)(i % 2),
		};
		sum += workloads[i].demand;
	}
	for (size_t i = 0; i < count; i++)
		workloads[i].demand *= total / sum;
}

static void carry_over(struct at_workload *workloads, const struct at_plan *plan)
{
	for (size_t i = 0; i < plan->nr_assignments; i++) {
		workloads[i].current = plan->assignments[i].cpus;
		workloads[i].history = plan->assignments[i].history;
		if (drand48() < 0.1)
			workloads[i].demand *= 0.75 + drand48() / 2;
	}
}

static void sample(struct at_plan_input input, size_t count, double total,
		   struct at_demand times[2])
{
	struct at_workload *workloads = at_calloc(count, sizeof(*workloads));
	struct at_plan first, next;

	input.workloads = workloads;
	input.nr_workloads = count;
	invent(workloads, count, total);
	timed_plan(&input, &first, &times[0]);
	carry_over(workloads, &first);
	input.now++;
	timed_plan(&input, &next, &times[1]);
	at_plan_release(&first);
	at_plan_release(&next);
	free(workloads);
}

static struct timing medians(const struct at_demand times[2])
{
	return (struct timing){ at_demand_predict(&times[0], 50),
				at_demand_predict(&times[1], 50) };
}

/* The two sizes take turns, so that both meet the same noise. */
static void measure(const struct at_plan_input *input, double total, struct timing *few,
		    struct timing *many)
{
	struct at_demand times[4];

	for (size_t i = 0; i < ARRAY_SIZE(times); i++)
		at_demand_init(&times[i], REPEATS);
	srand48(1);
	for (int i = 0; i < REPEATS; i++) {
		sample(*input, FEW, total, &times[0]);
		sample(*input, MANY, total, &times[2]);
	}
	*few = medians(&times[0]);
	*many = medians(&times[2]);
	for (size_t i = 0; i < ARRAY_SIZE(times); i++)
		at_demand_release(&times[i]);
}

static bool report(const struct at_plan_input *input, double load)
{
	struct timing few, many;
	double growth;
	bool met;

	measure(input, load * MACHINE_CPUS, &few, &many);
	growth = fmax(many.first / few.first, many.next / few.next);
	met = fmax(few.first, few.next) < TARGET_MS && growth < TARGET_GROWTH;
	printf("%-9s %5.0f%% %8.2f %7.2f %8.2f %7.2f %7.1f  %s\n",
	       at_algorithm_name(input->algorithm), 100 * load, few.first, few.next, many.first,
	       many.next, growth, met ? "met" : "MISSED");
	return met;
}

int main(void)
{
	static const double loads[] = { 0.6, 0.95, 5 };
	struct at_plan_input input = { .shrink_delay = AT_DEFAULT_SHRINK_DELAY };
	struct at_topology *topo;
	struct at_error err;
	bool met = true;

	if (at_topology_synthetic(&topo, MACHINE, &err)) {
		fprintf(stderr, "%s\n", err.message);
		return AT_EXIT_FAILED;
	}
	/* Or glibc unmaps the heap between plans in some rows, depending on those before them. */
	mallopt(M_TRIM_THRESHOLD, 64 << 20);
	mallopt(M_MMAP_THRESHOLD, 16 << 20);
	input.topology = topo;
	printf("Median CPU milliseconds per plan on %s.\n", MACHINE);
	printf("Targets: %d workloads in under %g ms, and %d in under %g times that.\n\n", FEW,
	       TARGET_MS, MANY, TARGET_GROWTH);
	printf("%16s %16d %16d\n", "", FEW, MANY);
	puts("ALGORITHM DEMAND    FIRST    NEXT    FIRST    NEXT  GROWTH");
	for (input.algorithm = 0; input.algorithm < AT_ALGORITHM_AUTO; input.algorithm++)
		for (size_t i = 0; i < ARRAY_SIZE(loads); i++)
			met &= report(&input, loads[i]);
	at_topology_free(topo);
	return met ? AT_EXIT_DONE : AT_EXIT_FAILED;
}
