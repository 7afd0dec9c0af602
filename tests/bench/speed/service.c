// SPDX-License-Identifier: GPL-2.0
/*
 * Usage: service SEED random|read|stream THREADS KIB REQUEST-US PER-S [CALM% SURGE% SURGE-MS PERIOD-MS]
 *
 * A request server. One thread hands Poisson arrivals to a pool, which shares KIB of data. A request
 * is a fixed number of instructions, which take REQUEST-US at 3 GHz if nothing slows them. One in 100
 * is an access to the data, and except with "read", one access in 16 is a store.
 *
 * The lines come in random order, except with "stream". With $IN_RUNS set, each 16 of them are
 * neighbours. That is all the same to the simulated machine, which does not prefetch, and lets the
 * host that simulates it do so.
 *
 * With a PER-S of 0 it is a job, whose threads never sleep. With the last four arguments, the window
 * has a surge at the start of each period.
 */
#include <err.h>
#include <pthread.h>
#include <semaphore.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <unistd.h>

#include "bench/clock.h"
#include "bench/machine/cache.h"
#include "bench/machine/model.h"
#include "board.h"
#include "lib/base/error.h"

#define STEP_CYCLES 100
#define STEP_OVERHEAD 13 /* instructions that choose and touch a line, and loop */
#define STEPS_PER_STORE 16
/* Progress is counted in slices, so that a long request on the window's edge counts in part. */
#define SLICE_US 50
#define SLICE_STEPS (SLICE_US * 1000 * MODEL_GHZ / STEP_CYCLES)
#define QUEUE_SIZE 1024
#define LONGEST_SLEEP_NS (4 * NS_PER_MS) /* between looks at the cue */
#define STEADY_NS (2 * NS_PER_MS)

struct line {
	volatile uint64_t word;
} __attribute__((aligned(CACHE_LINE)));

struct worker {
	struct line own; /* what it touches if the threads share nothing */
	struct tally *tally;
	uint64_t position; /* its high half is a fraction of the data */
} __attribute__((aligned(CACHE_LINE)));

struct move {
	uint64_t multiplier, increment;
};

static struct {
	struct board *board;
	long seed, slices, per_s;
	struct line *lines; /* NULL if the threads share nothing */
	uint64_t nr_lines;
	struct move step, leap; /* to the next line, and from a store to the next run of lines */
	bool stores;
	double calm, surge; /* factors on the rate */
	int64_t surge_ns, period_ns;
} service __attribute__((aligned(CACHE_LINE))) = { .calm = 1, .surge = 1, .period_ns = 1 };

static struct {
	_Atomic int64_t due[QUEUE_SIZE];
	sem_t waiting;
	atomic_ulong taken;
	unsigned long posted;
} queue __attribute__((aligned(CACHE_LINE)));

static void work_one_slice(struct worker *worker)
{
	const struct move move = service.step;
	const uint64_t nr_lines = service.nr_lines;
	struct line *const lines = service.lines ?: &worker->own;
	uint64_t position = worker->position;

	for (int group = 0; group < (SLICE_STEPS + STEPS_PER_STORE / 2) / STEPS_PER_STORE;
	     group++) {
		struct line *line = lines;

#pragma GCC unroll 1
		for (int step = 0; step < STEPS_PER_STORE; step++) {
			position = position * move.multiplier + move.increment;
			line = &lines[(position >> 32) * nr_lines >> 32];
			(void)line->word;
			model_compute(position, STEP_CYCLES - STEP_OVERHEAD);
		}
		if (service.stores)
			line->word = position;
		position = position * service.leap.multiplier + service.leap.increment;
	}
	worker->position = position;
}

/* Returns the time at which it ended. */
static int64_t serve(struct worker *worker, int64_t due)
{
	int64_t now = due;

	for (long slice = 0; slice < service.slices; slice++) {
		work_one_slice(worker);
		now = clock_ns(CLOCK_MONOTONIC);
		if (board_is_counting(service.board, now))
			worker->tally->requests += 1.0 / service.slices;
	}
	if (board_is_counting(service.board, now))
		histogram_add(&worker->tally->latencies, now - due);
	return now;
}

static int64_t take_request(void)
{
	unsigned long taken;
	int64_t due;

	while (sem_wait(&queue.waiting))
		continue;
	taken = queue.taken;
	do
		due = queue.due[taken % QUEUE_SIZE];
	while (!atomic_compare_exchange_weak(&queue.taken, &taken, taken + 1));
	return due;
}

/* A full queue holds up this thread, but not the times at which its later requests are due. */
static void post_request(int64_t due)
{
	while (queue.posted - queue.taken == QUEUE_SIZE)
		usleep(100);
	queue.due[queue.posted++ % QUEUE_SIZE] = due;
	sem_post(&queue.waiting);
}

/* What is left over from before the cue is dropped, so that no backlog enters a window. */
static void *run_server_thread(void *worker)
{
	for (;;) {
		const int64_t due = take_request();

		if (due >= service.board->cue.began)
			serve(worker, due);
	}
	return NULL;
}

