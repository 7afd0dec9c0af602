// SPDX-License-Identifier: GPL-2.0
#include "machine.h"

#include <asm/tsc.h>
#include <linux/percpu.h>
#include <linux/sched/isolation.h>
#include <linux/sched/rt.h>
#include <linux/topology.h>

#include "compat/layout.h"
#include "lookup.h"

/*
 * A chosen CPU still looks idle until the task is queued there, so two wakers could both pick it.
 * A claim closes that gap. It holds the CPU's context switch count in its upper half, and so ends
 * by itself when the task starts. A task that never starts (its cgroup is throttled, say) is
 * covered by the lower half, which holds the time.
 */
#define CLAIM_US 250
#define CLAIM_CLOCK_SHIFT 10

static DEFINE_PER_CPU_ALIGNED(u64, claims);
static u32 claim_duration __ro_after_init;
static struct cpumask housekeeping __ro_after_init;

struct at_machine at_machine __read_mostly = {
	.scan_limit = 64,
};

/* The raw TSC is enough: skew between CPUs can only end a claim early, or make a short one. */
static __always_inline u32 claim_clock(void)
{
	return rdtsc() >> CLAIM_CLOCK_SHIFT;
}

static __always_inline bool claim_holds(u64 claim, const struct rq *rq)
{
	return upper_32_bits(claim) == (u32)at_read_ulong(rq, AT_RQ_NR_SWITCHES) &&
	       claim_clock() - lower_32_bits(claim) < claim_duration;
}

static __always_inline bool claim(int cpu, const struct rq *rq)
{
	u64 *word = per_cpu_ptr(&claims, cpu);
	u64 old = READ_ONCE(*word);

	return !claim_holds(old, rq) &&
	       try_cmpxchg(word, &old, at_read_ulong(rq, AT_RQ_NR_SWITCHES) << 32 | claim_clock());
}

static __always_inline bool is_available(int cpu, const struct rq *rq)
{
	return !at_read_uint(rq, AT_RQ_TTWU_PENDING) && at_read_ulong(rq, AT_RQ_SD) &&
	       !vcpu_is_preempted(cpu);
}

bool at_cpu_claim(int cpu)
{
	return claim(cpu, at_cpu_rq(cpu));
}

bool at_cpu_claim_if_idle(int cpu)
{
	const struct rq *rq = at_cpu_rq(cpu);

	return !at_read_uint(rq, AT_RQ_NR_RUNNING) && is_available(cpu, rq) && claim(cpu, rq);
}

static unsigned int background_tasks(const struct rq *rq)
{
	return at_read_uint(at_member(rq, AT_RQ_CFS), AT_CFS_IDLE_QUEUED);
}

enum at_cpu_state at_cpu_state(int cpu)
{
	const struct rq *rq = at_cpu_rq(cpu);
	unsigned int tasks = at_read_uint(rq, AT_RQ_NR_RUNNING);

	if ((tasks && tasks != background_tasks(rq)) || !is_available(cpu, rq) ||
	    claim_holds(READ_ONCE(per_cpu(claims, cpu)), rq))
		return AT_CPU_BUSY;
	return tasks ? AT_CPU_BACKGROUND : AT_CPU_IDLE;
}

unsigned int at_cpu_tasks(int cpu)
{
	return at_read_uint(at_cpu_rq(cpu), AT_RQ_NR_RUNNING);
}

unsigned int at_cpu_foreground_tasks(int cpu)
{
	unsigned int tasks = at_cpu_tasks(cpu), background = background_tasks(at_cpu_rq(cpu));

	return tasks > background ? tasks - background : 0;
}

/* Offline CPUs and isolated cpuset partitions have no scheduler domain. */
bool at_cpu_is_balanced(int cpu)
{
	return at_read_ulong(at_cpu_rq(cpu), AT_RQ_SD);
}

unsigned long at_cpu_weight(int cpu)
{
	const void *cfs = at_member(at_cpu_rq(cpu), AT_RQ_CFS);
	const struct load_weight *load = at_member(cfs, AT_CFS_LOAD);

	if (at_cpu_tasks(cpu) > at_read_uint(cfs, AT_CFS_QUEUED) || !at_cpu_is_balanced(cpu))
		return AT_WEIGHT_CLOSED;
	return READ_ONCE(load->weight);
}

const unsigned long *at_cpu_core(int cpu)
{
	return cpumask_bits(topology_sibling_cpumask(cpu));
}

const unsigned long *at_cpu_llc(int cpu)
{
	struct sched_domain *llc = rcu_dereference_sched(*per_cpu_ptr(at_kernel.sd_llc, cpu));

	return cpumask_bits(llc ? sched_domain_span(llc) : cpumask_of(cpu));
}

const unsigned long *at_cpu_node(int cpu)
{
	return cpumask_bits(cpumask_of_node(cpu_to_node(cpu)));
}

bool at_cpu_current(int cpu, struct at_task *task)
{
	struct task_struct *p = at_rq_curr(at_cpu_rq(cpu));
	const struct at_entry *entry = rt_prio(p->prio) || is_idle_task(p) ? NULL : at_lookup(p);

	if (entry)
		*task = at_task_on(cpu, p, entry);
	return entry;
}

/* A softirq does not count: it interrupts some task or, in ksoftirqd, has a backlog. */
bool at_waker_is_passing(void)
{
	return is_percpu_thread() && !is_idle_task(current) && in_task();
}

bool at_task_is_background(const struct task_struct *p)
{
	const struct sched_entity *group;

	for (group = p->se.parent; group; group = group->parent) {
		if (at_read_uint(group->my_q, AT_CFS_IS_IDLE))
			return true;
	}
	return p->policy == SCHED_IDLE;
}

int __init at_machine_init(void)
{
	BUILD_BUG_ON(sizeof(struct cpumask) * BITS_PER_BYTE > AT_MAX_CPUS);

	claim_duration = (u64)tsc_khz * CLAIM_US / USEC_PER_MSEC >> CLAIM_CLOCK_SHIFT;
	cpumask_and(&housekeeping, housekeeping_cpumask(AT_HK_TYPE_ISOLCPUS),
		    housekeeping_cpumask(HK_TYPE_TICK));
	at_machine.nr_cpus = nr_cpu_ids;
	at_machine.active = cpumask_bits(cpu_active_mask);
	at_machine.housekeeping = cpumask_bits(&housekeeping);
	at_machine.preferred = at_table.preferred;
	at_machine.scratch = alloc_percpu(struct at_scratch);
	return at_machine.scratch ? 0 : -ENOMEM;
}

void at_machine_exit(void)
{
	free_percpu(at_machine.scratch);
}
