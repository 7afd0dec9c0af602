// SPDX-License-Identifier: GPL-2.0
/*
 * Each hook checks what it assumes about its arguments, asks the policy, and leaves the rest to
 * the stock function. Most run under a runqueue's or a task's lock: they must not print, wake a
 * task, allocate or sleep.
 */
#include "hooks.h"

#include "lookup.h"
#include "policy.h"
#include "pullback.h"
#include "steering.h"

unsigned int at_brief_waker_us __read_mostly = 50;
unsigned long at_hooks_seen __read_mostly;

static void mark_seen(enum at_hook hook)
{
	if (unlikely(!test_bit(hook, &at_hooks_seen)))
		set_bit(hook, &at_hooks_seen);
}

static bool hook_acts(enum at_hook hook)
{
	mark_seen(hook);
	return at_is_steering();
}

/* The hint often lies: a busy server gives it with every reply. */
static bool waker_is_brief(void)
{
	u64 limit = (u64)READ_ONCE(at_brief_waker_us) * NSEC_PER_USEC;
	const struct sched_entity *se = &current->se;

	return se->sum_exec_runtime < limit * current->nvcsw &&
	       se->sum_exec_runtime - se->prev_sum_exec_runtime < limit;
}

static enum at_wake_kind wake_kind(int flags)
{
	if (!(flags & AT_WF_TTWU))
		return flags & AT_WF_FORK ? AT_WAKE_FORK : AT_WAKE_EXEC;
	if (flags & AT_WF_CURRENT_CPU)
		return AT_WAKE_HANDOVER;
	if (!(flags & AT_WF_SYNC) || (current->flags & PF_EXITING))
		return AT_WAKE_PLAIN;
	return waker_is_brief() ? AT_WAKE_SYNC_BRIEF : AT_WAKE_SYNC;
}

static noinline int select_with_mask(struct task_struct *p, int prev_cpu, int flags,
				     const struct at_entry *entry)
{
	const struct at_task task = at_task_on(prev_cpu, p, entry);
	int cpu = AT_NO_HOME;

	if (at_assume(flags & (AT_WF_TTWU | AT_WF_FORK | AT_WF_EXEC),
		      "select_task_rq_fair was called with unknown flags"))
		cpu = at_policy_wake(&task, wake_kind(flags), smp_processor_id());

	if (cpu < 0) {
		int stock_cpu = static_call(at_stock_select)(p, prev_cpu, flags);

		if (cpu == AT_NO_HOME)
			return stock_cpu;
		cpu = at_policy_queue(&task, stock_cpu);
	} else if (!test_bit(cpu, task.mask)) {
		cpu = at_pullback_before_spill(&task, cpu);
	}

	if (test_bit(cpu, task.mask))
		__this_cpu_inc(entry->counters->preferred);
	else
		__this_cpu_inc(entry->counters->spills);
	return cpu;
}

int at_hook_select(struct task_struct *p, int prev_cpu, int flags)
{
	if (likely(at_is_steering())) {
		const struct at_entry *entry = at_lookup(p);

		if (entry)
			return select_with_mask(p, prev_cpu, flags, entry);
	} else {
		mark_seen(AT_HOOK_SELECT); /* steering pauses until this has happened */
	}
	return static_call(at_stock_select)(p, prev_cpu, flags);
}

static bool count_veto(const struct at_entry *entry, bool veto)
{
	if (veto)
		__this_cpu_inc(entry->counters->vetoes);
	return veto;
}

static bool read_move(const struct lb_env *env, unsigned int *from, unsigned int *to)
{
	*from = at_read_uint(env, AT_ENV_SRC_CPU);
	*to = at_read_uint(env, AT_ENV_DST_CPU);
	return at_assume(*from < nr_cpu_ids && *to < nr_cpu_ids,
			 "struct lb_env names a CPU that does not exist");
}

static bool veto_queued(struct task_struct *p, const struct lb_env *env)
{
	const struct sched_domain *domain;
	const struct at_entry *entry;
	unsigned int from, to;
	struct at_task task;

	if (!read_move(env, &from, &to) ||
	    !at_assume(from == task_cpu(p), "struct lb_env disagrees with a task about its CPU"))
		return false;
	entry = at_lookup(p);
	if (!entry)
		return false;

	task = at_task_on(from, p, entry);
	domain = at_env_domain(env);
	return count_veto(
		entry,
		at_policy_veto(&task, to, domain->nr_balance_failed > domain->cache_nice_tries));
}

/* The stock function goes first: a queue that it never saw would count as pinned, and be shunned. */
int at_hook_can_migrate(struct task_struct *p, struct lb_env *env)
{
	bool acts = hook_acts(AT_HOOK_CAN_MIGRATE);
	int verdict = static_call(at_stock_can_migrate)(p, env);

	return verdict && acts && veto_queued(p, env) ? 0 : verdict;
}

/* Would moving @p to @to take it away from home? Counts a veto if so. Interrupts may be on. */
static bool veto_departure(struct task_struct *p, int to)
{
	const struct at_entry *entry;
	unsigned long flags;
	bool veto = false;

	local_irq_save(flags);
	entry = at_lookup(p);
	if (entry) {
		const struct at_task task = at_task_on(task_cpu(p), p, entry);

		veto = count_veto(entry, at_leaves_home(&task, to));
	}
	local_irq_restore(flags);
	return veto;
}

/* With nobody waiting behind the running task, moving it would only spread what the mask packs. */
static bool veto_running(const struct lb_env *env)
{
	unsigned int from, to;
	bool veto;

	if (!read_move(env, &from, &to) || at_cpu_foreground_tasks(from) > 1)
		return false;
	rcu_read_lock();
	veto = veto_departure(at_rq_curr(at_cpu_rq(from)), to);
	rcu_read_unlock();
	return veto;
}

/* Refusing here, and not later in can_migrate_task(), spares the task a run of the stopper. */
int at_hook_active_balance(struct lb_env *env)
{
	bool acts = hook_acts(AT_HOOK_ACTIVE_BALANCE);
	int verdict = static_call(at_stock_active_balance)(env);

	return verdict && acts && veto_running(env) ? 0 : verdict;
}

void at_hook_tick(struct rq *rq, struct task_struct *curr, int queued)
{
	const int cpu = task_cpu(curr);

	static_call(at_stock_tick)(rq, curr, queued);
	if (hook_acts(AT_HOOK_TICK) &&
	    at_assume(rq == at_cpu_rq(cpu) && at_read_uint(rq, AT_RQ_CPU) == cpu,
		      "task_tick_fair was called with another CPU's runqueue"))
		at_pullback_tick(cpu);
}

#ifdef CONFIG_NUMA_BALANCING
/* NUMA balancing asks no other hook. Refused its move, it brings the memory to the task instead. */
int at_hook_numa_move(struct task_struct *p, int cpu)
{
	if (hook_acts(AT_HOOK_NUMA_MOVE) && veto_departure(p, cpu))
		return -EINVAL;
	return static_call(at_stock_numa_move)(p, cpu);
}

int at_hook_numa_swap(struct task_struct *p, struct task_struct *other, int other_cpu, int cpu)
{
	if (hook_acts(AT_HOOK_NUMA_SWAP) &&
	    (veto_departure(p, other_cpu) || veto_departure(other, cpu)))
		return -EINVAL;
	return static_call(at_stock_numa_swap)(p, other, other_cpu, cpu);
}
#endif
