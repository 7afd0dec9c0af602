/* SPDX-License-Identifier: GPL-2.0 */
/* The workloads that the agent manages, each with its samples, bounds and mask. */
#ifndef AT_ROSTER_H
#define AT_ROSTER_H

#include "agent/config/config.h"
#include "lib/plan/demand.h"
#include "meter.h"

/* Half of the module's table, so that tenants cannot crowd the operator out of it. */
#define AT_MAX_TENANTS 16384

/* Seconds between looks at a workload's cpuset, quota, memory and whether it is still one. */
#define AT_REVIEW_SECONDS 10
/* The same for a nearly idle one among many: these looks are much of the agent's cost. */
#define AT_IDLE_REVIEW_SECONDS 60

struct at_tenant {
	struct at_cgroup cgroup;
	uint64_t *ancestors;
	size_t depth;
	struct at_hints hints;

	struct at_meter meter;
	struct at_demand demand;
	double use; /* the sample of this tick; negative if there is none */
	double ran_at;

	hwloc_bitmap_t allowed; /* NULL for every CPU */
	double quota;
	int memory_node;
	double review_at;
	bool seen;

	hwloc_bitmap_t mask; /* what its entry should hold; empty for no entry */
	struct at_history history;
};

struct at_roster {
	struct at_tenant **tenants; /* in ascending order of ID */
	size_t count;
	struct at_metering metering;
};

/*
 * Walks the tree, admits new workloads and drops those that are no more. Memory is looked at only
 * if @numa. After a failure the roster holds what could be found.
 */
int at_roster_discover(struct at_roster *roster, const struct at_config *config, bool numa,
		       struct at_error *err);

/* Takes one sample of each workload, at most @nr_cpus. Reports the first that could not be read. */
int at_roster_sample(struct at_roster *roster, const struct at_config *config, unsigned int nr_cpus,
		     struct at_error *err);

/* Whether there are so many workloads that promptness should give way to thrift. */
bool at_roster_is_crowded(const struct at_roster *roster);

/* Has the next walk look at every workload afresh, as the settings or the CPUs have changed. */
void at_roster_review(struct at_roster *roster, const struct at_config *config);

struct at_tenant *at_roster_find(const struct at_roster *roster, uint64_t id);
void at_roster_free(struct at_roster *roster);

/* Changes the mask to a copy of @cpus (NULL for none) and logs @why, if that is a change. */
void at_tenant_set_mask(struct at_tenant *tenant, hwloc_const_bitmap_t cpus, const char *why);

/* Whether there are enough samples to plan by. */
bool at_tenant_is_warm(const struct at_tenant *tenant, const struct at_config *config);

#endif
