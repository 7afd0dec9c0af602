// SPDX-License-Identifier: GPL-2.0
/*
 * The hooks in the load balancer, NUMA balancing and Cache Aware Scheduling.
 *
 * Moving a task that has a CPU at home to itself would only spread what the mask packs. Such a move
 * can be stopped at three points, each dearer than the last, and a compiler may have inlined any of
 * them: when the balancer chooses its source, when it asks whether to disturb a running task, and
 * in the stopper thread.
 */
#include "hooks.h"

#include "compat/cache_aware.h"
#include "lookup.h"
#include "policy.h"
#include "wait.h"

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

static bool veto_running(int from, int to)
{
	unsigned long flags;
	struct at_task task;
	bool veto;

	local_irq_save(flags);
	veto = !at_core_has_cookie(from) && at_cpu_current(from, &task) &&
	       veto_departure(task.p, to);
	local_irq_restore(flags);
	return veto;
}

/*
 * The balancer passes over CPUs that are not among its candidates, as it does with those whose
 * tasks are pinned. It goes on to the group's other CPUs, and if there are none, finds the domain
 * balanced. So it counts no failure.
 */
static void spare_lone_tasks(const struct sched_group *group, struct lb_env *env)
{
	struct cpumask *candidates = at_env_candidates(env);
	unsigned int from, to;

	if (!read_move(env, &from, &to) ||
	    !at_assume(cpumask_test_cpu(to, candidates), "struct lb_env omits the balancing CPU"))
		return;
	for_each_cpu_and(from, at_group_span(group), candidates) {
		if (test_bit(from, at_machine.preferred) && at_cpu_tasks(from) == 1 &&
		    veto_running(from, to))
			__cpumask_clear_cpu(from, candidates);
	}
}

struct sched_group *at_hook_find_group(struct lb_env *env)
{
	struct sched_group *group = static_call(at_stock_find_group)(env);

	if (at_hook_acts(AT_HOOK_FIND_GROUP) && group)
		spare_lone_tasks(group, env);
	return group;
}

/*
 * The move would have ended the run of failures that led to it. Left to grow, that count would end
 * the protection of every cache-hot task in the domain.
 */
static bool forgive_if(bool veto, const struct lb_env *env)
{
	if (veto)
		WRITE_ONCE(at_env_domain(env)->nr_balance_failed, 0);
	return veto;
}

int at_hook_active_balance(struct lb_env *env)
{
	const int verdict = static_call(at_stock_active_balance)(env);
	unsigned int from, to;

	if (!at_hook_acts(AT_HOOK_ACTIVE_BALANCE) || !verdict || !read_move(env, &from, &to) ||
	    at_cpu_foreground_tasks(from) > 1)
		return verdict;
	return !forgive_if(veto_running(from, to), env);
}

static bool veto_queued(struct task_struct *p, const struct lb_env *env)
{
	const struct sched_domain *domain = at_env_domain(env);
	const struct at_entry *entry;
	unsigned int from, to;
	struct at_task task;

	if (!read_move(env, &from, &to) ||
	    !at_assume(from == task_cpu(p), "struct lb_env disagrees with a task about its CPU"))
		return false;
	/* It waits only for the stopper thread, which is the one that asks. */
	if (at_read_uint(env, AT_ENV_FLAGS) & AT_LBF_ACTIVE_LB &&
	    at_cpu_foreground_tasks(from) <= 2)
		return forgive_if(veto_departure(p, to), env);
	entry = at_lookup(p);
	if (!entry)
		return false;

	task = at_task_on(from, p, entry);
	if (at_wait_holds(&task) && at_leaves_home(&task, to))
		return forgive_if(count_veto(entry, true), env);
	if (at_policy_veto(&task, to, domain->nr_balance_failed > domain->cache_nice_tries))
		return count_veto(entry, true);
	if (!test_bit(to, task.mask))
		at_cpu_note_spill(to, true);
	return false;
}

/* The stock function goes first: a queue that it never saw would count as pinned, and be shunned. */
int at_hook_can_migrate(struct task_struct *p, struct lb_env *env)
{
	const int verdict = static_call(at_stock_can_migrate)(p, env);

	return at_hook_acts(AT_HOOK_CAN_MIGRATE) && verdict && veto_queued(p, env) ? 0 : verdict;
}

#ifdef CONFIG_NUMA_BALANCING
/* NUMA balancing asks no other hook. Refused its move, it brings the memory to the task instead. */
int at_hook_numa_move(struct task_struct *p, int cpu)
{
	if (at_hook_acts(AT_HOOK_NUMA_MOVE) && veto_departure(p, cpu))
		return -EINVAL;
	return static_call(at_stock_numa_move)(p, cpu);
}

int at_hook_numa_swap(struct task_struct *p, struct task_struct *other, int other_cpu, int cpu)
{
	if (at_hook_acts(AT_HOOK_NUMA_SWAP) &&
	    (veto_departure(p, other_cpu) || veto_departure(other, cpu)))
		return -EINVAL;
	return static_call(at_stock_numa_swap)(p, other, other_cpu, cpu);
}
#endif

#ifdef CONFIG_SCHED_CACHE
static bool current_is_steered(void)
{
	struct at_task task;
	bool steered;

	local_irq_disable();
	steered = at_cpu_current(smp_processor_id(), &task) && at_policy_has_preference(&task);
	local_irq_enable();
	return steered;
}

/*
 * A running process chooses its preferred LLC here, every few ticks. One that has none is neither
 * pulled toward an LLC nor held in one, so the mask has no rival.
 */
void at_hook_cache_work(struct callback_head *work)
{
	if (at_hook_acts(AT_HOOK_CACHE_WORK) && current_is_steered())
		at_forgo_preferred_llc();
	static_call(at_stock_cache_work)(work);
}
#endif
