/* SPDX-License-Identifier: GPL-2.0 */
/* Puts what has been measured to the planner, and gives the workloads the masks that it makes. */
#ifndef AT_MASKS_H
#define AT_MASKS_H

#include "agent/measure/machine.h"
#include "agent/measure/talk.h"
#include "lib/kernel/entry.h"

struct at_load {
	double demand; /* of all planned workloads */
	unsigned int capacity;
	bool overcommitted;
	bool no_gain; /* the topology offers nothing to gain, so there are no masks */
};

/* Gives each of @workloads the mask that it should have now, and logs each change. */
struct at_load at_masks_plan(struct at_workloads *workloads, const struct at_talk *talk,
			     const struct at_entries *entries, const struct at_machine *machine,
			     const struct at_config *config);

#endif
