// SPDX-License-Identifier: GPL-2.0
#include "machine.h"

#include <linux/percpu.h>
#include <linux/sched/isolation.h>
#include <linux/topology.h>

#include "compat/arch.h"
#include "freemap.h"
#include "lookup.h"
#include "runqueue.h"
#include "words.h"

/*
 * A chosen CPU still looks idle until the task is queued there, so two wakers could both pick it.
 * A claim closes that gap. It holds the CPU's context switch count in its upper half, and so ends
 * by itself when the task starts. A task that never starts (its cgroup is throttled, say) is
 * covered by the lower half, which holds the time.
 */
#define CLAIM_US 250

/* That of a task at nice 0, taken for one that has not arrived yet. */
#define ORDINARY_WEIGHT (1UL << 2 * SCHED_FIXEDPOINT_SHIFT)

static DEFINE_PER_CPU_ALIGNED(u64, claims);
static u32 claim_duration __ro_after_init;
static struct cpumask housekeeping __ro_after_init;
static struct cpumask spills __cacheline_aligned;

unsigned int at_nr_words __ro_after_init;
struct at_machine at_machine __read_mostly = {
	.scan_limit = 64,
};

/* A raw clock is enough: skew between CPUs can only end a claim early, or make a short one. */
static __always_inline bool claim_holds(u64 claim, const struct rq *rq)
{
	return upper_32_bits(claim) == (u32)at_read_ulong(rq, AT_RQ_NR_SWITCHES) &&
	       at_raw_clock() - lower_32_bits(claim) < claim_duration;
}

static __always_inline bool claim(int cpu, const struct rq *rq)
{
	u64 *word = per_cpu_ptr(&claims, cpu);
	u64 old = READ_ONCE(*word);

	return !claim_holds(old, rq) &&
	       try_cmpxchg(word, &old, at_read_ulong(rq, AT_RQ_NR_SWITCHES) << 32 | at_raw_clock());
}

static __always_inline bool is_available(int cpu, const struct rq *rq)
{
	return !at_read_uint(rq, AT_RQ_TTWU_PENDING) && at_read_ulong(rq, AT_RQ_SD) &&
	       !vcpu_is_preempted(cpu) && !at_core_has_cookie(cpu);
}

bool at_cpu_claim(int cpu)
{
	return claim(cpu, at_cpu_rq(cpu));
}

bool at_cpu_claim_if_idle(int cpu)
{
	const struct rq *rq = at_cpu_rq(cpu);

	return !at_rq_queued(rq) && is_available(cpu, rq) && claim(cpu, rq);
}

void at_cpu_unclaim(int cpu)
{
	WRITE_ONCE(per_cpu(claims, cpu), 0);
}

static __always_inline bool is_claimed(int cpu, const struct rq *rq)
{
	return claim_holds(READ_ONCE(per_cpu(claims, cpu)), rq);
}

enum at_cpu_state at_cpu_state(int cpu)
{
	const struct rq *rq = at_cpu_rq(cpu);

	if (!at_rq_is_free(rq)) {
		at_freemap_update(cpu);
		return AT_CPU_BUSY;
	}
	if (!is_available(cpu, rq) || is_claimed(cpu, rq))
		return AT_CPU_BUSY;
	return at_rq_queued(rq) ? AT_CPU_BACKGROUND : AT_CPU_IDLE;
}

static bool awaits_task(int cpu, const struct rq *rq)
{
	return at_read_uint(rq, AT_RQ_TTWU_PENDING) || is_claimed(cpu, rq);
}

bool at_cpu_awaits_task(int cpu)
{
	return awaits_task(cpu, at_cpu_rq(cpu));
}

bool at_cpu_is_taken(int cpu)
{
	const struct rq *rq = at_cpu_rq(cpu);

	return at_rq_queued(rq) || awaits_task(cpu, rq);
}

static unsigned int queued_less(const struct rq *rq, unsigned int some)
{
	return max_t(int, at_rq_queued(rq) - some, 0);
}

unsigned int at_cpu_tasks(int cpu)
{
	const struct rq *rq = at_cpu_rq(cpu);

	return queued_less(rq, at_rq_delayed(rq));
}

/* A task can be both delayed and background, so this errs on the high side. */
unsigned int at_cpu_foreground_tasks(int cpu)
{
	const struct rq *rq = at_cpu_rq(cpu);

	return queued_less(rq, max(at_rq_delayed(rq), at_rq_background(rq)));
}

/* Offline CPUs and isolated cpuset partitions have no scheduler domain. */
bool at_cpu_is_isolated(int cpu)
{
	return !cpumask_test_cpu(cpu, &housekeeping) || !at_read_ulong(at_cpu_rq(cpu), AT_RQ_SD);
}

unsigned long at_cpu_weight(int cpu)
{
	const struct rq *rq = at_cpu_rq(cpu);
	const void *cfs = at_member(rq, AT_RQ_CFS);
	const struct load_weight *load = at_member(cfs, AT_CFS_LOAD);

	if (at_rq_queued(rq) > at_read_uint(cfs, AT_CFS_QUEUED) || !at_read_ulong(rq, AT_RQ_SD) ||
	    at_core_has_cookie(cpu))
		return AT_WEIGHT_CLOSED;
	return READ_ONCE(load->weight) + (awaits_task(cpu, rq) ? ORDINARY_WEIGHT : 0);
}

const unsigned long *at_cpu_core(int cpu)
{
	return cpumask_bits(topology_sibling_cpumask(cpu));
}

const unsigned long *at_cpu_llc(int cpu)
{
	return cpumask_bits(at_llc_span(cpu));
}

const unsigned long *at_cpu_node(int cpu)
{
	return cpumask_bits(cpumask_of_node(cpu_to_node(cpu)));
}

void at_cpu_note_spill(int cpu, bool spill)
{
	if (cpumask_test_cpu(cpu, &spills) != spill)
		assign_bit(cpu, cpumask_bits(&spills), spill);
}

bool at_cpu_current(int cpu, struct at_task *task)
{
	struct task_struct *p = at_rq_curr(at_cpu_rq(cpu));
	const struct at_entry *entry = at_task_is_fair(p) ? at_lookup(p) : NULL;

	if (entry)
		*task = at_task_on(cpu, p, entry);
	return entry;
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

u32 at_task_wait_us(const struct at_task *task)
{
	return container_of(task->mask, struct at_mask, cpus[0])->wait_us;
}

bool at_task_is_throttled_on(const struct task_struct *p, int cpu)
{
	return at_group_is_throttled(p, cpu);
}

int __init at_machine_init(void)
{
	BUILD_BUG_ON(sizeof(struct cpumask) * BITS_PER_BYTE > AT_MAX_CPUS);

	claim_duration = at_raw_clock_khz() * CLAIM_US / USEC_PER_MSEC;
	cpumask_and(&housekeeping, housekeeping_cpumask(AT_HK_TYPE_ISOLCPUS),
		    housekeeping_cpumask(HK_TYPE_TICK));
	at_machine.nr_cpus = nr_cpu_ids;
	at_nr_words = BITS_TO_LONGS(nr_cpu_ids);
	at_machine.active = cpumask_bits(cpu_active_mask);
	at_machine.housekeeping = cpumask_bits(&housekeeping);
	at_machine.preferred = at_table.preferred;
	at_machine.spills = cpumask_bits(&spills);
	at_machine.scratch = alloc_percpu(struct at_scratch);
	return at_machine.scratch ? 0 : -ENOMEM;
}

void at_machine_exit(void)
{
	free_percpu(at_machine.scratch);
}
