// SPDX-License-Identifier: GPL-2.0
#include "roster.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "agent/discover/discover.h"
#include "bounds.h"
#include "lib/base/log.h"
#include "lib/kernel/cgfile.h"
#include "lib/machine/mask.h"

/* An empty cgroup keeps its place for so long, as it may run one short job after another. */
#define LINGER_SECONDS 10
#define IDLE_CPUS 0.01
#define CROWD 200

struct census {
	struct at_roster *roster;
	const struct at_config *config;
	bool numa;
	bool full;
	double now;
};

static char *describe(hwloc_const_bitmap_t cpus)
{
	return hwloc_bitmap_iszero(cpus) ? at_must(strdup("none")) : at_mask_format(cpus);
}

void at_tenant_set_mask(struct at_tenant *tenant, hwloc_const_bitmap_t cpus, const char *why)
{
	char *before, *after;

	if (cpus ? hwloc_bitmap_isequal(cpus, tenant->mask) : hwloc_bitmap_iszero(tenant->mask))
		return;
	before = describe(tenant->mask);
	hwloc_bitmap_free(tenant->mask);
	tenant->mask = cpus ? at_mask_dup(cpus) : at_mask_new();
	after = describe(tenant->mask);
	at_log(LOG_INFO, "%s: %s -> %s: %s", tenant->cgroup.path, before, after, why);
	free(before);
	free(after);
}

bool at_tenant_is_warm(const struct at_tenant *tenant, const struct at_config *config)
{
	return tenant->demand.count >= config->warmup_samples ||
	       tenant->demand.count >= config->window_samples;
}

bool at_roster_is_crowded(const struct at_roster *roster)
{
	return roster->count > CROWD;
}

static struct at_tenant *new_tenant(const struct at_sighting *sighting, const struct census *census)
{
	struct at_tenant *tenant = at_calloc(1, sizeof(*tenant));

	*tenant = (struct at_tenant){
		.cgroup = { .id = sighting->id, .path = at_must(strdup(sighting->path)) },
		.ancestors = at_calloc(sighting->depth, sizeof(*tenant->ancestors)),
		.depth = sighting->depth,
		.meter = AT_NEW_METER,
		.use = -1,
		.ran_at = census->now,
		.mask = at_mask_new(),
	};
	memcpy(tenant->ancestors, sighting->ancestors, tenant->depth * sizeof(*tenant->ancestors));
	at_demand_init(&tenant->demand, census->config->window_samples);
	return tenant;
}

static void free_tenant(struct at_roster *roster, struct at_tenant *tenant)
{
	at_meter_close(&tenant->meter, &roster->metering);
	at_demand_release(&tenant->demand);
	hwloc_bitmap_free(tenant->allowed);
	hwloc_bitmap_free(tenant->mask);
	free(tenant->ancestors);
	free(tenant->cgroup.path);
	free(tenant);
}

static int compare_id(const void *key, const void *member)
{
	const uint64_t id = *(const uint64_t *)key;
	const struct at_tenant *tenant = *(struct at_tenant *const *)member;

	return (id > tenant->cgroup.id) - (id < tenant->cgroup.id);
}

struct at_tenant *at_roster_find(const struct at_roster *roster, uint64_t id)
{
	struct at_tenant **found;

	if (!roster->count)
		return NULL;
	found = bsearch(&id, roster->tenants, roster->count, sizeof(*found), compare_id);
	return found ? *found : NULL;
}

/* IDs count up, so a newcomer nearly always belongs at the end. */
static void insert(struct at_roster *roster, struct at_tenant *tenant)
{
	size_t place = roster->count;

	roster->tenants = at_grow(roster->tenants, roster->count++, sizeof(*roster->tenants));
	for (; place && roster->tenants[place - 1]->cgroup.id > tenant->cgroup.id; place--)
		roster->tenants[place] = roster->tenants[place - 1];
	roster->tenants[place] = tenant;
}

static enum at_standing recall(void *context, uint64_t id)
{
	const struct census *census = context;
	struct at_tenant *tenant = at_roster_find(census->roster, id);

	if (!tenant)
		return AT_STANDING_NONE;
	if (census->now < tenant->review_at) {
		tenant->seen = true;
		return AT_STANDING_SETTLED;
	}
	return census->now - tenant->ran_at < LINGER_SECONDS ? AT_STANDING_RECENT :
							       AT_STANDING_NONE;
}

/*
 * A newcomer may still be being set up, so it is looked at on every tick until its first mask is
 * near. After that each workload has its own second of the period, which spreads the cost.
 */
