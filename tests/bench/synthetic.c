// SPDX-License-Identifier: GPL-2.0
/*
 * A synthetic workload: threads that share a working set, and alternate between bursts and sleeps.
 * They all surge together for part of each period. A burst lasts a set CPU time, not a set amount
 * of work, so the load is the same however fast the CPUs are.
 */
#include <math.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "cache.h"
#include "clock.h"
#include "lib/base/error.h"
#include "percentile.h"

#define MEAN_BURST_NS (8 * NS_PER_MS)
#define ACCESSES_PER_OPERATION 64
#define ACCESSES_PER_STORE 16
#define MAX_DELAYS 65536

struct line {
	volatile uint64_t word;
} __attribute__((aligned(CACHE_LINE)));

struct workload {
	struct line *lines;
	uint64_t line_count;
	bool streams;
	double calm_duty, surge_duty; /* the share of its time for which a thread wants a CPU */
	int64_t period_ns, surge_ns;
	int64_t began, ends;
};

struct worker {
	/* A generator apart from @state, so that speed does not alter the schedule. */
	unsigned short schedule[3];
	pthread_t thread;
	const struct workload *workload;
	uint64_t state, cursor;
	uint64_t operations;
	int64_t *delays;
	size_t delay_count;
} __attribute__((aligned(CACHE_LINE)));

/* Stands for the computing between two accesses: some thirty instructions of xorshift. */
static uint64_t compute(uint64_t state)
{
#pragma GCC unroll 3
	for (int i = 0; i < 3; i++) {
		state ^= state << 13;
		state ^= state >> 7;
		state ^= state << 17;
	}
	return state;
}

static void operate(struct worker *worker)
{
	struct line *const lines = worker->workload->lines;
	const uint64_t count = worker->workload->line_count;
	const bool streams = worker->workload->streams;
	uint64_t state = worker->state, cursor = worker->cursor;

	for (int i = 0; i < ACCESSES_PER_OPERATION; i++) {
		state = compute(state);
		cursor = streams ? (cursor + 1) % count : (state >> 32) * count >> 32;
		if (i % ACCESSES_PER_STORE)
			state += lines[cursor].word;
		else
			lines[cursor].word = state;
	}
	worker->state = state;
	worker->cursor = cursor;
	worker->operations++;
}

/* The CPU-time clock costs a system call, so read it only when the burst could be over. */
static void burst(struct worker *worker, int64_t length)
{
	const int64_t done = clock_ns(CLOCK_THREAD_CPUTIME_ID) + length;

	for (int64_t left = length; left > 0; left = done - clock_ns(CLOCK_THREAD_CPUTIME_ID)) {
		const int64_t until = clock_ns(CLOCK_MONOTONIC) + left;

		do
			operate(worker);
		while (clock_ns(CLOCK_MONOTONIC) < until);
	}
}

/* Sleeps are exponential, so one that reaches a change of phase can be drawn afresh there. */
static int64_t next_burst(struct worker *worker, int64_t from)
{
	const struct workload *workload = worker->workload;

	for (;;) {
		const int64_t phase = (from - workload->began) % workload->period_ns;
		const bool surging = phase < workload->surge_ns;
		const int64_t left = (surging ? workload->surge_ns : workload->period_ns) - phase;
		const double duty = surging ? workload->surge_duty : workload->calm_duty;
		const double pause =
			-log(1 - erand48(worker->schedule)) * MEAN_BURST_NS * (1 - duty) / duty;

		if (pause < left)
			return from + (int64_t)pause;
		from += left;
	}
}

static void *work(void *argument)
{
	struct worker *worker = argument;
	int64_t now = clock_ns(CLOCK_MONOTONIC);

	while (now < worker->workload->ends) {
		const int64_t due = next_burst(worker, now);
		const int64_t length = MEAN_BURST_NS * (0.5 + erand48(worker->schedule));

		sleep_until(due);
		burst(worker, length);
		now = clock_ns(CLOCK_MONOTONIC);
		if (worker->delay_count < MAX_DELAYS)
			worker->delays[worker->delay_count++] = now - due - length;
	}
	return NULL;
}

/* Prints operations a second, and the p99 of how late a burst ended, in microseconds. */
static void print_score(const struct workload *workload, const struct worker *workers, size_t count,
			int64_t *delays)
{
	const double seconds = (double)(clock_ns(CLOCK_MONOTONIC) - workload->began) / NS_PER_S;
	uint64_t operations = 0;
	size_t bursts = 0;

	for (size_t i = 0; i < count; i++) {
		operations += workers[i].operations;
		memmove(delays + bursts, workers[i].delays,
			workers[i].delay_count * sizeof(*delays));
		bursts += workers[i].delay_count;
	}
	printf("%.1f %.1f\n", operations / seconds, p99(delays, bursts) / 1e3);
}

static void run(struct workload *workload, size_t count, unsigned int seed)
{
	struct worker *workers = at_must(aligned_alloc(CACHE_LINE, count * sizeof(*workers)));
	int64_t *delays = at_calloc(count * MAX_DELAYS, sizeof(*delays));

	srand48(seed);
	for (size_t i = 0; i < count; i++) {
		workers[i] = (struct worker){
			.workload = workload,
			.schedule = { lrand48(), lrand48(), lrand48() },
			.state = lrand48() | 1,
			.cursor = workload->line_count * i / count,
			.delays = delays + i * MAX_DELAYS,
		};
		if (pthread_create(&workers[i].thread, NULL, work, &workers[i])) {
			fputs("synthetic: cannot start a thread\n", stderr);
			exit(AT_EXIT_FAILED);
		}
	}
	for (size_t i = 0; i < count; i++)
		pthread_join(workers[i].thread, NULL);
	print_score(workload, workers, count, delays);
	free(delays);
	free(workers);
}

static long count_in(const char *text)
{
	char *end;
	const long value = strtol(text, &end, 10);

	if (*end || value <= 0) {
		fprintf(stderr, "synthetic: '%s' is not a positive whole number\n", text);
		exit(AT_EXIT_USAGE);
	}
	return value;
}

int main(int argc, char **argv)
{
	struct workload workload = {};

	if (argc != 10) {
		fputs("Usage: synthetic random|stream SECONDS SEED THREADS KIB CALM-PERMILLE SURGE-PERMILLE PERIOD-MS SURGE-MS\n",
		      stderr);
		return AT_EXIT_USAGE;
	}
	workload.streams = !strcmp(argv[1], "stream");
	workload.line_count = count_in(argv[5]) * 1024 / CACHE_LINE;
	workload.calm_duty = fmin(count_in(argv[6]) / 1e3, 1);
	workload.surge_duty = fmin(count_in(argv[7]) / 1e3, 1);
	workload.period_ns = count_in(argv[8]) * NS_PER_MS;
	workload.surge_ns = count_in(argv[9]) * NS_PER_MS;

	/* Pages that were never written would all be the kernel's one page of zeroes. */
	workload.lines = at_must(aligned_alloc(CACHE_LINE, workload.line_count * CACHE_LINE));
	for (uint64_t i = 0; i < workload.line_count; i++)
		workload.lines[i].word = i;

	workload.began = clock_ns(CLOCK_MONOTONIC);
	workload.ends = workload.began + count_in(argv[2]) * NS_PER_S;
	run(&workload, count_in(argv[4]), count_in(argv[3]));
	free(workload.lines);
	return AT_EXIT_DONE;
}
