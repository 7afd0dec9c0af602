/* SPDX-License-Identifier: GPL-2.0 */
/* The workloads that the agent manages, each with its samples, limits and mask. */
#ifndef AT_WORKLOADS_H
#define AT_WORKLOADS_H

#include "workload.h"

/* Half of the module's table, so that the agent cannot crowd the operator out of it. */
#define AT_MAX_WORKLOADS 16384

/* Ticks between looks at a workload's limits, and at whether it is still one. */
#define AT_REVIEW_TICKS 5
/* The same for a nearly idle one among many: these looks are much of the agent's cost. */
#define AT_IDLE_REVIEW_TICKS 60

struct at_workloads {
	struct at_workload_state **items; /* in ascending order of ID */
	size_t count;
	struct at_metering metering;
	unsigned long past_mask_changes; /* of workloads that have gone */
};

/*
 * Walks the tree, admits new workloads and drops those that are no more. Memory is looked at only
 * if @numa. After a failure the list holds what could be found.
 */
int at_workloads_discover(struct at_workloads *workloads, const struct at_config *config, bool numa,
			  struct at_error *err);

/* Takes one sample of each workload, at most @nr_cpus. Reports the first that could not be read. */
int at_workloads_sample(struct at_workloads *workloads, const struct at_config *config,
			unsigned int nr_cpus, struct at_error *err);

/* Whether there are so many workloads that promptness should give way to thrift. */
bool at_workloads_are_many(const struct at_workloads *workloads);

/* Has the next walk look at every workload afresh, as the settings or the CPUs have changed. */
void at_workloads_review(struct at_workloads *workloads, const struct at_config *config);

/* How often a mask has been set, changed or taken away since the agent started. */
unsigned long at_workloads_mask_changes(const struct at_workloads *workloads);

/* These give -1 and NULL if there is no such workload. */
ptrdiff_t at_workloads_index(const struct at_workloads *workloads, uint64_t id);
struct at_workload_state *at_workloads_find(const struct at_workloads *workloads, uint64_t id);
void at_workloads_free(struct at_workloads *workloads);

#endif
