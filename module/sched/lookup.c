// SPDX-License-Identifier: GPL-2.0
#include "lookup.h"

#include <linux/percpu.h>

struct at_memo __percpu *at_memos __ro_after_init;

/* IDs are never reused and a cgroup never changes parent, so only the table outdates an answer. */
struct at_entry *at_lookup_miss(struct task_struct *p, struct at_memo *memo)
{
	struct cgroup *cgroup = task_dfl_cgroup(p);

	memo->id = cgroup_id(cgroup);
	/* Pairs with next_generation(): the answer is at least as new as its label. */
	memo->generation = smp_load_acquire(&at_table.generation);
	memo->entry = at_covering_entry(cgroup);
	return memo->entry;
}

int __init at_lookup_init(void)
{
	at_memos = __alloc_percpu(sizeof(struct at_memo) << AT_MEMO_BITS, SMP_CACHE_BYTES);
	return at_memos ? 0 : -ENOMEM;
}

void at_lookup_exit(void)
{
	free_percpu(at_memos);
}
