/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Access to structures that are private to the scheduler. Their layout changes even
 * within a stable series, so the offsets come from the running kernel's BTF.
 *
 * Nothing orders one unlocked reading here against another, so two of them can disagree, on arm64
 * in either direction. Each is one aligned load, and serves as a hint. What a pointer leads to is
 * ordered after it by the address dependency, and kept valid by RCU.
 */
#ifndef AT_COMPAT_LAYOUT_H
#define AT_COMPAT_LAYOUT_H

#include <linux/cgroup.h>
#include <linux/sched.h>
#include <linux/sched/topology.h>

#include <probed.h>

#include "symbols.h"

/* Wake flags are macros, which BTF does not record. Older kernels never pass CURRENT_CPU. */
#define AT_WF_EXEC 0x02
#define AT_WF_FORK 0x04
#define AT_WF_TTWU 0x08
#define AT_WF_SYNC 0x10
#define AT_WF_CURRENT_CPU 0x40

/* So is the balancer's mark on a request that comes from the stopper thread. */
#define AT_LBF_ACTIVE_LB 0x10

enum at_field {
	AT_RQ_CPU,
	AT_RQ_NR_RUNNING,
	AT_RQ_TTWU_PENDING,
	AT_RQ_NR_SWITCHES,
	AT_RQ_CURR,
	AT_RQ_SD,
	AT_RQ_CFS,
	AT_RQ_CLOCK,
	AT_RQ_CLOCK_TASK,
	AT_RQ_AVG_RT,
	AT_RQ_AVG_DL,
#ifdef CONFIG_SCHED_CORE
	AT_RQ_CORE_ENABLED,
	AT_RQ_CORE_TREE,
#endif
#ifdef CONFIG_CFS_BANDWIDTH
	AT_GROUP_QUEUES,
	AT_CFS_THROTTLE_COUNT,
#endif
	AT_CFS_DELAYED,
	AT_CFS_RUNNABLE,
	AT_CFS_LOAD,
	AT_CFS_AVG,
	AT_CFS_GROUP,
	AT_CFS_QUEUED,
	AT_CFS_IDLE_QUEUED,
	AT_CFS_IS_IDLE,
	AT_ENV_SD,
	AT_ENV_SRC_CPU,
	AT_ENV_DST_CPU,
	AT_ENV_CPUS,
	AT_ENV_FLAGS,
	AT_GROUP_NEXT,
	AT_GROUP_SPAN,
	AT_ARG_TASK,
	AT_ARG_DEST_CPU,
	AT_ARG_PENDING,
	AT_NR_FIELDS
};

/* Negative for an optional member that this kernel lacks. */
extern int at_offsets[AT_NR_FIELDS];
extern bool at_group_queues_are_percpu;

/* The argument of migration_cpu_stop(), which at_layout_init() compares with the kernel's. */
struct at_migration_arg {
	struct task_struct *task;
	int dest_cpu;
	void *pending;
};

int at_layout_init(void);

static inline const void *at_member(const void *base, enum at_field field)
{
	return base + at_offsets[field];
}

static inline unsigned int at_read_uint(const void *base, enum at_field field)
{
	return READ_ONCE(*(const unsigned int *)at_member(base, field));
}

static inline unsigned long at_read_ulong(const void *base, enum at_field field)
{
	return READ_ONCE(*(const unsigned long *)at_member(base, field));
}

static inline const struct rq *at_cpu_rq(int cpu)
{
	return (const struct rq *)per_cpu_ptr(at_kernel.runqueues, cpu);
}

static inline struct sched_domain *at_env_domain(const struct lb_env *env)
{
	return (struct sched_domain *)at_read_ulong(env, AT_ENV_SD);
}

/* The CPUs that this one pass of the balancer considers. */
static inline struct cpumask *at_env_candidates(struct lb_env *env)
{
	return (struct cpumask *)at_read_ulong(env, AT_ENV_CPUS);
}

/* The groups of a domain form a ring, which starts with the balancing CPU's. */
static inline const struct sched_group *at_group_next(const struct sched_group *group)
{
	return (const struct sched_group *)at_read_ulong(group, AT_GROUP_NEXT);
}

static inline const struct cpumask *at_group_span(const struct sched_group *group)
{
	return at_member(group, AT_GROUP_SPAN);
}

/* The time that @cgroup's own tasks have run on @cpu: the figure that cpu.stat adds up. */
static inline u64 at_cgroup_runtime(const struct cgroup *cgroup, int cpu)
{
#ifdef AT_HAVE_RSTAT_BASE_CPU
	return READ_ONCE(per_cpu_ptr(cgroup->rstat_base_cpu, cpu)->bstat.cputime.sum_exec_runtime);
#else
	return READ_ONCE(per_cpu_ptr(cgroup->rstat_cpu, cpu)->bstat.cputime.sum_exec_runtime);
#endif
}

#endif
