/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The entries, by cgroup ID. Writers hold the table's lock, and readers that or RCU. The table
 * never looks inside a cgroup; its user does, through struct at_table_ops.
 */
#ifndef AT_TABLE_H
#define AT_TABLE_H

#include <linux/mutex.h>
#include <linux/rcupdate.h>
#include <linux/xarray.h>
#include <uapi/affinity_tailor.h>

struct cgroup;

/**
 * struct at_mask - what an entry asks for
 * @rcu: for freeing
 * @wait_us: see AT_A_WAIT_US
 * @cpus: the preferred CPUs
 */
struct at_mask {
	struct rcu_head rcu;
	u32 wait_us;
	unsigned long cpus[];
};

struct at_counters {
	u64 preferred;
	u64 spills;
	u64 vetoes;
	u64 pullbacks;
};

struct at_residency {
	u64 inside_ns;
	u64 outside_ns;
};

/* The load of some CPUs, which are sampled in turn. */
struct at_load {
	unsigned long sum;
	unsigned int next_cpu;
};

/**
 * struct at_entry - one cgroup's mask
 * @mask: never NULL, and replaced as a whole
 * @counters: events on the scheduler's paths
 * @yields_until: in jiffies, or 0; see sched/shares.c
 * @id: the cgroup's ID
 * @cgroup: holds a reference
 * @owner: who may change it
 * @gone: the cgroup was removed; see at_table_mark_gone()
 * @expires: the end of the agent's lease, in jiffies
 * @last_burst: when its tasks last outgrew their wait; unordered, see sched/wait.c
 * @fullness: how often it had queues and no free CPU; unordered, see sched/shares.c
 * @home_load: the load of their home at those times
 * @away_load: and that of their other CPUs
 * @offset: see account.c; under the tree's lock
 * @changing: @offset has yet to catch up with a change; under the same lock
 * @rcu: for freeing
 */
struct at_entry {
	struct at_mask __rcu *mask;
	struct at_counters __percpu *counters;
	unsigned long yields_until;

	/* What gets written is here, away from the line that every wakeup reads. */
	u64 id ____cacheline_aligned;
	struct cgroup *cgroup;
	enum at_owner owner;
	bool gone;
	unsigned long expires;
	u64 last_burst;
	unsigned long fullness;
	struct at_load home_load;
	struct at_load away_load;
	struct at_residency offset;
	bool changing;
	struct rcu_head rcu;
};

/**
 * struct at_table_ops - what the table needs from its user, all called under the lock
 * @get_cgroup: takes a reference on a live cgroup; NULL if there is none with that ID
 * @put_cgroup: drops it
 * @changing: the entry is about to be added, changed or removed; nothing sleeps until @changed
 * @changed: and now it has been
 */
struct at_table_ops {
	struct cgroup *(*get_cgroup)(u64 id);
	void (*put_cgroup)(struct cgroup *cgroup);
	void (*changing)(const struct at_entry *entry);
	void (*changed)(struct at_entry *entry, enum at_event event);
};

/**
 * struct at_table - all entries
 * @generation: grows when an entry comes or goes, before its memory can be reused; never 0
 * @preferred: the union of all masks
 * @preferrers: for each CPU, how many masks hold it
 * @nr_cpus: bits in a mask
 * @count: entries now
 * @capacity: entries at most
 * @any_gone: some entry is marked as gone
 * @lock: serialises writers
 * @ops: callbacks
 * @entries: indexed by cgroup ID
 */
struct at_table {
	unsigned long generation;
	unsigned long *preferred;
	unsigned int *preferrers;
	unsigned int nr_cpus;
	unsigned int count;
	unsigned int capacity;
	bool any_gone;
	struct mutex *lock;
	const struct at_table_ops *ops;
	struct xarray entries;
};

/**
 * struct at_change - one step of a request
 * @id: the cgroup
 * @mask: the new mask, or NULL to delete. The table sets it to NULL if it keeps the memory.
 * @origin: the caller's, to tell which change failed
 * @entry: private
 * @fresh: private
 */
struct at_change {
	u64 id;
	struct at_mask *mask;
	const void *origin;
	struct at_entry *entry;
	bool fresh;
};

/**
 * struct at_request - changes to be made together or not at all
 * @changes: which at_table_apply() reorders
 * @count: how many
 * @owner: who asks
 * @skip_stale: pass over changes that would fail with -ENOENT or -EBUSY
 * @expires: the end of the lease, for the agent
 * @failed: on failure, the change at fault, if one is
 */
struct at_request {
	struct at_change *changes;
	unsigned int count;
	enum at_owner owner;
	bool skip_stale;
	unsigned long expires;
	const struct at_change *failed;
};

int at_table_init(struct at_table *table, unsigned int nr_cpus, struct mutex *lock,
		  const struct at_table_ops *ops);
void at_table_destroy(struct at_table *table);

/* Reads a mask in the format of AT_A_MASK. Free it with kfree(). */
struct at_mask *at_mask_from_words(const struct at_table *table, const u32 *words, size_t count);

/* The entry of a live cgroup: the one with @id, or the first one at or after it. */
struct at_entry *at_table_find(struct at_table *table, u64 id);
struct at_entry *at_table_find_from(struct at_table *table, u64 id);

int at_table_apply(struct at_table *table, struct at_request *request);

/* Hides an entry, without sleeping or the lock. The next request or sweep removes it. */
void at_table_mark_gone(struct at_table *table, struct at_entry *entry);

/* Removes the entries that are gone or have lapsed by @now. Never waits for the lock. */
void at_table_sweep(struct at_table *table, unsigned long now);

/* For readers with preemption off. */
static inline const struct at_mask *at_entry_mask(const struct at_entry *entry)
{
	return rcu_dereference_sched(entry->mask);
}

static inline const unsigned long *at_entry_cpus(const struct at_entry *entry)
{
	return at_entry_mask(entry)->cpus;
}

static inline struct at_mask *at_entry_mask_locked(const struct at_table *table,
						   const struct at_entry *entry)
{
	return rcu_dereference_protected(entry->mask, lockdep_is_held(table->lock));
}

#endif
