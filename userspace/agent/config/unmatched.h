/* SPDX-License-Identifier: GPL-2.0 */
/* Finds the patterns that match nothing: a misspelt rule is otherwise just a rule without effect. */
#ifndef AT_UNMATCHED_H
#define AT_UNMATCHED_H

#include "lib/kernel/cgroup.h"
#include "rules.h"

/* @message names the file, the line and the pattern, and what may have been meant. */
typedef void (*at_unmatched_fn)(const char *message, void *data);

/* Scans @tree if there are any rules. */
void at_unmatched_find(const struct at_rules *rules, struct at_cgroup_tree *tree,
		       at_unmatched_fn report, void *data);

#endif
