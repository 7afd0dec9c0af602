// SPDX-License-Identifier: GPL-2.0
/* Plays the agent's part: judge a tick's samples by the masks in force, learn them, plan again. */
#include "replay.h"

#include <math.h>
#include <stdlib.h>

#include "builder.h"
#include "trace.h"

#define TICK 0.5 /* seconds within which samples count as taken together */
#define ABSENCE 10 /* times its usual interval, after which a silent workload has gone */

/* A workload, from its first sample to the last that is in sight. */
struct workload {
	struct at_sample sample; /* its latest */
	struct at_series series;
	struct at_placed placed[AT_NR_ALLOCATORS];
	double demand;
	double interval; /* the median time between its first samples */
	size_t tick; /* the last that it had a part in */
	bool present, leaving;
};

struct run {
	const struct at_replay *replay;
	struct at_replay_score *score;
	struct at_trace trace;
	struct at_prediction prediction;
	struct at_placement placements[AT_NR_ALLOCATORS];
	struct at_builder builder;

	/* Each has an element for every name in the trace. */
	struct workload **workloads; /* NULL where there is none */
	struct workload **present;
	struct at_placed **placed; /* scratch for a plan */
	size_t nr_names, nr_present;

	size_t tick;
	double seconds;
};

static void make_room(struct run *run)
{
	for (; run->nr_names < at_trace_workloads(&run->trace); run->nr_names++) {
		run->workloads = at_grow(run->workloads, run->nr_names, sizeof(*run->workloads));
		run->present = at_grow(run->present, run->nr_names, sizeof(*run->present));
		run->placed = at_grow(run->placed, run->nr_names, sizeof(*run->placed));
		run->workloads[run->nr_names] = NULL;
	}
}

static double gap_after(const struct at_trace *trace, const struct at_sample *sample)
{
	return sample->next ? trace->samples[sample->next].time - sample->time : INFINITY;
}

static double usual_interval(const struct at_trace *trace, const struct at_sample *sample)
{
	struct at_demand gaps;
	double median;

	at_demand_init(&gaps, AT_DEFAULT_WINDOW);
	for (; sample->next && gaps.count < gaps.window; sample = &trace->samples[sample->next])
		at_demand_add(&gaps, gap_after(trace, sample));
	median = at_demand_predict(&gaps, 50);
	at_demand_release(&gaps);
	return median;
}

static struct workload *workload_of(struct run *run, const struct at_sample *sample)
{
	struct workload **workload = &run->workloads[sample->workload];

	if (!*workload) {
		*workload = at_calloc(1, sizeof(**workload));
		(*workload)->interval = usual_interval(&run->trace, sample);
	}
	return *workload;
}

static void judge_and_learn(struct run *run, struct workload *workload, double use)
{
	for (int i = 0; i < AT_NR_ALLOCATORS; i++)
		if (run->replay->wanted[i])
			at_placement_judge(&run->placements[i], &workload->placed[i],
					   workload->demand, use);
	workload->demand = at_series_add(&workload->series, &run->prediction, use);
	run->score->nr_samples++;
}

static void take_sample(struct run *run, struct workload *workload, const struct at_sample *sample)
{
	const double gap = gap_after(&run->trace, sample);

	if (!workload->present)
		run->present[run->nr_present++] = workload;
	workload->present = true;
	workload->tick = run->tick;
	workload->sample = *sample;
	workload->leaving = gap > ABSENCE * workload->interval;
	if (at_trace_facts(&run->trace, sample)->foreign) {
		workload->demand = sample->cpus;
		return;
	}
	judge_and_learn(run, workload, sample->cpus);
	run->seconds += workload->leaving ? 0 : gap;
}

static void free_workload(struct run *run, struct workload *workload)
{
	for (int i = 0; i < AT_NR_ALLOCATORS; i++)
		hwloc_bitmap_free(workload->placed[i].mask);
	at_series_release(&workload->series);
	run->workloads[workload->sample.workload] = NULL;
	free(workload);
}

static void drop_leavers(struct run *run)
{
	size_t kept = 0;

	for (size_t i = 0; i < run->nr_present; i++) {
		struct workload *workload = run->present[i];

		if (!workload->leaving) {
			run->present[kept++] = workload;
			continue;
		}
		for (int algorithm = 0; algorithm < AT_NR_ALLOCATORS; algorithm++)
			at_placement_forget(&run->placements[algorithm],
					    &workload->placed[algorithm]);
		at_series_interrupt(&workload->series);
		workload->present = false;
		if (!workload->sample.next)
			free_workload(run, workload);
	}
	run->nr_present = kept;
}

