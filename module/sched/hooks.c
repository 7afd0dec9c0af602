// SPDX-License-Identifier: GPL-2.0
#include "hooks.h"

#include "freemap.h"
#include "lookup.h"
#include "policy.h"
#include "pullback.h"
#include "sample.h"
#include "wait.h"
#include "waker.h"

unsigned long at_hooks_seen __read_mostly;

static enum at_wake_kind wake_kind(int flags)
{
	if (!(flags & AT_WF_TTWU))
		return flags & AT_WF_FORK ? AT_WAKE_FORK : AT_WAKE_EXEC;
	if (flags & AT_WF_CURRENT_CPU)
		return AT_WAKE_HANDOVER;
	if (!(flags & AT_WF_SYNC) || (current->flags & PF_EXITING))
		return AT_WAKE_PLAIN;
	/* The hint often lies: a busy server gives it with every reply. */
	return at_waker_is_brief() ? AT_WAKE_SYNC_BRIEF : AT_WAKE_SYNC;
}

/* @cpu is a free CPU outside the mask, or what else the policy answered. */
static noinline int select_without_room(const struct at_task *task, struct at_entry *entry, int cpu,
					int flags)
{
	if (cpu >= 0)
		cpu = at_pullback_reclaim(task, cpu);
	if (cpu != AT_NO_HOME && at_task_wait_us(task) && flags & AT_WF_TTWU &&
	    (cpu < 0 || !test_bit(cpu, task->mask)))
		cpu = at_wait_begin(task, entry, cpu);

	if (cpu < 0) {
		const int stock_cpu = static_call(at_stock_select)(task->p, task->cpu, flags);

		if (cpu == AT_NO_CPU)
			cpu = at_policy_queue(task, stock_cpu);
		if (cpu == AT_NO_HOME)
			return stock_cpu;
	} else if (at_policy_is_far(task, cpu)) {
		at_pullback_watch(cpu);
	}

	if (test_bit(cpu, task->mask)) {
		__this_cpu_inc(entry->counters->preferred);
	} else {
		__this_cpu_inc(entry->counters->spills);
		at_cpu_note_spill(cpu, true);
	}
	return cpu;
}

static noinline int select_with_mask(struct task_struct *p, int prev_cpu, int flags,
				     struct at_entry *entry)
{
	const struct at_task task = at_task_on(prev_cpu, p, entry);
	int cpu = AT_NO_HOME;

	if (at_assume(flags & (AT_WF_TTWU | AT_WF_FORK | AT_WF_EXEC),
		      "select_task_rq_fair was called with unknown flags"))
		cpu = at_policy_wake(&task, wake_kind(flags), smp_processor_id());

	if (flags & AT_WF_TTWU)
		at_sample_wakeup(entry);

	if (unlikely(cpu < 0 || !test_bit(cpu, task.mask)))
		return select_without_room(&task, entry, cpu, flags);
	__this_cpu_inc(entry->counters->preferred);
	return cpu;
}

/* Apart, so that the usual path needs no stack frame. */
static noinline int select_after_miss(struct task_struct *p, int prev_cpu, int flags,
				      struct at_memo *memo)
{
	struct at_entry *entry = at_lookup_miss(p, memo);

	if (entry)
		return select_with_mask(p, prev_cpu, flags, entry);
	return static_call(at_stock_select)(p, prev_cpu, flags);
}

int at_hook_select(struct task_struct *p, int prev_cpu, int flags)
{
	if (likely(at_is_steering())) {
		struct at_entry *entry;
		struct at_memo *memo;

		if (unlikely(!at_recall(p, &entry, &memo)))
			return select_after_miss(p, prev_cpu, flags, memo);
		if (entry)
			return select_with_mask(p, prev_cpu, flags, entry);
	} else {
		at_hook_mark_seen(AT_HOOK_SELECT); /* steering pauses until this has happened */
	}
	return static_call(at_stock_select)(p, prev_cpu, flags);
}

void at_hook_tick(struct rq *rq, struct task_struct *curr, int queued)
{
	const int cpu = task_cpu(curr);

	static_call(at_stock_tick)(rq, curr, queued);
	if (at_hook_acts(AT_HOOK_TICK) &&
	    at_assume(rq == at_cpu_rq(cpu) && at_read_uint(rq, AT_RQ_CPU) == cpu,
		      "task_tick_fair was called with another CPU's runqueue")) {
		at_freemap_update(cpu);
		at_pullback_tick(cpu);
	}
}

void *const at_hooks[AT_NR_HOOKS] __initconst = {
	[AT_HOOK_SELECT] = at_hook_select,
	[AT_HOOK_CAN_MIGRATE] = at_hook_can_migrate,
	[AT_HOOK_TICK] = at_hook_tick,
	[AT_HOOK_ACTIVE_BALANCE] = at_hook_active_balance,
#ifdef CONFIG_NUMA_BALANCING
	[AT_HOOK_NUMA_MOVE] = at_hook_numa_move,
	[AT_HOOK_NUMA_SWAP] = at_hook_numa_swap,
#endif
	[AT_HOOK_FIND_GROUP] = at_hook_find_group,
#ifdef CONFIG_SCHED_CACHE
	[AT_HOOK_CACHE_WORK] = at_hook_cache_work,
#endif
};
