/* SPDX-License-Identifier: GPL-2.0 */
/*
 * What the module needs from the kernel and the kernel does not export.
 *
 * Functions are reached through static calls, which on x86-64 are direct branches. With indirect
 * branch tracking, calling one of these addresses through a pointer faults, and so does handing one
 * to the kernel as a callback.
 */
#ifndef AT_COMPAT_SYMBOLS_H
#define AT_COMPAT_SYMBOLS_H

#include <linux/bpf.h>
#include <linux/btf.h>
#include <linux/ftrace.h>
#include <linux/kernfs.h>
#include <linux/static_call.h>
#include <linux/stop_machine.h>

struct lb_env;
struct rq;
struct sched_domain;
struct sched_group;

/* Only the first is essential. */
enum at_hook {
	AT_HOOK_SELECT,
	AT_HOOK_CAN_MIGRATE,
	AT_HOOK_TICK,
	AT_HOOK_ACTIVE_BALANCE,
#ifdef CONFIG_NUMA_BALANCING
	AT_HOOK_NUMA_MOVE,
	AT_HOOK_NUMA_SWAP,
#endif
	AT_HOOK_FIND_GROUP,
#ifdef CONFIG_SCHED_CACHE
	AT_HOOK_CACHE_WORK,
#endif
	AT_NR_HOOKS
};

typedef int at_select_fn(struct task_struct *p, int prev_cpu, int wake_flags);
typedef int at_can_migrate_fn(struct task_struct *p, struct lb_env *env);
typedef void at_tick_fn(struct rq *rq, struct task_struct *curr, int queued);
typedef int at_active_balance_fn(struct lb_env *env);
typedef int at_numa_move_fn(struct task_struct *p, int cpu);
typedef int at_numa_swap_fn(struct task_struct *p, struct task_struct *other, int other_cpu,
			    int cpu);
typedef struct sched_group *at_find_group_fn(struct lb_env *env);
typedef void at_cache_work_fn(struct callback_head *work);
typedef int at_migration_stop_fn(void *arg);

/* The hooked functions' own code, entered just past the ftrace site that leads to the hook. */
DECLARE_STATIC_CALL(at_stock_select, at_select_fn);
DECLARE_STATIC_CALL(at_stock_can_migrate, at_can_migrate_fn);
DECLARE_STATIC_CALL(at_stock_tick, at_tick_fn);
DECLARE_STATIC_CALL(at_stock_active_balance, at_active_balance_fn);
DECLARE_STATIC_CALL(at_stock_numa_move, at_numa_move_fn);
DECLARE_STATIC_CALL(at_stock_numa_swap, at_numa_swap_fn);
DECLARE_STATIC_CALL(at_stock_find_group, at_find_group_fn);
DECLARE_STATIC_CALL(at_stock_cache_work, at_cache_work_fn);

DECLARE_STATIC_CALL(at_migration_cpu_stop, at_migration_stop_fn);
DECLARE_STATIC_CALL(at_stop_one_cpu_nowait, stop_one_cpu_nowait);
DECLARE_STATIC_CALL(at_kernfs_find_by_id, kernfs_find_and_get_node_by_id);
DECLARE_STATIC_CALL(at_get_btf_vmlinux, bpf_get_btf_vmlinux);
DECLARE_STATIC_CALL(at_btf_find, btf_find_by_name_kind);
DECLARE_STATIC_CALL(at_btf_name, btf_name_by_offset);
DECLARE_STATIC_CALL(at_btf_resolve, btf_type_skip_modifiers);

struct at_kernel_data {
	char __percpu *runqueues;
	struct sched_domain __rcu *__percpu *sd_llc;
	const struct sched_class *fair_class;
	struct mutex *cgroup_mutex;
	struct mutex *klp_mutex;
	struct list_head *klp_patches;
	struct klp_patch **klp_transition_patch;
	const void *detach_pid; /* to be traced, not called */
	const int *ftrace_enabled;
	const int *ftrace_disabled; /* ftrace met an error and shut itself down */
	struct static_key *sched_ext_enabled; /* NULL on kernels without sched_ext */
};

extern struct at_kernel_data at_kernel;

int at_symbols_init(void);
const char *at_hook_name(enum at_hook hook);
unsigned int at_hook_arity(enum at_hook hook);
unsigned long at_hook_address(enum at_hook hook);

/* Where its own code begins, just past the ftrace site. */
unsigned long at_hook_stock(enum at_hook hook);

/* Why @hook cannot be used in this kernel, or NULL if it can. */
const char *at_hook_absence(enum at_hook hook);

/* Does without @hook, for the literal @reason. Fails, and logs why, if that cannot be done. */
int at_hook_give_up(enum at_hook hook, const char *reason);

#endif
