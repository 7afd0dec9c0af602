// SPDX-License-Identifier: GPL-2.0
/*
 * Ftrace makes each hooked function begin with a direct call of our trampoline, which is thus told
 * where the function would go on. If that is the stock code, it goes on in the hook instead.
 *
 * Ftrace runs a function's other users first. If one of them, such as a livepatch, has sent the call
 * elsewhere, the trampoline leaves it so. Therefore no fix is ever hidden, not for a single call.
 */
#include "ftrace.h"

#include <linux/srcu.h>

#include "compat/arch.h"
#include "compat/direct.h"
#include "sched/hooks.h"

/*
 * The trampoline reads these in turn, up to an empty one. They and the static calls are written before
 * the call sites are, and patching text has a full barrier on both architectures.
 */
__visible struct at_route at_routes[AT_NR_HOOKS + 1] __ro_after_init;
/* It sets this when it finds no route. */
__visible bool at_diverted __read_mostly;

AT_DEFINE_TRAMPOLINE(at_trampoline, at_routes, at_diverted);

static bool was_diverted;
static struct ftrace_ops ops;

/* Tasks RCU takes a task that sleeps to have left, so the hooks that may sleep run under this. */
DEFINE_STATIC_SRCU(sleepers);

#ifdef CONFIG_NUMA_BALANCING
static int numa_move(struct task_struct *p, int cpu)
{
	const int index = srcu_read_lock(&sleepers);
	const int err = at_hook_numa_move(p, cpu);

	srcu_read_unlock(&sleepers, index);
	return err;
}

static int numa_swap(struct task_struct *p, struct task_struct *other, int other_cpu, int cpu)
{
	const int index = srcu_read_lock(&sleepers);
	const int err = at_hook_numa_swap(p, other, other_cpu, cpu);

	srcu_read_unlock(&sleepers, index);
	return err;
}
#endif

#ifdef CONFIG_SCHED_CACHE
static void cache_work(struct callback_head *work)
{
	const int index = srcu_read_lock(&sleepers);

	at_hook_cache_work(work);
	srcu_read_unlock(&sleepers, index);
}
#endif

static void *const guarded[AT_NR_HOOKS] __initconst = {
#ifdef CONFIG_NUMA_BALANCING
	[AT_HOOK_NUMA_MOVE] = numa_move,
	[AT_HOOK_NUMA_SWAP] = numa_swap,
#endif
#ifdef CONFIG_SCHED_CACHE
	[AT_HOOK_CACHE_WORK] = cache_work,
#endif
};

void __init at_ftrace_init(void)
{
	struct at_route *route = at_routes;
	enum at_hook hook;

	for (hook = 0; hook < AT_NR_HOOKS; hook++) {
		if (at_hook_absence(hook))
			continue;
		route->stock = at_hook_stock(hook);
		route->hook = guarded[hook] ?: at_hooks[hook];
		route++;
	}
}

int at_ftrace_attach(void)
{
	static int last_err;
	const struct at_route *route;
	int err = 0;

	ops = (struct ftrace_ops){ .ops_func = at_direct_share };
	for (route = at_routes; !err && route->stock; route++)
		err = ftrace_set_filter_ip(&ops, route->stock - MCOUNT_INSN_SIZE, 0, 0);
	if (!err)
		err = at_direct_register(&ops, at_trampoline);
	if (!err)
		return 0;

	ftrace_free_filter(&ops);
	if (err != last_err)
		pr_err("cannot hook through ftrace: error %d%s\n", err,
		       err == -EBUSY ?
			       "; a BPF fentry or fexit program may hold a hooked function" :
			       "");
	last_err = err;
	return err;
}

/* A module cannot refuse to go once its exit has begun, and freeing it would crash the machine. */
static void stay_for_good(int err)
{
	at_steering_fail("ftrace did not remove the hooks");
	pr_err("ftrace did not remove the hooks: error %d; unloading will never end\n", err);
	for (;;)
		schedule_timeout_idle(MAX_SCHEDULE_TIMEOUT);
}

void at_ftrace_detach(void)
{
	const int err = at_direct_unregister(&ops, at_trampoline);

	if (err)
		stay_for_good(err);
	ftrace_free_filter(&ops);

	/* After the first wait each task has left or is a sleeper; the last is for their way out. */
	synchronize_rcu_tasks();
	synchronize_srcu(&sleepers);
	synchronize_rcu_tasks();
}

/* These flags order nothing. One that is read late or lost is set again by the next such call. */
const char *at_ftrace_obstacle(void)
{
	if (!READ_ONCE(*at_kernel.ftrace_enabled))
		return "kernel.ftrace_enabled is 0";
	if (READ_ONCE(at_diverted) || READ_ONCE(was_diverted))
		return "another user of ftrace has just redirected a hooked function";
	return NULL;
}

void at_ftrace_begin_period(void)
{
	WRITE_ONCE(was_diverted, READ_ONCE(at_diverted));
	if (was_diverted)
		WRITE_ONCE(at_diverted, false);
}
