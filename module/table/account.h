/* SPDX-License-Identifier: GPL-2.0 */
/* Each entry's statistics. Callers hold the table's lock. */
#ifndef AT_ACCOUNT_H
#define AT_ACCOUNT_H

#include "table.h"

/* Bracket any change of the mask that covers @cgroup. */
void at_account_close(struct cgroup *cgroup);
void at_account_open(struct cgroup *cgroup);

/* Keeps the time of @cgroup, which @entry covered and which has just been removed. Never sleeps. */
void at_account_removal(struct at_entry *entry, const struct cgroup *cgroup);

struct at_residency at_account_residency(const struct at_entry *entry);
struct at_counters at_account_counters(const struct at_entry *entry);

#endif
