/* SPDX-License-Identifier: GPL-2.0 */
/* Each entry's statistics. */
#ifndef AT_ACCOUNT_H
#define AT_ACCOUNT_H

#include "table.h"

/**
 * struct at_tally - cgroups that are picked under the tree's lock, and added up without it
 * @masks: the CPUs that count as inside, for each of two sums; NULL for no such sum
 * @sums: the run time so far
 * @cgroups: those yet to be added, each with a reference
 * @count: how many there are
 * @room: for how many there is; any beyond that are added at once
 */
struct at_tally {
	const unsigned long *masks[2];
	struct at_residency sums[2];
	struct cgroup **cgroups;
	unsigned int count;
	unsigned int room;
};

/* Makes room for the cgroups that are under @top now, if there is memory for that. */
void at_tally_init(struct at_tally *tally, const struct cgroup *top);
void at_tally_free(struct at_tally *tally);

/*
 * Bracket any change of the mask that covers @cgroup. The caller holds the table's lock, and in
 * between also the tree's.
 */
void at_account_begin_change(struct cgroup *cgroup);
void at_account_end_change(struct cgroup *cgroup);

/* Keeps the time of @cgroup, which @entry covered and which has just been removed. Never sleeps. */
void at_account_removal(struct at_entry *entry, const struct cgroup *cgroup);

/*
 * An entry's residency is read in two steps. The first needs the tree's lock and an entry that is
 * not changing, and copies its mask to @cpus. The second needs neither the lock nor the entry.
 */
void at_account_begin_reading(struct at_tally *tally, const struct at_entry *entry,
			      unsigned long *cpus);
struct at_residency at_account_end_reading(struct at_tally *tally);

struct at_counters at_account_counters(const struct at_entry *entry);

#endif
