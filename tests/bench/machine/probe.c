// SPDX-License-Identifier: GPL-2.0
/*
 * Usage: probe NODES LLCS-PER-NODE CORES-PER-LLC MISS-CYCLES
 * Starts the simulated machine, and checks it from inside by the guest's own clock. Prints a line of
 * JSON for each check, and fails if one is off.
 */
#include <err.h>
#include <math.h>
#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

#include "bench/clock.h"
#include "cache.h"
#include "lib/base/error.h"
#include "model.h"

#define HUGE_PAGE (2 << 20)
#define LOOP_CYCLES 400
#define CHASE_UNROLL 256
/* A tick can fall into any one try, so the quickest counts. */
#define TRIES 3
#define TOLERANCE 0.03

struct line {
	struct line *volatile next;
} __attribute__((aligned(CACHE_LINE)));

static atomic_bool spinners_stop;
static bool failed;

static void judge(const char *check, double cycles, double expected)
{
	const bool right = fabs(cycles / expected - 1) <= TOLERANCE;

	printf("{\"check\": \"%s\", \"cycles\": %.3f, \"expected\": %g}\n", check, cycles,
	       expected);
	if (!right)
		warnx("%s takes %.3f cycles, not %g", check, cycles, expected);
	failed |= !right;
}

static cpu_set_t only(int cpu)
{
	cpu_set_t set;

	CPU_ZERO(&set);
	CPU_SET(cpu, &set);
	return set;
}

static void move_to(int cpu)
{
	const cpu_set_t set = only(cpu);

	if (sched_setaffinity(0, sizeof(set), &set))
		err(AT_EXIT_FAILED, "CPU %d", cpu);
	usleep(100); /* for the CPU that we left to go idle */
}

static double cycles_since(int64_t began)
{
	return (double)(clock_ns(CLOCK_MONOTONIC) - began) * MODEL_GHZ;
}

static double cycles_per_instruction(void)
{
	const int loops = 5000;
	double least = INFINITY;

	for (int try = 0; try < TRIES; try++) {
		const int64_t began = clock_ns(CLOCK_MONOTONIC);

		for (long loop = 0; loop < loops; loop++)
			model_compute(loop, LOOP_CYCLES - 3); /* the loop itself has three */
		least = fmin(least, cycles_since(began));
	}
	return least / loops / LOOP_CYCLES;
}

static void *spin(void *unused)
{
	while (!spinners_stop)
		model_compute(unused, LOOP_CYCLES);
	return NULL;
}

/* The same on CPU 0, while the CPUs from @first to @last are busy. */
static double cycles_beside(int first, int last)
{
	pthread_t *threads = at_calloc(last + 1, sizeof(*threads));
	pthread_attr_t attributes;
	double cycles;

	spinners_stop = false;
	pthread_attr_init(&attributes);
	for (int cpu = first; cpu <= last; cpu++) {
		const cpu_set_t set = only(cpu);

		pthread_attr_setaffinity_np(&attributes, sizeof(set), &set);
		if (pthread_create(&threads[cpu], &attributes, spin, NULL))
			errx(AT_EXIT_FAILED, "cannot start a thread on CPU %d", cpu);
	}
	cycles = cycles_per_instruction();
	spinners_stop = true;
	for (int cpu = first; cpu <= last; cpu++)
		pthread_join(threads[cpu], NULL);
	pthread_attr_destroy(&attributes);
	free(threads);
	return cycles;
}

/* Writes a ring of @bytes, in which each line points to the next. */
static void link_ring(struct line *lines, size_t bytes)
{
	const size_t count = bytes / CACHE_LINE;

	for (size_t i = 0; i < count; i++)
		lines[i].next = &lines[i + 1];
	lines[count - 1].next = lines;
}

/* The cycles of each step over the first @bytes of the ring. */
static double chase(const struct line *line, size_t bytes)
{
	const int64_t began = clock_ns(CLOCK_MONOTONIC);
	const size_t steps = bytes / CACHE_LINE;

	for (size_t step = 0; step < steps; step += CHASE_UNROLL) {
#pragma GCC unroll 256
		for (int i = 0; i < CHASE_UNROLL; i++)
			line = line->next;
	}
	return cycles_since(began) / steps;
}

/* @writer links a ring of @bytes, and @reader then follows @chased bytes of it. */
static double latency(struct line *lines, size_t bytes, size_t chased, int writer, int reader)
{
	double least = INFINITY;

	for (int try = 0; try < TRIES; try++) {
		move_to(writer);
		link_ring(lines, bytes);
		move_to(reader);
		least = fmin(least, chase(lines, chased));
	}
	return least;
}

static void check_caches(int nodes, int llcs, int cores, int miss)
{
	const size_t l2 = MODEL_L2_KIB * 1024, llc = (size_t)cores * MODEL_LLC_KIB_PER_CORE * 1024;
	const size_t small = l2 * 3 / 4, near_llc = llc * 7 / 8, past_llc = llc * 5 / 4;
	/* Huge pages are physically contiguous, so they spread evenly over the sets. */
	struct line *lines = at_must(aligned_alloc(HUGE_PAGE, past_llc));

	if (madvise(lines, past_llc, MADV_HUGEPAGE))
		err(AT_EXIT_FAILED, "huge pages");
	judge("a load from 1.25 LLCs of data", latency(lines, past_llc, 2 * l2, 0, 0), 1 + miss);
	judge("a load from 0.875 LLCs of data", latency(lines, near_llc, 2 * l2, 0, 0),
	      1 + MODEL_LLC_CYCLES);
	judge("a load from 1.25 L2s of data", latency(lines, l2 * 5 / 4, 4 * l2, 0, 0),
	      1 + MODEL_LLC_CYCLES);
	judge("a load from 0.75 L2s of data", latency(lines, small, 128 * l2, 0, 0), 1);
	judge("a load of what another core wrote", latency(lines, small, small, 2, 0),
	      1 + MODEL_LLC_CYCLES);
	if (llcs > 1)
		judge("a load of what another LLC wrote",
		      latency(lines, small, small, 2 * cores, 0), 1 + miss);
	if (nodes > 1)
		judge("a load from another node", latency(lines, small, small, 0, 2 * cores * llcs),
		      1 + miss * MODEL_REMOTE_FACTOR);
	free(lines);
}

int main(int argc, char **argv)
{
	int numbers[4];

	if (argc != 5)
		errx(AT_EXIT_USAGE, "usage: probe NODES LLCS-PER-NODE CORES-PER-LLC MISS-CYCLES");
	for (int i = 0; i < 4; i++)
		numbers[i] = strtol(argv[i + 1], NULL, 10);

	model_command(MODEL_START);
	usleep(10000);
	move_to(0);
	judge("an instruction", cycles_per_instruction(), 1);
	judge("an instruction while all other cores are busy",
	      cycles_beside(2, sysconf(_SC_NPROCESSORS_ONLN) - 1), 1);
	judge("an instruction beside a busy sibling", cycles_beside(1, 1),
	      MODEL_SIBLING_PERCENT / 100.0);
	check_caches(numbers[0], numbers[1], numbers[2], numbers[3]);
	return failed ? AT_EXIT_FAILED : AT_EXIT_DONE;
}
