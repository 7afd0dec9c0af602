/* SPDX-License-Identifier: GPL-2.0 */
/*
 * All that steering reads about CPUs and tasks. The KUnit suites put a model in this file's place.
 *
 * Callers have interrupts off, which keeps tasks, groups and domains valid. No runqueue is locked, so
 * every answer may be stale at once. That can cost a poor placement and no more: the kernel checks
 * affinity and hotplug again under its locks.
 */
#ifndef AT_COMPAT_RUNQUEUE_H
#define AT_COMPAT_RUNQUEUE_H

#include <linux/kernel_stat.h>
#include <linux/sched/clock.h>
#include <linux/sched/isolation.h>
#include <linux/sched/task.h>
#include <linux/topology.h>

#include "arch.h"
#include "layout.h"

/* What isolcpus leaves. In newer kernels HK_TYPE_DOMAIN follows cpuset partitions as well. */
#ifdef AT_HAVE_DOMAIN_BOOT
#define AT_HK_TYPE_ISOLCPUS HK_TYPE_DOMAIN_BOOT
#else
#define AT_HK_TYPE_ISOLCPUS HK_TYPE_DOMAIN
#endif

static inline int at_rq_cpu(const struct rq *rq)
{
	return at_read_uint(rq, AT_RQ_CPU);
}

static inline struct task_struct *at_rq_curr(const struct rq *rq)
{
	return (struct task_struct *)at_read_ulong(rq, AT_RQ_CURR);
}

/* Tasks of all classes, with those that sleep but are not dequeued yet. */
static inline unsigned int at_rq_queued(const struct rq *rq)
{
	return at_read_uint(rq, AT_RQ_NR_RUNNING);
}

/* Those of them that are SCHED_IDLE, or below a cgroup with cpu.idle set. */
static inline unsigned int at_rq_background(const struct rq *rq)
{
	return at_read_uint(at_member(rq, AT_RQ_CFS), AT_CFS_IDLE_QUEUED);
}

/* Those that sleep, but stay queued until they have waited off the time that they overran. */
static inline unsigned int at_rq_delayed(const struct rq *rq)
{
	const void *cfs = at_member(rq, AT_RQ_CFS);

	if (at_offsets[AT_CFS_DELAYED] >= 0)
		return at_read_uint(cfs, AT_CFS_DELAYED);
	if (at_offsets[AT_CFS_RUNNABLE] < 0)
		return 0;
	return max_t(int, at_read_uint(cfs, AT_CFS_QUEUED) - at_read_uint(cfs, AT_CFS_RUNNABLE), 0);
}

static inline u32 at_rq_switches(const struct rq *rq)
{
	return at_read_ulong(rq, AT_RQ_NR_SWITCHES);
}

static inline bool at_rq_has_pending_wakeup(const struct rq *rq)
{
	return at_read_uint(rq, AT_RQ_TTWU_PENDING);
}

/* Offline CPUs, those in isolcpus and those in an isolated cpuset partition have none. */
static inline bool at_rq_has_domain(const struct rq *rq)
{
	return at_read_ulong(rq, AT_RQ_SD);
}

/* Utilisation is the recent share of a CPU, out of SCHED_CAPACITY_SCALE. */
static inline unsigned long at_util(const struct sched_avg *avg)
{
	return READ_ONCE(avg->util_avg);
}

static inline unsigned long at_rq_fair_util(const struct rq *rq)
{
	return at_util(at_member(at_member(rq, AT_RQ_CFS), AT_CFS_AVG));
}

/* The weight of its fair tasks, each counted for the share of time that it is runnable. */
static inline unsigned long at_rq_load(const struct rq *rq)
{
	const struct sched_avg *avg = at_member(at_member(rq, AT_RQ_CFS), AT_CFS_AVG);

	return READ_ONCE(avg->load_avg);
}

static inline unsigned long at_rq_realtime_util(const struct rq *rq)
{
	return at_util(at_member(rq, AT_RQ_AVG_RT)) + at_util(at_member(rq, AT_RQ_AVG_DL));
}

/* The time that interrupts and the hypervisor have taken from @cpu, as /proc/stat shows it. */
static inline u64 at_cpu_interrupt_ns(int cpu)
{
	const u64 *times = kcpustat_cpu(cpu).cpustat;

	return READ_ONCE(times[CPUTIME_IRQ]) + READ_ONCE(times[CPUTIME_SOFTIRQ]) +
	       READ_ONCE(times[CPUTIME_STEAL]);
}

/* Is it in neither isolcpus nor nohz_full? */
static inline bool at_cpu_does_housekeeping(int cpu)
{
	return housekeeping_test_cpu(cpu, AT_HK_TYPE_ISOLCPUS) &&
	       housekeeping_test_cpu(cpu, HK_TYPE_TICK);
}

