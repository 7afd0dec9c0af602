/* SPDX-License-Identifier: GPL-2.0 */
/* Decides which workloads share a mask, from how much each pair talks. A pure function. */
#ifndef AT_GROUP_H
#define AT_GROUP_H

#include "workload.h"

/* Two workloads that talk enough to be worth one mask. List each pair once. */
struct at_pair {
	size_t a, b; /* indexes into at_group_input.workloads */
	double strength; /* above 0, in any unit that is the same for all pairs */
};

struct at_group_rule {
	const char *name; /* workloads with the same name are one group, whatever their size */
	bool alone; /* it joins no group */
};

struct at_group_input {
	const struct at_topology *topology;
	const struct at_workload *workloads; /* each with the @group that it has had so far */
	const struct at_group_rule *hints; /* one for each workload, or NULL */
	size_t nr_workloads;
	const struct at_pair *pairs;
	size_t nr_pairs;
};

/*
 * Sets @groups[i] to the group of workload i: 0 for none, or else one more than the index of the
 * group's first member. The strongest pairs are joined first, and a pair is passed over if:
 * - the group would outgrow a NUMA node, or the CPUs that all of its members may use;
 * - their hints, memory or priority keep them apart;
 * - the group would need another LLC for a pair that is a small part of either one's talk, as
 *   between a hub and one of its many callers.
 * Workloads that are grouped already are favoured, so that near ties do not regroup them.
 */
void at_group_form(const struct at_group_input *input, unsigned int *groups);

#endif
