// SPDX-License-Identifier: GPL-2.0
/*
 * Usage: probe L2-KIB L3-KIB THREADS-PER-CORE CORES-PER-DIE
 * Checks the whole model from inside its guest: plugin, address translation and CPU numbering. Runs
 * access patterns whose counts follow from the caches' sizes, and prints those counts as JSON, a
 * line for each line that the plugin writes.
 */
#include <err.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>

#include "cache.h"
#include "lib/base/error.h"
#include "model.h"

#define HUGE_PAGE (2 << 20)
#define TRIES 5

struct pattern {
	const char *name;
	size_t bytes;
	int first_cpu; /* it touches every line once, before counting starts */
	bool first_stores;
	int cpu; /* it then reads every line @passes times */
	int passes;
	int missing_l2, missing_l3; /* how many of those passes do */
};

static void move_to(int cpu)
{
	cpu_set_t set;

	CPU_ZERO(&set);
	CPU_SET(cpu, &set);
	if (sched_setaffinity(0, sizeof(set), &set))
		err(AT_EXIT_FAILED, "CPU %d", cpu);
	/* Let the CPU that we left go idle, as its accesses would be counted too. */
	for (int i = 0; i < 100000; i++)
		asm volatile("");
}

static void sweep(volatile char *memory, size_t bytes, bool store)
{
	for (size_t i = 0; i < bytes; i += CACHE_LINE) {
		if (store)
			memory[i] = 1;
		else
			(void)memory[i];
	}
}

static void run(const struct pattern *pattern, char *memory)
{
	const size_t lines = pattern->bytes / CACHE_LINE;

	move_to(pattern->cpu);
	model_command(MODEL_WARM);
	sweep(memory, pattern->bytes, false);
	if (pattern->first_cpu != pattern->cpu) {
		if (!pattern->first_stores)
			model_command(MODEL_WARM);
		move_to(pattern->first_cpu);
		sweep(memory, pattern->bytes, pattern->first_stores);
		move_to(pattern->cpu);
	}
	model_command(MODEL_BEGIN);
	for (int pass = 0; pass < pattern->passes; pass++)
		sweep(memory, pattern->bytes, false);
	model_command(MODEL_END);
	printf("{\"pattern\": \"%s\", \"accesses\": %zu, \"references\": %zu, \"misses\": %zu}\n",
	       pattern->name, lines * pattern->passes, lines * pattern->missing_l2,
	       lines * pattern->missing_l3);
}

/* Huge pages are physically contiguous, so they spread evenly over the sets. */
static char *allocate(size_t bytes)
{
	char *memory = at_must(aligned_alloc(HUGE_PAGE, bytes));

	if (madvise(memory, bytes, MADV_HUGEPAGE))
		err(AT_EXIT_FAILED, "huge pages");
	sweep(memory, bytes, true);
	return memory;
}

static void run_all(size_t l2, size_t l3, int threads, int cores)
{
	const int sibling = threads - 1, other_core = threads, other_die = threads * cores;
	const struct pattern patterns[] = {
		{ "half an L2, again and again", l2 / 2, 0, false, 0, 8, 0, 0 },
		{ "half an L3, again and again", l3 / 2, 0, false, 0, 8, 8, 0 },
		{ "twice an L3, again and again", l3 * 2, 0, false, 0, 8, 8, 8 },
		{ "read by the sibling thread", l2 / 2, sibling, false, 0, 2, 0, 0 },
		{ "read by another core of the die", l2 / 2, other_core, false, 0, 2, 1, 0 },
		{ "read on another die", l2 / 2, other_die, false, 0, 2, 1, 1 },
		{ "held, then written by another core of the die", l2 / 2, other_core, true, 0, 2,
		  1, 0 },
		{ "held, then written on another die", l2 / 2, other_die, true, 0, 2, 1, 1 },
	};
	char *memory = allocate(l3 * 2);

	for (size_t i = 0; i < TRIES * ARRAY_SIZE(patterns); i++)
		run(&patterns[i % ARRAY_SIZE(patterns)], memory);
	free(memory);
}

int main(int argc, char **argv)
{
	if (argc != 5)
		errx(AT_EXIT_USAGE, "usage: probe L2-KIB L3-KIB THREADS-PER-CORE CORES-PER-DIE");
	run_all(strtoul(argv[1], NULL, 10) * 1024, strtoul(argv[2], NULL, 10) * 1024,
		strtol(argv[3], NULL, 10), strtol(argv[4], NULL, 10));
	return AT_EXIT_DONE;
}