static void replan(struct run *run, enum at_algorithm algorithm, double now)
{
	struct at_plan_input *input = &run->builder.input;

	at_builder_clear(&run->builder);
	for (size_t i = 0; i < run->nr_present; i++) {
		struct workload *workload = run->present[i];
		struct at_placed *placed = &workload->placed[algorithm];
		struct at_workload *added = at_builder_add(
			&run->builder, at_trace_name(&run->trace, &workload->sample),
			workload->demand, at_trace_facts(&run->trace, &workload->sample));

		if (!added)
			continue;
		added->current = placed->mask;
		added->history = placed->history;
		run->placed[input->nr_workloads - 1] = placed;
	}
	input->algorithm = algorithm;
	input->now = now;
	if (input->nr_workloads)
		at_placement_plan(&run->placements[algorithm], input, run->placed);
}

/* Plays the samples from @first that make up one tick, and returns the first of the next. */
static size_t play_tick(struct run *run, size_t first)
{
	const struct at_trace *trace = &run->trace;
	const double start = trace->samples[first].time;
	size_t i;

	run->tick++;
	for (i = first; i < trace->nr_samples && trace->samples[i].time < start + TICK; i++) {
		struct workload *workload = workload_of(run, &trace->samples[i]);

		if (workload->tick == run->tick)
			break;
		take_sample(run, workload, &trace->samples[i]);
	}
	drop_leavers(run);
	for (int algorithm = 0; algorithm < AT_NR_ALLOCATORS; algorithm++)
		if (run->replay->wanted[algorithm])
			replan(run, algorithm, start - trace->first.time);
	run->score->hours = (trace->samples[i - 1].time - trace->first.time) / 3600;
	return i;
}

static void show_progress(const struct run *run, size_t played)
{
	const struct at_trace *trace = &run->trace;
	const double of_read = (double)(trace->nr_dropped + played) /
			       (double)(trace->nr_dropped + trace->nr_samples);

	if (run->replay->progress)
		run->replay->progress(
			of_read * (trace->complete ? 1 : at_source_progress(&trace->source)),
			run->score->hours, run->replay->context);
}

/* Half of the window is played at a time. The other half tells who has gone. */
static int play(struct run *run, struct at_error *err)
{
	struct at_trace *trace = &run->trace;
	int ret = 0;

	while (!ret) {
		const size_t end = trace->complete ? trace->nr_samples : trace->nr_samples / 2;
		size_t played = 0;

		make_room(run);
		while (played < end) {
			played = play_tick(run, played);
			show_progress(run, played);
		}
		if (trace->complete)
			break;
		ret = at_trace_advance(trace, played, err);
	}
	return ret;
}

static void finish(struct run *run)
{
	const struct at_reader *reader = &run->trace.reader;
	struct at_replay_score *score = run->score;

	for (unsigned int i = 0; i < run->nr_names; i++) {
		score->nr_workloads += !reader->facts.items[reader->workloads[i].facts].foreign;
		if (run->workloads[i])
			free_workload(run, run->workloads[i]);
	}
	score->nr_parts = run->trace.source.parts.count;
	score->legacy_line = reader->legacy_line;
	score->predictor = at_prediction_score(&run->prediction);
	for (int i = 0; i < AT_NR_ALLOCATORS; i++) {
		score->placements[i] = at_placement_score(&run->placements[i], run->seconds);
		at_placement_release(&run->placements[i]);
	}
	at_builder_release(&run->builder);
	at_trace_release(&run->trace);
	free(run->placed);
	free(run->present);
	free(run->workloads);
}

/* Returns 1 if the trace has to be read again, and whole. */
static int attempt(const struct at_replay *replay, size_t lookahead, struct at_replay_score *score,
		   struct at_error *err)
{
	struct run run = {
		.replay = replay,
		.score = score,
		.prediction = { .window = replay->window, .percentile = replay->percentile },
	};
	int ret = at_trace_open(&run.trace, replay->path, AT_TRACE_TIMED, replay->machine.topology,
				lookahead, err);

	*score = (struct at_replay_score){};
	at_builder_init(&run.builder, &replay->machine);
	for (int i = 0; i < AT_NR_ALLOCATORS; i++)
		at_placement_init(&run.placements[i], &replay->machine);
	ret = ret ?: play(&run, err);
	if (ret == -AT_TRACE_DISORDER && !run.trace.source.is_pipe)
		ret = 1;
	finish(&run);
	return ret;
}

int at_replay_run(const struct at_replay *replay, struct at_replay_score *score,
		  struct at_error *err)
{
	const int ret = attempt(replay, replay->lookahead, score, err);

	return ret > 0 ? attempt(replay, AT_TRACE_WHOLE, score, err) : ret;
}