/* The CPUs that share a core, a last-level cache or a NUMA node with @cpu, and @cpu itself. */
static inline const unsigned long *at_cpu_core(int cpu)
{
	return cpumask_bits(topology_sibling_cpumask(cpu));
}

static inline const unsigned long *at_cpu_llc(int cpu)
{
	struct sched_domain *llc = rcu_dereference_sched(*per_cpu_ptr(at_kernel.sd_llc, cpu));

	return cpumask_bits(llc ? sched_domain_span(llc) : cpumask_of(cpu));
}

static inline const unsigned long *at_cpu_node(int cpu)
{
	return cpumask_bits(cpumask_of_node(cpu_to_node(cpu)));
}

/*
 * Has the core of @cpu a task with a core scheduling cookie? The core's own cookie would not tell:
 * it lapses whenever a kernel thread gets a turn.
 */
static inline bool at_core_has_cookie(int cpu)
{
#ifdef CONFIG_SCHED_CORE
	int sibling;

	if (!at_read_uint(at_cpu_rq(cpu), AT_RQ_CORE_ENABLED))
		return false;
	for_each_cpu(sibling, topology_sibling_cpumask(cpu)) {
		if (at_read_ulong(at_cpu_rq(sibling), AT_RQ_CORE_TREE))
			return true;
	}
#endif
	return false;
}

static inline bool at_task_has_core_cookie(const struct task_struct *p)
{
#ifdef CONFIG_SCHED_CORE
	return p->core_cookie;
#else
	return false;
#endif
}

static inline bool at_task_is_fair(const struct task_struct *p)
{
	return READ_ONCE(p->sched_class) == at_kernel.fair_class;
}

static inline unsigned long at_task_util(const struct task_struct *p)
{
	return at_util(&p->se.avg);
}

/* Has @p's cgroup, or an ancestor, used up its quota on @cpu? That CPU may look idle. */
static inline bool at_task_is_throttled_on(const struct task_struct *p, int cpu)
{
#ifdef CONFIG_CFS_BANDWIDTH
	const unsigned long queues = at_read_ulong(READ_ONCE(p->sched_task_group), AT_GROUP_QUEUES);
	const void *cfs = at_group_queues_are_percpu ? per_cpu_ptr((char __percpu *)queues, cpu) :
						       ((char **)queues)[cpu];

	return at_read_uint(cfs, AT_CFS_THROTTLE_COUNT);
#else
	return false;
#endif
}

/*
 * The length of a fair task's present run on @cpu, or else of its last one. Its own count stands
 * still between scheduler events, and so do the runqueue's clocks.
 */
static inline s64 at_task_run_ns(const struct task_struct *p, int cpu)
{
	const struct rq *rq = at_cpu_rq(cpu);
	const s64 run = READ_ONCE(p->se.sum_exec_runtime) - READ_ONCE(p->se.prev_sum_exec_runtime);

	if (at_rq_curr(rq) != p)
		return run;
	return run + cpu_clock(cpu) - at_read_ulong(rq, AT_RQ_CLOCK) +
	       at_read_ulong(rq, AT_RQ_CLOCK_TASK) - READ_ONCE(p->se.exec_start);
}

/* The share of its CPU that the weights give a queued task, out of SCHED_CAPACITY_SCALE. */
static inline unsigned long at_task_share(const struct task_struct *p)
{
	unsigned long share = SCHED_CAPACITY_SCALE;
	const struct sched_entity *se;

	for (se = &p->se; se; se = READ_ONCE(se->parent)) {
		const struct load_weight *all = at_member(READ_ONCE(se->cfs_rq), AT_CFS_LOAD);

		share = share * READ_ONCE(se->load.weight) / (READ_ONCE(all->weight) ?: 1);
	}
	return share;
}

static inline bool at_entity_is_idle(const struct sched_entity *se, const struct task_struct *p)
{
	return se == &p->se ? READ_ONCE(p->policy) == SCHED_IDLE :
			      at_read_uint(se->my_q, AT_CFS_IS_IDLE);
}

/*
 * Would @p leave a CPU to @other at once? Idleness counts only among siblings, so this compares the
 * two at the level of the cgroup tree where they part.
 */
static inline bool at_task_gives_way(const struct task_struct *p, const struct task_struct *other)
{
	const struct sched_entity *se = &p->se, *rival = &other->se;

	while (se && rival) {
		const int deeper = READ_ONCE(se->depth) - READ_ONCE(rival->depth);

		if (at_read_ulong(READ_ONCE(se->cfs_rq), AT_CFS_GROUP) ==
		    at_read_ulong(READ_ONCE(rival->cfs_rq), AT_CFS_GROUP))
			return at_entity_is_idle(se, p) && !at_entity_is_idle(rival, other);
		if (deeper >= 0)
			se = READ_ONCE(se->parent);
		if (deeper <= 0)
			rival = READ_ONCE(rival->parent);
	}
	return false;
}

#endif
