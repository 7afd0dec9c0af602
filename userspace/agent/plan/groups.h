/* SPDX-License-Identifier: GPL-2.0 */
/* Puts workloads into groups, by their talk and their hints, and says so in the log. */
#ifndef AT_GROUPS_H
#define AT_GROUPS_H

#include "agent/measure/talk.h"
#include "facts.h"

/* Sets the group of each of @facts, and of the workload behind it. */
void at_groups_form(struct at_facts *facts, const struct at_talk *talk);

#endif
