// SPDX-License-Identifier: GPL-2.0
/*
 * The hooks in the load balancer, NUMA balancing and Cache Aware Scheduling.
 *
 * Moving a task that has a CPU to itself often only spreads what the mask packs, or undoes a push.
 * Such a move can be stopped at three points, each dearer than the last, and a compiler may have
 * inlined any of them: when the balancer chooses its source, when it asks whether to disturb a
 * running task, and in the stopper thread.
 */
#include "hooks.h"

#include "capacity.h"
#include "compat/cache_aware.h"
#include "free.h"
#include "wait.h"

static bool read_move(const struct lb_env *env, unsigned int *from, unsigned int *to)
{
	*from = at_read_uint(env, AT_ENV_SRC_CPU);
	*to = at_read_uint(env, AT_ENV_DST_CPU);
	return at_assume(*from < nr_cpu_ids && *to < nr_cpu_ids,
			 "struct lb_env names a CPU that does not exist");
}

static bool veto(const struct at_task *task, int to)
{
	if (!at_had_better_stay(task, to))
		return false;
	__this_cpu_inc(task->entry->counters->vetoes);
	return true;
}

/*
 * For @p, or if that is NULL, for the task that runs on @from. A queue is the balancer's to break up,
 * as the cgroups' shares depend on that.
 */
static bool veto_if_alone(struct task_struct *p, int from, int to)
{
	struct at_task task;
	unsigned long flags;
	bool vetoed;

	local_irq_save(flags);
	p = p ?: at_rq_curr(at_cpu_rq(from));
	vetoed = at_describe(&task, p, from) && !at_cpu_is_crowded(from, p) &&
		 !at_core_has_cookie(from) && veto(&task, to);
	local_irq_restore(flags);
	return vetoed;
}

/*
 * The balancer passes over CPUs that are not among its candidates, as it does with those whose
 * tasks are pinned. It goes on to the group's other CPUs, and if there are none, finds the domain
 * balanced. So it counts no failure. Returns whether any CPU was spared.
 */
static bool spare_lone_tasks(const struct sched_group *group, struct cpumask *candidates, int to)
{
	bool spared = false;
	unsigned int from;

	for_each_cpu_and(from, at_group_span(group), candidates) {
		if ((test_bit(from, at_table.preferred) || test_bit(from, at_machine.spills)) &&
		    at_cpu_tasks(from) == 1 && veto_if_alone(NULL, from, to)) {
			__cpumask_clear_cpu(from, candidates);
			spared = true;
		}
	}
	return spared;
}

static bool could_give_task(int from, int to)
{
	struct task_struct *p = at_rq_curr(at_cpu_rq(from));
	struct at_task task;

	if (at_cpu_tasks(from) != 1)
		return at_cpu_tasks(from);
	return at_task_is_fair(p) && cpumask_test_cpu(to, READ_ONCE(p->cpus_ptr)) &&
	       !(at_describe(&task, p, from) && at_had_better_stay(&task, to));
}

/* Takes the busy CPUs of @group off the candidates, unless it has a task that could go to @to. */
static bool pass_over(const struct sched_group *group, struct cpumask *candidates, int to)
{
	unsigned long flags;
	unsigned int from;

	local_irq_save(flags);
	for_each_cpu_and(from, at_group_span(group), candidates) {
		if (could_give_task(from, to))
			break;
	}
	local_irq_restore(flags);
	if (from < nr_cpu_ids)
		return false;
	for_each_cpu_and(from, at_group_span(group), candidates) {
		if (from != to && at_cpu_tasks(from))
			__cpumask_clear_cpu(from, candidates);
	}
	return true;
}

/*
 * A spared group stays the busiest, and would hide the next one for good. So the stock function is
 * asked once more, without all groups that have nothing to give.
 */
struct sched_group *at_hook_find_group(struct lb_env *env)
{
	struct sched_group *group = static_call(at_stock_find_group)(env);
	const struct sched_group *local, *other;
	struct cpumask *candidates;
	unsigned int from, to;

	if (!at_hook_acts(AT_HOOK_FIND_GROUP) || !group || !read_move(env, &from, &to))
		return group;
	candidates = at_env_candidates(env);
	if (!at_assume(cpumask_test_cpu(to, candidates), "struct lb_env omits the balancing CPU") ||
	    !spare_lone_tasks(group, candidates, to) || !pass_over(group, candidates, to))
		return group;

	local = at_env_domain(env)->groups;
	for (other = at_group_next(local); other != local; other = at_group_next(other))
		pass_over(other, candidates, to);
	group = static_call(at_stock_find_group)(env);
	if (group)
		spare_lone_tasks(group, candidates, to);
	return group;
}

/*
 * The move would have ended the run of failures that led to it. Left to grow, that count would end
 * the protection of every cache-hot task in the domain.
 */
static bool forgive_if(bool vetoed, const struct lb_env *env)
{
	if (vetoed)
		WRITE_ONCE(at_env_domain(env)->nr_balance_failed, 0);
	return vetoed;
}

int at_hook_active_balance(struct lb_env *env)
{
	const int verdict = static_call(at_stock_active_balance)(env);
	unsigned int from, to;

	if (!at_hook_acts(AT_HOOK_ACTIVE_BALANCE) || !verdict || !read_move(env, &from, &to))
		return verdict;
	return !forgive_if(veto_if_alone(NULL, from, to), env);
}

static bool veto_queued(struct task_struct *p, const struct lb_env *env)
{
	unsigned int from, to;
	struct at_task task;

	if (!read_move(env, &from, &to) ||
	    !at_assume(from == task_cpu(p), "struct lb_env disagrees with a task about its CPU"))
		return false;
	/* The stopper thread asks, so the task may have had the CPU to itself until now. */
	if (at_read_uint(env, AT_ENV_FLAGS) & AT_LBF_ACTIVE_LB)
		return forgive_if(veto_if_alone(p, from, to), env);
	return forgive_if(at_describe(&task, p, from) && at_wait_holds(&task) && veto(&task, to),
			  env);
}

/* The stock function goes first: a queue that it never saw would count as pinned, and be shunned. */
int at_hook_can_migrate(struct task_struct *p, struct lb_env *env)
{
	const int verdict = static_call(at_stock_can_migrate)(p, env);

	return at_hook_acts(AT_HOOK_CAN_MIGRATE) && verdict && veto_queued(p, env) ? 0 : verdict;
}

#ifdef CONFIG_NUMA_BALANCING
static bool veto_departure(struct task_struct *p, int to)
{
	struct at_task task;
	unsigned long flags;
	bool vetoed;

	local_irq_save(flags);
	vetoed = at_describe(&task, p, task_cpu(p)) && veto(&task, to);
	local_irq_restore(flags);
	return vetoed;
}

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
	steered = at_describe_current(&task, smp_processor_id()) && at_has_preference(&task);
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
