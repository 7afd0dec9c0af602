// SPDX-License-Identifier: GPL-2.0
#include "prediction.h"

#include <math.h>

static void add_pair(struct at_prediction *sums, double x, double y)
{
	double dx = x - sums->mean_x, dy = y - sums->mean_y;

	sums->nr_pairs++;
	sums->mean_x += dx / (double)sums->nr_pairs;
	sums->mean_y += dy / (double)sums->nr_pairs;
	sums->xx += dx * (x - sums->mean_x);
	sums->yy += dy * (y - sums->mean_y);
	sums->xy += dx * (y - sums->mean_y);
}

static double add_and_score(struct at_series *series, struct at_prediction *prediction, double cpus)
{
	if (series->nr_samples >= prediction->window) {
		prediction->nr_judged++;
		prediction->nr_over += cpus > series->latest;
	}
	at_demand_add(&series->all, cpus);
	series->latest = at_demand_predict(&series->all, prediction->percentile);
	if (++series->nr_samples % prediction->window == 0) {
		if (series->nr_samples > prediction->window)
			add_pair(prediction, series->previous, series->latest);
		series->previous = series->latest;
	}
	return series->latest;
}

double at_series_add(struct at_series *series, struct at_prediction *prediction, double cpus)
{
	double demand;

	if (!series->nr_samples) {
		at_demand_init(&series->all, prediction->window);
		at_demand_init(&series->recent, prediction->window);
	}
	demand = add_and_score(series, prediction, cpus);
	if (!series->returned)
		return demand;
	at_demand_add(&series->recent, cpus);
	if (series->recent.count < prediction->window)
		return at_demand_predict(&series->recent, prediction->percentile);
	at_demand_release(&series->recent);
	series->returned = false;
	return demand;
}

void at_series_interrupt(struct at_series *series)
{
	at_demand_release(&series->recent);
	series->returned = true;
}

void at_series_release(struct at_series *series)
{
	at_demand_release(&series->all);
	at_demand_release(&series->recent);
	*series = (struct at_series){};
}

struct at_predictor_score at_prediction_score(const struct at_prediction *sums)
{
	return (struct at_predictor_score){
		.pairs = sums->nr_pairs,
		.r2 = sums->xx > 0 && sums->yy > 0 ?
			      fmin(sums->xy * sums->xy / sums->xx / sums->yy, 1) :
			      NAN,
		.over = sums->nr_judged ? (double)sums->nr_over / (double)sums->nr_judged : NAN,
	};
}
