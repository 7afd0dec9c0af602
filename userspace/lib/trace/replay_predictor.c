// SPDX-License-Identifier: GPL-2.0
/* How well one window of samples foretells the next. */
#include <math.h>
#include <stdlib.h>

#include "lib/plan/demand.h"
#include "replay.h"

/* Welford's running form, which stays exact for values that hardly differ. */
struct correlation {
	size_t count;
	double mean_x, mean_y;
	double xx, yy, xy;
};

struct series {
	struct at_demand demand;
	size_t nr_samples;
	double previous; /* the percentile of the last whole window */
};

static void add_pair(struct correlation *sums, double x, double y)
{
	double dx = x - sums->mean_x, dy = y - sums->mean_y;

	sums->count++;
	sums->mean_x += dx / (double)sums->count;
	sums->mean_y += dy / (double)sums->count;
	sums->xx += dx * (x - sums->mean_x);
	sums->yy += dy * (y - sums->mean_y);
	sums->xy += dx * (y - sums->mean_y);
}

static void end_window(struct series *series, double percentile, struct correlation *sums)
{
	double latest = at_demand_predict(&series->demand, percentile);

	if (series->nr_samples > series->demand.window)
		add_pair(sums, series->previous, latest);
	series->previous = latest;
}

struct at_predictor_score at_replay_predictor(const struct at_replay *replay)
{
	const struct at_trace *trace = replay->trace;
	struct series *all = at_calloc(trace->nr_workloads, sizeof(*all));
	struct correlation sums = {};
	size_t judged = 0, over = 0;

	for (unsigned int i = 0; i < trace->nr_workloads; i++)
		at_demand_init(&all[i].demand, replay->window);
	for (size_t i = 0; i < trace->nr_samples; i++) {
		struct series *series = &all[trace->samples[i].workload];
		double cpus = trace->samples[i].cpus;

		if (series->nr_samples >= replay->window) {
			judged++;
			over += cpus > at_demand_predict(&series->demand, replay->percentile);
		}
		at_demand_add(&series->demand, cpus);
		if (++series->nr_samples % replay->window == 0)
			end_window(series, replay->percentile, &sums);
	}
	for (unsigned int i = 0; i < trace->nr_workloads; i++)
		at_demand_release(&all[i].demand);
	free(all);
	return (struct at_predictor_score){
		.pairs = sums.count,
		.r2 = sums.xx > 0 && sums.yy > 0 ? fmin(sums.xy * sums.xy / sums.xx / sums.yy, 1) :
						   NAN,
		.over = judged ? (double)over / (double)judged : NAN,
	};
}
