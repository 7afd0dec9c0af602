/* SPDX-License-Identifier: GPL-2.0 */
/* The predictor: a workload's demand is a high percentile of its latest samples of CPU use. */
#ifndef AT_DEMAND_H
#define AT_DEMAND_H

#include <stddef.h>

#define AT_DEFAULT_WINDOW 300
#define AT_MAX_WINDOW 86400
#define AT_DEFAULT_PERCENTILE 99.0

struct at_demand {
	double *ring; /* in order of arrival, from @oldest */
	double *sorted; /* the same samples, ascending */
	size_t window;
	size_t count; /* samples held, at most @window */
	size_t capacity;
	size_t oldest;
};

/* @window is 1 to AT_MAX_WINDOW samples. Memory is taken as samples come, 16 bytes for each. */
void at_demand_init(struct at_demand *demand, size_t window);
void at_demand_release(struct at_demand *demand);

/* Changes the window, keeping the newest samples. */
void at_demand_resize(struct at_demand *demand, size_t window);

/* Adds a sample, in logical CPUs. It must be finite. */
void at_demand_add(struct at_demand *demand, double cpus);

/* The nearest-rank @percentile (above 0, at most 100) of the samples held; 0 if there are none. */
double at_demand_predict(const struct at_demand *demand, double percentile);

#endif
