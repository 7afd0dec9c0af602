// SPDX-License-Identifier: GPL-2.0
#include "cpu_load.h"

#include <ctype.h>
#include <errno.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <uapi/affinity_tailor.h>
#include <unistd.h>

#include "lib/machine/mask.h"

#define STEP 0.25
/* The figure follows only a change of this much, so that noise moves no mask. */
#define HYSTERESIS 0.2
#define TRIFLE 0.01 /* CPUs that are not worth placing */

/* The columns of /proc/stat in which a CPU was not working for us. */
enum {
	IDLE = 3,
	IOWAIT = 4,
	STEAL = 7
};

static void make_room(struct at_cpu_load *load, size_t cpu)
{
	for (; load->count <= cpu; load->count++) {
		load->samples = at_grow(load->samples, load->count, sizeof(*load->samples));
		load->foreign = at_grow(load->foreign, load->count, sizeof(*load->foreign));
		load->samples[load->count] = (struct at_cpu_sample){};
		load->foreign[load->count] = 0;
	}
}

/* Idle time is measured, whereas the other columns may only be sampled at ticks. */
static void take_row(struct at_cpu_load *load, const char *row, double seconds)
{
	char *end;
	const unsigned long cpu = strtoul(row, &end, 10);
	struct at_cpu_sample *sample;
	uint64_t idle = 0;

	if (cpu >= AT_MAX_CPUS)
		return;
	for (int column = 0; column <= STEAL; column++) {
		const uint64_t ticks = strtoull(end, &end, 10);

		idle += column == IDLE || column == IOWAIT || column == STEAL ? ticks : 0;
	}
	make_room(load, cpu);
	sample = &load->samples[cpu];
	if (seconds > 0 && sample->idle_ticks <= idle)
		sample->busy = fmax(1 - (double)(idle - sample->idle_ticks) / sysconf(_SC_CLK_TCK) /
						    seconds,
				    0);
	sample->idle_ticks = idle;
	sample->online = true;
}

static int read_stat(struct at_cpu_load *load, const char *proc, double seconds,
		     struct at_error *err)
{
	char *path = at_format("%s/stat", proc), line[256];
	FILE *file = fopen(path, "re");
	const int ret = file ? 0 : at_fail(err, errno, "cannot read %s: %s", path, strerror(errno));

	free(path);
	for (size_t cpu = 0; cpu < load->count; cpu++) {
		struct at_cpu_sample *sample = &load->samples[cpu];

		*sample = (struct at_cpu_sample){
			.idle_ticks = sample->online ? sample->idle_ticks : UINT64_MAX,
			.foreign = sample->foreign,
		};
	}
	if (!file)
		return ret;
	while (fgets(line, sizeof(line), file) && !strncmp(line, "cpu", 3)) {
		if (isdigit((unsigned char)line[3]))
			take_row(load, line + 3, seconds);
	}
	fclose(file);
	return 0;
}

/* Busy time that has yet to be explained. */
struct rest {
	double *cpus;
	size_t count;
	double unplaced; /* workloads' use that has yet to be taken from it */
};

static bool has_rest(const struct rest *rest, hwloc_const_bitmap_t cpus, size_t cpu)
{
	return rest->cpus[cpu] > 0 && (!cpus || hwloc_bitmap_isset(cpus, cpu));
}

/* Takes @use from @cpus (NULL for all), as much from each as from the next while it has any left. */
static void explain(struct rest *rest, hwloc_const_bitmap_t cpus, double use)
{
	while (use > TRIFLE / 10) {
		size_t count = 0;
		double each;

		for (size_t cpu = 0; cpu < rest->count; cpu++)
			count += has_rest(rest, cpus, cpu);
		if (!count)
			return;
		each = use / (double)count;
		for (size_t cpu = 0; cpu < rest->count; cpu++) {
			const double taken =
				has_rest(rest, cpus, cpu) ? fmin(each, rest->cpus[cpu]) : 0;

			rest->cpus[cpu] -= taken;
			rest->unplaced -= taken;
			use -= taken;
		}
	}
}

static double use_inside(const struct at_outcome *outcome)
{
	return isnan(outcome->residency) ? 0 : outcome->use * outcome->residency;
}

static void explain_outside(struct rest *rest, const struct at_workload_state *workload)
{
	hwloc_bitmap_t cpus = at_must(hwloc_bitmap_alloc_full());

	if (workload->limits.allowed)
		hwloc_bitmap_copy(cpus, workload->limits.allowed);
	if (!isnan(workload->outcome.residency))
		hwloc_bitmap_andnot(cpus, cpus, workload->mask);
	explain(rest, cpus, workload->outcome.use - use_inside(&workload->outcome));
	hwloc_bitmap_free(cpus);
}

static bool is_placed(const struct at_workload_state *workload)
{
	return !workload->unplanned && workload->outcome.use >= TRIFLE;
}

static bool is_confined(const struct at_workload_state *workload, size_t nr_cpus)
{
	return workload->limits.allowed &&
	       (size_t)hwloc_bitmap_weight(workload->limits.allowed) <= nr_cpus / 2;
}

/* Use whose place is best known goes first. However wrong the places, the total is right. */
static void explain_workloads(struct rest *rest, const struct at_workloads *workloads)
{
	struct at_workload_state *const *all = workloads->items;

	for (size_t i = 0; i < workloads->count; i++) {
		rest->unplaced += all[i]->unplanned ? 0 : all[i]->outcome.use;
		if (is_placed(all[i]))
			explain(rest, all[i]->mask, use_inside(&all[i]->outcome));
	}
	for (size_t i = 0; i < workloads->count; i++) {
		if (is_placed(all[i]) && is_confined(all[i], rest->count))
			explain_outside(rest, all[i]);
	}
	for (size_t i = 0; i < workloads->count; i++) {
		if (is_placed(all[i]) && !is_confined(all[i], rest->count))
			explain_outside(rest, all[i]);
	}
	explain(rest, NULL, rest->unplaced);
}

/* The figure moves only as far as two periods in a row agree. */
static double follow(double figure, double before, double now)
{
	const double agreed = fmin(fmax(figure, fmin(before, now)), fmax(before, now));

	return fabs(agreed - figure) < HYSTERESIS ? figure : STEP * round(agreed / STEP);
}

int at_cpu_load_measure(struct at_cpu_load *load, const struct at_workloads *workloads,
			double seconds, struct at_error *err)
{
	const int ret = read_stat(load, workloads->metering.proc, seconds, err);
	struct rest rest = { .cpus = at_calloc(load->count, sizeof(double)), .count = load->count };

	for (size_t cpu = 0; cpu < load->count; cpu++)
		rest.cpus[cpu] = load->samples[cpu].busy;
	explain_workloads(&rest, workloads);
	for (size_t cpu = 0; cpu < load->count; cpu++) {
		load->foreign[cpu] =
			follow(load->foreign[cpu], load->samples[cpu].foreign, rest.cpus[cpu]);
		load->samples[cpu].foreign = rest.cpus[cpu];
	}
	free(rest.cpus);
	return ret;
}

void at_cpu_load_free(struct at_cpu_load *load)
{
	free(load->samples);
	free(load->foreign);
	*load = (struct at_cpu_load){};
}

double at_cpu_load_idle(const struct at_cpu_load *load, hwloc_const_bitmap_t cpus)
{
	double idle = 0;

	for (size_t cpu = 0; cpu < load->count; cpu++) {
		if (load->samples[cpu].online && hwloc_bitmap_isset(cpus, cpu))
			idle += 1 - load->samples[cpu].busy;
	}
	return idle;
}
