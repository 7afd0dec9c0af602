/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The memory that the programs of a run share with window.c. It tells them when to count, and each
 * thread counts in a tally of its own, so that measuring moves no cache line between them.
 * $BOARD names the file, and $SERVICE the service that a program counts for.
 */
#ifndef BENCH_BOARD_H
#define BENCH_BOARD_H

#include <stdatomic.h>
#include <stdbool.h>

#include "histogram.h"

#define BOARD_TALLIES 4096

/* Times are on CLOCK_MONOTONIC, in nanoseconds. */
struct cue {
	_Atomic int64_t began; /* 0 before the first cue. Written last */
	_Atomic int64_t opens, closes; /* the window; both 0 while the agent settles */
	_Atomic double pace; /* a factor on every service's rate of requests */
};

struct tally {
	char service[32];
	atomic_bool ready; /* the program has started up */
	double offered_per_s; /* at a pace of 1; 0 if each request follows on the last */
	double requests; /* done within the window, with the parts of those on its edges */
	struct histogram latencies; /* of those that ended within it */
} __attribute__((aligned(64)));

struct board {
	struct cue cue;
	atomic_uint nr_tallies;
	struct tally tallies[BOARD_TALLIES];
};

/* These two end the program if they fail. */
struct board *board_open(void);
struct tally *board_claim(struct board *board);

void board_await_cue(const struct board *board);

static inline bool board_is_counting(const struct board *board, int64_t now)
{
	return now >= board->cue.opens && now < board->cue.closes;
}

#endif
