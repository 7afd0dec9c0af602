/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The masks that `cpus =` fixes. In the module they are the agent's entries, so they follow the
 * configuration across restarts with no state kept, and `atctl set` outranks them. The planner
 * takes them for the operator's, and plans around them.
 */
#ifndef AT_FIXED_H
#define AT_FIXED_H

#include "link.h"

struct at_fixed_mask {
	struct at_cgroup cgroup;
	const struct at_rule *rule;
	uint32_t wait_us;
};

struct at_fixed_masks {
	struct at_fixed_mask *items;
	size_t count;
};

/* Walks only the parts of @tree that a rule with a mask could match. */
struct at_fixed_masks at_fixed_find(const struct at_rules *rules,
				    const struct at_cgroup_tree *tree);
void at_fixed_free(struct at_fixed_masks *masks);

/*
 * Sets and renews the fixed masks, and makes them the operator's in @entries, which at_link_read()
 * has just filled.
 */
int at_fixed_apply(struct at_link *link, const struct at_config *config,
		   const struct at_cgroup_tree *tree, struct at_entries *entries,
		   struct at_error *err);

#endif