static void *run_job_thread(void *worker)
{
	for (int64_t due = take_request();;)
		due = serve(worker, due);
	return NULL;
}

static double rate_factor(int64_t when)
{
	const int64_t opens = service.board->cue.opens;

	if (!opens || when < opens)
		return 1;
	return (when - opens) % service.period_ns < service.surge_ns ? service.surge : service.calm;
}

/* Whether the cue that @began is still the latest. */
static bool sleep_under_cue(int64_t began, int64_t until)
{
	for (int64_t now; began == service.board->cue.began;) {
		now = clock_ns(CLOCK_MONOTONIC);
		if (now >= until)
			return true;
		sleep_until(until - now > LONGEST_SLEEP_NS ? now + LONGEST_SLEEP_NS : until);
	}
	return false;
}

/*
 * Until the next cue. Each cue starts the same random numbers again, so all arms get the same
 * arrivals. They are drawn at the surge's rate, and thinned out to the rate of the moment.
 *
 * The agent's samples are short while it settles, and chance would raise its demand far above what
 * samples of a second give. So the arrivals then make up for chance within a few milliseconds.
 */
static void dispatch(int64_t began)
{
	const bool steady = !service.board->cue.opens;
	const double peak = steady ? 1 : service.surge;
	const double mean_gap = NS_PER_S / (service.per_s * service.board->cue.pace * peak);
	const int64_t noticed = clock_ns(CLOCK_MONOTONIC);
	double due = began, even = began;

	srand48(service.seed);
	for (;;) {
		const double lead = steady ? (due - even) * fmin(mean_gap / STEADY_NS, 1) : 0;

		due += fmax(-log(1 - drand48()) * mean_gap - lead, 0);
		even += mean_gap;
		if (drand48() * peak >= rate_factor(due) || due < noticed)
			continue;
		if (!sleep_under_cue(began, due))
			return;
		post_request(due);
	}
}

static void choose_moves(const char *pattern)
{
	const struct move next = { 1, ldexp(1, 64) / fmax(service.nr_lines, 2) };
	const struct move random = { 6364136223846793005, 1 }; /* a linear congruential generator */
	const bool streams = !strcmp(pattern, "stream");

	service.stores = strcmp(pattern, "read");
	if (!streams && service.stores && strcmp(pattern, "random"))
		errx(AT_EXIT_USAGE, "'%s' is not random, read or stream", pattern);
	service.step = streams || getenv("IN_RUNS") ? next : random;
	service.leap = streams ? (struct move){ 1, 0 } : random;
}

static void share_data(long kib)
{
	service.nr_lines = kib * 1024 / CACHE_LINE;
	if (!kib)
		return;
	/* Pages that were never written would all be the kernel's one page of zeroes. */
	service.lines = at_must(aligned_alloc(CACHE_LINE, kib * 1024));
	for (uint64_t i = 0; i < service.nr_lines; i += 4096 / CACHE_LINE)
		service.lines[i].word = 1;
}

static void start_threads(long count)
{
	struct worker *workers = at_must(aligned_alloc(CACHE_LINE, count * sizeof(*workers)));
	pthread_t thread;

	sem_init(&queue.waiting, 0, 0);
	for (long i = 0; i < count; i++) {
		workers[i].tally = board_claim(service.board);
		workers[i].position = UINT64_MAX / count * i + service.seed * count + i;
		if (pthread_create(&thread, NULL,
				   service.per_s ? run_server_thread : run_job_thread, &workers[i]))
			errx(AT_EXIT_FAILED, "cannot start a thread");
	}
	workers->tally->offered_per_s = service.per_s;
	workers->tally->ready = true;
}

static long at_least(long least, const char *text)
{
	char *end;
	const long value = strtol(text, &end, 10);

	if (*end || end == text || value < least)
		errx(AT_EXIT_USAGE, "'%s' is not a whole number of %ld or more", text, least);
	return value;
}

int main(int argc, char **argv)
{
	long threads;

	if (argc != 7 && argc != 11)
		errx(AT_EXIT_USAGE,
		     "usage: service SEED random|read|stream THREADS KIB REQUEST-US PER-S [CALM%% SURGE%% SURGE-MS PERIOD-MS]");
	service.seed = at_least(0, argv[1]);
	threads = at_least(1, argv[3]);
	service.slices = at_least(SLICE_US, argv[5]) / SLICE_US;
	service.per_s = at_least(0, argv[6]);
	if (argc == 11) {
		service.calm = at_least(0, argv[7]) / 100.0;
		service.surge = at_least(100, argv[8]) / 100.0;
		service.surge_ns = at_least(1, argv[9]) * NS_PER_MS;
		service.period_ns = at_least(1, argv[10]) * NS_PER_MS;
	}
	service.board = board_open();
	share_data(at_least(0, argv[4]));
	choose_moves(argv[2]);
	start_threads(threads);

	prctl(PR_SET_TIMERSLACK, 1000);
	board_await_cue(service.board);
	while (service.per_s)
		dispatch(service.board->cue.began);
	while (threads--)
		post_request(clock_ns(CLOCK_MONOTONIC));
	pause();
	return AT_EXIT_DONE;
}
