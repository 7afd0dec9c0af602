/* SPDX-License-Identifier: GPL-2.0 */
/* The statistics of 'atctl experiment': a paired t interval over rounds. */
#ifndef ATCTL_EXPERIMENT_STATS_H
#define ATCTL_EXPERIMENT_STATS_H

#include <stdbool.h>
#include <stddef.h>

/* One figure in one round, with steering off and on. NAN where it was not measured. */
struct pair {
	double off, on;
};

static inline void pair_set(struct pair *pair, bool on, double value)
{
	*(on ? &pair->on : &pair->off) = value;
}

enum outcome {
	OUTCOME_UNAVAILABLE, /* fewer than two complete pairs */
	OUTCOME_SAME, /* the interval holds zero */
	OUTCOME_LOWER,
	OUTCOME_HIGHER,
};

/* Numbers that cannot be told are NAN. */
struct effect {
	enum outcome outcome;
	size_t pairs; /* the complete ones, from which all the rest comes */
	double off, on; /* means */
	double change, low, high; /* on less off, and its confidence interval */
};

/* The t within which, either side of zero, Student's distribution has @confidence of its mass. */
double student_t(double confidence, size_t degrees);

size_t complete_pairs(const struct pair *pairs, size_t count);

/* The confidence that each of @count intervals needs, for all to hold together with @confidence. */
double confidence_each(double confidence, size_t count);

struct effect estimate_effect(const struct pair *pairs, size_t count, double confidence);

#endif
