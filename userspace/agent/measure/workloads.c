// SPDX-License-Identifier: GPL-2.0
#include "workloads.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "agent/discover/discover.h"
#include "lib/kernel/cgfile.h"
#include "lib/machine/mask.h"

/* An empty cgroup keeps its place for so long, as it may run one short job after another. */
#define LINGER_TICKS 10
#define IDLE_CPUS 0.05
/* A workload is looked at less often if it has more threads than this for each tick. */
#define THREADS_PER_TICK 200.0
#define MANY 200

struct scan {
	struct at_workloads *workloads;
	const struct at_config *config;
	bool numa;
	bool full;
	double now;
};

bool at_workloads_are_many(const struct at_workloads *workloads)
{
	return workloads->count > MANY;
}

static struct at_workload_state *new_workload(const struct at_found *found, const struct scan *scan)
{
	struct at_workload_state *workload = at_calloc(1, sizeof(*workload));

	*workload = (struct at_workload_state){
		.cgroup = { .id = found->id, .path = at_must(strdup(found->path)) },
		.ancestors = at_calloc(found->depth, sizeof(*workload->ancestors)),
		.depth = found->depth,
		.meter = AT_NEW_METER,
		.use = -1,
		.outcome.residency = NAN,
		.ran_at = scan->now,
		.mask = at_mask_new(),
		.why = "it has too few samples yet",
	};
	memcpy(workload->ancestors, found->ancestors,
	       workload->depth * sizeof(*workload->ancestors));
	at_demand_init(&workload->demand, scan->config->window_samples);
	return workload;
}

static void free_workload(struct at_workloads *workloads, struct at_workload_state *workload)
{
	workloads->past_mask_changes += workload->mask_changes;
	at_meter_close(&workload->meter, &workloads->metering);
	at_demand_release(&workload->demand);
	at_limits_free(&workload->limits);
	hwloc_bitmap_free(workload->feedback.avoid);
	hwloc_bitmap_free(workload->mask);
	free(workload->ancestors);
	free(workload->cgroup.path);
	free(workload);
}

static int compare_id(const void *key, const void *member)
{
	const uint64_t id = *(const uint64_t *)key;
	const struct at_workload_state *workload = *(struct at_workload_state *const *)member;

	return (id > workload->cgroup.id) - (id < workload->cgroup.id);
}

ptrdiff_t at_workloads_index(const struct at_workloads *workloads, uint64_t id)
{
	struct at_workload_state **found;

	if (!workloads->count)
		return -1;
	found = bsearch(&id, workloads->items, workloads->count, sizeof(*found), compare_id);
	return found ? found - workloads->items : -1;
}

struct at_workload_state *at_workloads_find(const struct at_workloads *workloads, uint64_t id)
{
	const ptrdiff_t index = at_workloads_index(workloads, id);

	return index < 0 ? NULL : workloads->items[index];
}

/* IDs count up, so a newcomer nearly always belongs at the end. */
static void insert(struct at_workloads *workloads, struct at_workload_state *workload)
{
	size_t place = workloads->count;

	workloads->items = at_grow(workloads->items, workloads->count++, sizeof(*workloads->items));
	for (; place && workloads->items[place - 1]->cgroup.id > workload->cgroup.id; place--)
		workloads->items[place] = workloads->items[place - 1];
	workloads->items[place] = workload;
}

static enum at_known recall(void *context, uint64_t id)
{
	const struct scan *scan = context;
	struct at_workload_state *workload = at_workloads_find(scan->workloads, id);

	if (!workload)
		return AT_KNOWN_NOT;
	if (scan->now < workload->review_at) {
		workload->seen = true;
		return AT_KNOWN_SETTLED;
	}
	if (scan->now - workload->ran_at < at_config_seconds(scan->config, LINGER_TICKS))
		return AT_KNOWN_RECENT;
	return AT_KNOWN_NOT;
}

static double busy_ticks(const struct at_workload_state *workload)
{
	const double for_threads = floor(workload->limits.seen.count / THREADS_PER_TICK);

	return fmin(fmax(AT_REVIEW_TICKS, for_threads), AT_IDLE_REVIEW_TICKS);
}

/*
 * A newcomer may still be being set up, so it is looked at on every tick until its first mask is
 * near. After that each workload has its own tick of the period, which spreads the cost.
 */
static double next_review(const struct at_workload_state *workload, const struct scan *scan)
{
	const double phase =
		at_config_seconds(scan->config, workload->cgroup.id * 2654435761U % 1009);
	const bool can_wait = workload->use < IDLE_CPUS && at_workloads_are_many(scan->workloads);
	const double ticks = can_wait ? AT_IDLE_REVIEW_TICKS : busy_ticks(workload);
	const double period = at_config_seconds(scan->config, ticks);

	if (workload->demand.count < 2 && !at_workload_is_warm(workload, scan->config))
		return 0;
	return scan->now + period - fmod(scan->now + phase, period);
}

