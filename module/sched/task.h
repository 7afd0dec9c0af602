/* SPDX-License-Identifier: GPL-2.0 */
/*
 * From a task to the entry that covers it, and to its home. Each CPU caches its recent lookups, so
 * the usual cost depends neither on the number of entries nor on the depth of the cgroup.
 */
#ifndef AT_TASK_H
#define AT_TASK_H

#include <linux/hash.h>

#include "machine.h"
#include "table/cgroups.h"

/**
 * struct at_task - a task that has a mask; valid while interrupts stay off
 * @p: the task
 * @entry: the entry that covers it
 * @mask: the CPUs that it prefers
 * @allowed: the CPUs that it may use
 * @cpu: where it is, or where it last ran
 */
struct at_task {
	struct task_struct *p;
	struct at_entry *entry;
	const unsigned long *mask;
	const unsigned long *allowed;
	int cpu;
};

/*
 * Gives at_lookup()'s answer if the cache has it. Otherwise @slot is the one to fill. A task under
 * core scheduling gets no entry, as only the stock scheduler knows which siblings it may run beside.
 *
 * The generation is read without order. An old one gives an entry that may just have been removed,
 * but the grace period before it is freed began later, and so waits until interrupts are on again.
 */
static __always_inline bool at_lookup_cached(struct task_struct *p, struct at_entry **entry,
					     struct at_lookup **slot)
{
	const u64 id = cgroup_id(task_dfl_cgroup(p));

	lockdep_assert_irqs_disabled();
	*entry = NULL;
	*slot = this_cpu_ptr(&at_cpus->lookups[hash_32(id, AT_LOOKUP_BITS)]);
	if (at_task_has_core_cookie(p))
		return true;
	*entry = (*slot)->entry;
	return (*slot)->id == id && (*slot)->generation == READ_ONCE(at_table.generation);
}

/* IDs are never reused and a cgroup never changes parent, so only the table outdates an answer. */
static inline struct at_entry *at_lookup_fill(struct task_struct *p, struct at_lookup *slot)
{
	struct cgroup *cgroup = task_dfl_cgroup(p);

	slot->id = cgroup_id(cgroup);
	/* Pairs with next_generation(): the answer is at least as new as its label. */
	slot->generation = smp_load_acquire(&at_table.generation);
	slot->entry = at_covering_entry(cgroup);
	return slot->entry;
}

/* The entry that covers @p, or NULL. */
static inline struct at_entry *at_lookup(struct task_struct *p)
{
	struct at_lookup *slot;
	struct at_entry *entry;

	return likely(at_lookup_cached(p, &entry, &slot)) ? entry : at_lookup_fill(p, slot);
}

static inline struct at_task at_task_on(int cpu, struct task_struct *p, struct at_entry *entry)
{
	return (struct at_task){ p, entry, at_entry_cpus(entry),
				 cpumask_bits(READ_ONCE(p->cpus_ptr)), cpu };
}

/* Describes @p, which is on @cpu. False if it has no mask, or is not a fair task. */
static inline bool at_describe(struct at_task *task, struct task_struct *p, int cpu)
{
	struct at_entry *entry = at_task_is_fair(p) ? at_lookup(p) : NULL;

	if (entry)
		*task = at_task_on(cpu, p, entry);
	return entry;
}

static inline bool at_describe_current(struct at_task *task, int cpu)
{
	return at_describe(task, at_rq_curr(at_cpu_rq(cpu)), cpu);
}

static inline u32 at_task_wait_us(const struct at_task *task)
{
	return container_of(task->mask, struct at_mask, cpus[0])->wait_us;
}

/* Word @i of the CPUs that the task can use: allowed to it, active and not isolated. */
static __always_inline unsigned long at_usable_word(const struct at_task *task, unsigned int i)
{
	return READ_ONCE(task->allowed[i]) & READ_ONCE(cpumask_bits(cpu_active_mask)[i]) &
	       at_machine.housekeeping[i];
}

/* A task's home is the part of its mask that it can use. */
static __always_inline bool at_is_home(const struct at_task *task, unsigned int cpu)
{
	return task->mask[BIT_WORD(cpu)] & at_usable_word(task, BIT_WORD(cpu)) & BIT_MASK(cpu);
}

/* Does the mask hold some of the CPUs that the task can use, and not all? */
static inline bool at_has_preference(const struct at_task *task)
{
	unsigned long home = 0, away = 0;
	unsigned int i;

	at_for_each_word(i) {
		const unsigned long usable = at_usable_word(task, i);

		home |= usable & task->mask[i];
		away |= usable & ~task->mask[i];
		if (home && away)
			return true;
	}
	return false;
}

/* Does @cpu share no cache with the task's mask? */
static inline bool at_is_far(const struct at_task *task, int cpu)
{
	return !at_intersect(task->mask, at_cpu_llc(cpu));
}

#endif