static double next_review(const struct at_tenant *tenant, const struct census *census)
{
	const double phase = (double)(tenant->cgroup.id * 2654435761U % 1009);
	const bool can_wait = tenant->use < IDLE_CPUS && at_roster_is_crowded(census->roster);
	const double period = can_wait ? AT_IDLE_REVIEW_SECONDS : AT_REVIEW_SECONDS;

	if (tenant->demand.count < 2 && !at_tenant_is_warm(tenant, census->config))
		return 0;
	return census->now + period - fmod(census->now + phase, period);
}

static void review(struct at_tenant *tenant, const struct census *census)
{
	const char *root = census->roster->metering.tree->mount;
	const char *path = tenant->cgroup.path;

	hwloc_bitmap_free(tenant->allowed);
	tenant->allowed = at_bounds_cpuset(root, path);
	tenant->quota = at_bounds_quota(root, path);
	tenant->memory_node = census->numa ? at_bounds_memory_node(root, path) : AT_NO_NODE;
	tenant->review_at = next_review(tenant, census);
}

static void found(void *context, const struct at_sighting *sighting)
{
	struct census *census = context;
	struct at_tenant *tenant = at_roster_find(census->roster, sighting->id);

	if (!tenant && census->roster->count >= AT_MAX_TENANTS) {
		census->full = true;
		return;
	}
	if (!tenant) {
		tenant = new_tenant(sighting, census);
		insert(census->roster, tenant);
	}
	tenant->hints = sighting->hints;
	tenant->seen = true;
	review(tenant, census);
}

static const char *why_dropped(const struct at_cgroup_tree *tree, const struct at_cgroup *cgroup)
{
	if (at_cgroup_id(tree, cgroup->path) != cgroup->id)
		return "its cgroup has gone";
	if (!at_cgfile_populated(tree->mount, cgroup->path))
		return "it has no processes left";
	return "it is now left alone, split up, or part of another workload";
}

static void drop_unseen(struct at_roster *roster)
{
	size_t kept = 0;

	for (size_t i = 0; i < roster->count; i++) {
		struct at_tenant *tenant = roster->tenants[i];

		if (tenant->seen) {
			tenant->seen = false;
			roster->tenants[kept++] = tenant;
			continue;
		}
		at_tenant_set_mask(tenant, NULL,
				   why_dropped(roster->metering.tree, &tenant->cgroup));
		free_tenant(roster, tenant);
	}
	roster->count = kept;
}

int at_roster_discover(struct at_roster *roster, const struct at_config *config, bool numa,
		       struct at_error *err)
{
	struct census census = {
		.roster = roster, .config = config, .numa = numa, .now = roster->metering.clock()
	};
	const struct at_discovery discovery = {
		.root = roster->metering.tree->mount,
		.rules = &config->rules,
		.recall = recall,
		.found = found,
		.context = &census,
	};
	const int ret = at_discover(&discovery, err);

	drop_unseen(roster);
	if (census.full)
		return at_fail(
			err, ENOSPC,
			"there are more than %d workloads, and the rest get no mask; join some with 'steer = yes' on their parent",
			AT_MAX_TENANTS);
	return ret;
}

static int sample(struct at_tenant *tenant, struct at_metering *metering, double min_seconds,
		  unsigned int nr_cpus)
{
	double cpus;
	const int ret =
		at_meter_read(&tenant->meter, metering, &tenant->cgroup, min_seconds, &cpus);

	tenant->use = -1;
	if (ret)
		return ret == -EAGAIN || at_cgfile_gone(-ret) ? 0 : ret;
	tenant->use = fmin(cpus, nr_cpus);
	at_demand_add(&tenant->demand, tenant->use);
	if (cpus > 0)
		tenant->ran_at = tenant->meter.read_at;
	if (cpus >= IDLE_CPUS && tenant->review_at > tenant->meter.read_at + AT_REVIEW_SECONDS)
		tenant->review_at = 0;
	return 0;
}

int at_roster_sample(struct at_roster *roster, const struct at_config *config, unsigned int nr_cpus,
		     struct at_error *err)
{
	const double min_seconds = config->interval_ms / 1000.0 / 2;
	int status = 0;

	for (size_t i = 0; i < roster->count; i++) {
		struct at_tenant *tenant = roster->tenants[i];
		const int ret = sample(tenant, &roster->metering, min_seconds, nr_cpus);

		if (ret && !status)
			status = at_fail(err, -ret, "cannot read %s/cpu.stat: %s",
					 tenant->cgroup.path, strerror(-ret));
	}
	return status;
}

void at_roster_review(struct at_roster *roster, const struct at_config *config)
{
	for (size_t i = 0; i < roster->count; i++) {
		roster->tenants[i]->review_at = 0;
		at_demand_resize(&roster->tenants[i]->demand, config->window_samples);
	}
}

void at_roster_free(struct at_roster *roster)
{
	for (size_t i = 0; i < roster->count; i++)
		free_tenant(roster, roster->tenants[i]);
	free(roster->tenants);
	roster->tenants = NULL;
	roster->count = 0;
}