static void admit(void *context, const struct at_found *found)
{
	struct scan *scan = context;
	struct at_workload_state *workload = at_workloads_find(scan->workloads, found->id);

	if (!workload && scan->workloads->count >= AT_MAX_WORKLOADS) {
		scan->full = true;
		return;
	}
	if (!workload) {
		workload = new_workload(found, scan);
		insert(scan->workloads, workload);
	}
	workload->hints = found->hints;
	workload->seen = true;
	at_limits_read(&workload->limits, &scan->workloads->metering, scan->config,
		       &workload->cgroup, scan->numa);
	workload->review_at = next_review(workload, scan);
}

static const char *why_dropped(const struct at_cgroup_tree *tree, const struct at_cgroup *cgroup)
{
	if (at_cgroup_id(tree, cgroup->path) != cgroup->id)
		return "its cgroup has gone";
	if (!at_cgfile_populated(tree->mount, cgroup->path))
		return "it has no processes left";
	return "it is now left alone, split up, or part of another workload";
}

static void drop_unseen(struct at_workloads *workloads)
{
	size_t kept = 0;

	for (size_t i = 0; i < workloads->count; i++) {
		struct at_workload_state *workload = workloads->items[i];

		if (workload->seen) {
			workload->seen = false;
			workloads->items[kept++] = workload;
			continue;
		}
		at_workload_set_mask(workload, NULL,
				     why_dropped(workloads->metering.tree, &workload->cgroup));
		free_workload(workloads, workload);
	}
	workloads->count = kept;
}

int at_workloads_discover(struct at_workloads *workloads, const struct at_config *config, bool numa,
			  struct at_error *err)
{
	struct scan scan = { .workloads = workloads,
			     .config = config,
			     .numa = numa,
			     .now = workloads->metering.clock() };
	const struct at_discovery discovery = {
		.root = workloads->metering.tree->mount,
		.rules = &config->rules,
		.recall = recall,
		.found = admit,
		.context = &scan,
	};
	const int ret = at_discover(&discovery, err);

	drop_unseen(workloads);
	if (scan.full)
		return at_fail(
			err, ENOSPC,
			"there are more than %d workloads, and the rest get no mask; join some with 'steer = yes' on their parent",
			AT_MAX_WORKLOADS);
	return ret;
}

static int sample(struct at_workload_state *workload, struct at_metering *metering, double interval,
		  unsigned int nr_cpus)
{
	const double since = workload->meter.read_at;
	double cpus;
	const int ret =
		at_meter_read(&workload->meter, metering, &workload->cgroup, interval, &cpus);

	workload->use = -1;
	if (ret)
		return ret == -EAGAIN || at_cgfile_gone(-ret) ? 0 : ret;
	workload->use = fmin(cpus, nr_cpus);
	at_demand_add(&workload->demand, workload->use);
	workload->outcome.cpu_seconds += workload->use * (workload->meter.read_at - since);
	if (cpus > 0)
		workload->ran_at = workload->meter.read_at;
	if (cpus >= IDLE_CPUS &&
	    workload->review_at > workload->meter.read_at + interval * busy_ticks(workload))
		workload->review_at = 0;
	return 0;
}

/* Its next sample can then span two ticks. */
static bool was_just_idle(const struct at_workload_state *workload, const struct at_config *config)
{
	return workload->use >= 0 && workload->use < IDLE_CPUS &&
	       at_workload_is_warm(workload, config);
}

int at_workloads_sample(struct at_workloads *workloads, const struct at_config *config,
			unsigned int nr_cpus, struct at_error *err)
{
	int status = 0;

	for (size_t i = 0; i < workloads->count; i++) {
		struct at_workload_state *workload = workloads->items[i];
		int ret;

		if (at_workloads_are_many(workloads) && was_just_idle(workload, config)) {
			workload->use = -1;
			continue;
		}
		ret = sample(workload, &workloads->metering, at_config_seconds(config, 1), nr_cpus);
		if (ret && !status)
			status = at_fail(err, -ret, "cannot read %s/cpu.stat: %s",
					 workload->cgroup.path, strerror(-ret));
	}
	return status;
}

void at_workloads_review(struct at_workloads *workloads, const struct at_config *config)
{
	for (size_t i = 0; i < workloads->count; i++) {
		workloads->items[i]->review_at = 0;
		at_demand_resize(&workloads->items[i]->demand, config->window_samples);
	}
}

unsigned long at_workloads_mask_changes(const struct at_workloads *workloads)
{
	unsigned long changes = workloads->past_mask_changes;

	for (size_t i = 0; i < workloads->count; i++)
		changes += workloads->items[i]->mask_changes;
	return changes;
}

void at_workloads_free(struct at_workloads *workloads)
{
	for (size_t i = 0; i < workloads->count; i++)
		free_workload(workloads, workloads->items[i]);
	free(workloads->items);
	workloads->items = NULL;
	workloads->count = 0;
}
