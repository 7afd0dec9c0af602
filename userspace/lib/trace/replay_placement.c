// SPDX-License-Identifier: GPL-2.0
/* Plays the agent's part: judge a tick's samples by the masks in force, learn them, plan again. */
#include <math.h>
#include <stdlib.h>

#include "lib/machine/mask.h"
#include "lib/plan/demand.h"
#include "replay.h"

#define TICK 0.5 /* seconds within which samples count as taken together */
#define ABSENCE 10 /* times its usual interval, after which a silent workload has gone */

struct player {
	struct at_demand demand;
	struct at_history history;
	hwloc_bitmap_t mask; /* NULL until it has been through a plan */
	double predicted;
	double interval; /* the median time between its samples */
	size_t tick; /* one more than the first sample of the last tick that it had a part in */
	bool leaving;
};

struct sums {
	double use, covered;
	double demand, span, shared;
	double seconds;
	size_t changes, plans, overcommitted;
};

struct run {
	const struct at_replay *replay;
	struct player *players;
	float *gaps; /* from each sample to the same workload's next; INFINITY for its last */
	unsigned int *present; /* indexes into @players */
	size_t nr_present;
	struct at_workload *workloads;
	unsigned int *core_of_cpu;
	unsigned int *nr_masks; /* for each core, those that touch it */
	unsigned int *llc_sizes; /* largest first */
	struct sums sums;
};

static void measure_gaps(struct run *run)
{
	const struct at_trace *trace = run->replay->trace;
	double *next = at_calloc(trace->nr_workloads, sizeof(*next));

	for (unsigned int i = 0; i < trace->nr_workloads; i++) {
		at_demand_init(&run->players[i].demand, AT_DEFAULT_WINDOW);
		next[i] = INFINITY;
	}
	for (size_t i = trace->nr_samples; i--;) {
		const struct at_sample *sample = &trace->samples[i];

		run->gaps[i] = (float)(next[sample->workload] - sample->time);
		if (isfinite(run->gaps[i]))
			at_demand_add(&run->players[sample->workload].demand, run->gaps[i]);
		next[sample->workload] = sample->time;
	}
	for (struct player *player = run->players; player < run->players + trace->nr_workloads;
	     player++) {
		player->interval = at_demand_predict(&player->demand, 50);
		at_demand_release(&player->demand);
		at_demand_init(&player->demand, run->replay->window);
	}
	free(next);
}

static int descending(const void *a, const void *b)
{
	return (int)*(const unsigned int *)b - (int)*(const unsigned int *)a;
}

static void survey(struct run *run)
{
	const struct at_topology *topo = run->replay->machine.topology;
	hwloc_const_bitmap_t usable = run->replay->machine.usable ?: topo->cpus;

	run->core_of_cpu = at_calloc(hwloc_bitmap_last(topo->cpus) + 1, sizeof(*run->core_of_cpu));
	run->nr_masks = at_calloc(topo->nr_cores, sizeof(*run->nr_masks));
	run->llc_sizes = at_calloc(topo->nr_llcs, sizeof(*run->llc_sizes));
	for (unsigned int i = 0; i < topo->nr_cores; i++) {
		at_for_each_bit(cpu, topo->cores[i].cpus) {
			run->core_of_cpu[cpu] = i;
			run->llc_sizes[topo->cores[i].llc] += hwloc_bitmap_isset(usable, cpu);
		}
	}
	qsort(run->llc_sizes, topo->nr_llcs, sizeof(*run->llc_sizes), descending);
}

static unsigned int fewest_llcs(const struct run *run, double demand)
{
	unsigned int count = 0;

	do
		demand -= run->llc_sizes[count++];
	while (demand > 1e-9 && count < run->replay->machine.topology->nr_llcs &&
	       run->llc_sizes[count]);
	return count;
}

static void judge(struct run *run, const struct player *player, double use)
{
	int size = player->mask ? hwloc_bitmap_weight(player->mask) : 0, shared = 0;
	struct sums *sums = &run->sums;

	sums->use += use;
	sums->covered += fmin(use, size);
	if (!size)
		return;
	at_for_each_bit(cpu, player->mask)
		shared += run->nr_masks[run->core_of_cpu[cpu]] > 1;
	sums->demand += player->predicted;
	sums->shared += player->predicted * shared / size;
	sums->span += player->predicted *
		      at_topology_llcs_touched(run->replay->machine.topology, player->mask) /
		      fewest_llcs(run, player->predicted);
}

static void count_mask(struct run *run, hwloc_const_bitmap_t mask, int sign)
{
	const struct at_topology *topo = run->replay->machine.topology;

	for (unsigned int i = 0; mask && i < topo->nr_cores; i++)
		run->nr_masks[i] += sign * hwloc_bitmap_intersects(topo->cores[i].cpus, mask);
}

