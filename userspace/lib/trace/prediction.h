/* SPDX-License-Identifier: GPL-2.0 */
/* Predicts each workload's demand through a trace, and scores how well that foretells its use. */
#ifndef AT_PREDICTION_H
#define AT_PREDICTION_H

#include <stdbool.h>

#include "lib/plan/demand.h"

struct at_predictor_score {
	size_t pairs;
	double r2; /* NaN unless the windows differ */
	double over; /* NaN unless a workload has more samples than a window */
};

/* Zero all but the first two. Welford's sums stay exact for values that hardly differ. */
struct at_prediction {
	size_t window;
	double percentile;

	size_t nr_pairs, nr_judged, nr_over;
	double mean_x, mean_y;
	double xx, yy, xy;
};

/* One workload's samples. Start it zeroed. */
struct at_series {
	struct at_demand all; /* the score takes no notice of absences */
	struct at_demand recent; /* since the last absence, until they fill a window */
	bool returned; /* @recent is in use */
	size_t nr_samples;
	double latest; /* the percentile of @all */
	double previous; /* the percentile of the last whole window */
};

/* Adds a sample, and returns the demand that the agent would now predict. */
double at_series_add(struct at_series *series, struct at_prediction *prediction, double cpus);

/* The workload has gone, and the agent forgets its samples. */
void at_series_interrupt(struct at_series *series);

/* It leaves @series zeroed. */
void at_series_release(struct at_series *series);

struct at_predictor_score at_prediction_score(const struct at_prediction *sums);

#endif
