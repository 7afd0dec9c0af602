/* SPDX-License-Identifier: GPL-2.0 */
/*
 * From a task to the entry that covers it. Each CPU remembers its recent answers, so the usual
 * cost depends neither on the number of entries nor on the depth of the cgroup.
 */
#ifndef AT_LOOKUP_H
#define AT_LOOKUP_H

#include <linux/cgroup.h>
#include <linux/hash.h>

#include "compat/layout.h"
#include "table/cgroups.h"
#include "task.h"

#define AT_MEMO_BITS 7

struct at_memo {
	u64 id;
	unsigned long generation;
	struct at_entry *entry;
} __aligned(32);

extern struct at_memo __percpu *at_memos;

int at_lookup_init(void);
void at_lookup_exit(void);
struct at_entry *at_lookup_miss(struct task_struct *p, struct at_memo *memo);

/* Gives at_lookup()'s answer if that takes no call. Otherwise @memo is the one to fill. */
static __always_inline bool at_recall(struct task_struct *p, struct at_entry **entry,
				      struct at_memo **memo)
{
	const u64 id = cgroup_id(task_dfl_cgroup(p));

	lockdep_assert_irqs_disabled();
	*entry = NULL;
	*memo = this_cpu_ptr(at_memos + hash_32(id, AT_MEMO_BITS));
	if (at_task_has_core_cookie(p))
		return true;
	*entry = (*memo)->entry;
	return (*memo)->id == id && (*memo)->generation == READ_ONCE(at_table.generation);
}

/*
 * The result is valid while interrupts stay off. NULL if @p has no mask, or is under core
 * scheduling, where only the stock scheduler knows which siblings it may run beside.
 *
 * The generation is read without order. An old one gives an entry that may just have been removed,
 * but the grace period before it is freed began later, and so waits for this section.
 */
static __always_inline struct at_entry *at_lookup(struct task_struct *p)
{
	struct at_entry *entry;
	struct at_memo *memo;

	return likely(at_recall(p, &entry, &memo)) ? entry : at_lookup_miss(p, memo);
}

static inline struct at_task at_task_on(int cpu, struct task_struct *p,
					const struct at_entry *entry)
{
	return (struct at_task){
		.p = p,
		.mask = at_entry_cpus(entry),
		.allowed = cpumask_bits(READ_ONCE(p->cpus_ptr)),
		.cpu = cpu,
	};
}

#endif