/* Takes over @mask, which may be NULL. */
static void set_mask(struct run *run, struct player *player, hwloc_bitmap_t mask)
{
	count_mask(run, player->mask, -1);
	count_mask(run, mask, 1);
	hwloc_bitmap_free(player->mask);
	player->mask = mask;
}

static void learn(struct run *run, size_t index)
{
	const struct at_sample *sample = &run->replay->trace->samples[index];
	struct player *player = &run->players[sample->workload];

	judge(run, player, sample->cpus);
	if (!player->demand.count)
		run->present[run->nr_present++] = sample->workload;
	at_demand_add(&player->demand, sample->cpus);
	player->predicted = at_demand_predict(&player->demand, run->replay->percentile);
	player->leaving = run->gaps[index] > ABSENCE * player->interval;
	if (!player->leaving)
		run->sums.seconds += run->gaps[index];
}

static void drop_leavers(struct run *run)
{
	size_t kept = 0;

	for (size_t i = 0; i < run->nr_present; i++) {
		struct player *player = &run->players[run->present[i]];

		if (!player->leaving) {
			run->present[kept++] = run->present[i];
			continue;
		}
		set_mask(run, player, NULL);
		at_demand_release(&player->demand);
		player->history = (struct at_history){};
	}
	run->nr_present = kept;
}

static void apply(struct run *run, struct player *player, struct at_assignment *assignment)
{
	player->history = assignment->history;
	if (assignment->reason == AT_REASON_UNCHANGED)
		return;
	run->sums.changes += assignment->reason != AT_REASON_NEW;
	set_mask(run, player, assignment->cpus);
	assignment->cpus = NULL;
}

static void replan(struct run *run, double now)
{
	struct at_plan_input input = run->replay->machine;
	struct at_plan plan;

	for (size_t i = 0; i < run->nr_present; i++) {
		const struct player *player = &run->players[run->present[i]];

		run->workloads[i] = (struct at_workload){
			.name = run->replay->trace->names[run->present[i]],
			.demand = player->predicted,
			.current = player->mask,
			.memory_node = AT_NO_NODE,
			.history = player->history,
		};
	}
	input.workloads = run->workloads;
	input.nr_workloads = run->nr_present;
	input.now = now;
	at_plan_make(&input, &plan);
	for (size_t i = 0; i < run->nr_present; i++)
		apply(run, &run->players[run->present[i]], &plan.assignments[i]);
	run->sums.plans++;
	run->sums.overcommitted += plan.overcommitted;
	at_plan_release(&plan);
}

/* Plays the samples from @first that make up one tick, and returns the first of the next. */
static size_t play_tick(struct run *run, size_t first)
{
	const struct at_trace *trace = run->replay->trace;
	double start = trace->samples[first].time;
	size_t i;

	for (i = first; i < trace->nr_samples && trace->samples[i].time < start + TICK; i++) {
		struct player *player = &run->players[trace->samples[i].workload];

		if (player->tick == first + 1)
			break;
		player->tick = first + 1;
		learn(run, i);
	}
	drop_leavers(run);
	if (run->nr_present)
		replan(run, start - trace->samples[0].time);
	return i;
}

static double ratio(double part, double whole, double if_none)
{
	return whole > 0 ? part / whole : if_none;
}

static struct at_placement_score score(const struct sums *sums)
{
	return (struct at_placement_score){
		.covered = ratio(sums->covered, sums->use, 1),
		.llc_span = ratio(sums->span, sums->demand, 1),
		.shared = ratio(sums->shared, sums->demand, 0),
		.changes_per_workload_hour = ratio((double)sums->changes, sums->seconds / 3600, 0),
		.overcommitted = ratio((double)sums->overcommitted, (double)sums->plans, 0),
		.changes = sums->changes,
	};
}

/* Every workload leaves at its last sample, so the players hold nothing at the end. */
struct at_placement_score at_replay_placement(const struct at_replay *replay)
{
	const struct at_trace *trace = replay->trace;
	struct run run = {
		.replay = replay,
		.players = at_calloc(trace->nr_workloads, sizeof(*run.players)),
		.gaps = at_calloc(trace->nr_samples, sizeof(*run.gaps)),
		.present = at_calloc(trace->nr_workloads, sizeof(*run.present)),
		.workloads = at_calloc(trace->nr_workloads, sizeof(*run.workloads)),
	};

	measure_gaps(&run);
	survey(&run);
	for (size_t i = 0; i < trace->nr_samples;) {
		i = play_tick(&run, i);
		if (replay->progress)
			replay->progress((double)i / (double)trace->nr_samples, replay->context);
	}
	free(run.llc_sizes);
	free(run.nr_masks);
	free(run.core_of_cpu);
	free(run.workloads);
	free(run.present);
	free(run.gaps);
	free(run.players);
	return score(&run.sums);
}
