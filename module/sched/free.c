// SPDX-License-Identifier: GPL-2.0
/*
 * A chosen CPU still looks idle until the task is queued there, so two wakers could both pick it.
 * A claim closes that gap. It holds the CPU's count of context switches in its upper half, and so
 * ends by itself when the task starts. A task that never starts (its cgroup is throttled, say) is
 * covered by the lower half, which holds the time. Nothing else ends a claim.
 *
 * The map is cut into one part for each LLC, so that a CPU writes only a line that its own cache
 * holds. A CPU that keeps going idle and waking finds its bit still set, and writes nothing. All
 * CPUs share the list of parts that are in use, so a part leaves it only at a tick.
 *
 * Both levels keep one protocol. Whoever sets a bit first makes the fact true, then has a full
 * barrier, then sets the bit. Whoever clears a bit has a full barrier, then checks the fact again.
 * So one of the two always sees the other.
 */
#include "free.h"

#define CLAIM_US 250

static u32 claim_duration __ro_after_init;

/* Another CPU's stamp can be a little ahead of this one's reading of the clock. */
static __always_inline bool claim_holds(u64 claim, const struct rq *rq)
{
	return upper_32_bits(claim) == at_rq_switches(rq) &&
	       at_raw_clock() - lower_32_bits(claim) + claim_duration < 2 * claim_duration;
}

static __always_inline bool claim(int cpu, const struct rq *rq)
{
	u64 *word = &at_cpu(cpu)->claim, old = READ_ONCE(*word);

	return !claim_holds(old, rq) &&
	       try_cmpxchg(word, &old, (u64)at_rq_switches(rq) << 32 | at_raw_clock());
}

static __always_inline bool is_claimed(int cpu, const struct rq *rq)
{
	return claim_holds(READ_ONCE(at_cpu(cpu)->claim), rq);
}

static __always_inline bool is_available(int cpu, const struct rq *rq)
{
	return !at_rq_has_pending_wakeup(rq) && at_rq_has_domain(rq) && !vcpu_is_preempted(cpu) &&
	       !at_core_has_cookie(cpu);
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

bool at_cpu_awaits_task(int cpu)
{
	const struct rq *rq = at_cpu_rq(cpu);

	return at_rq_has_pending_wakeup(rq) || is_claimed(cpu, rq);
}

bool at_cpu_is_open(int cpu)
{
	const struct rq *rq = at_cpu_rq(cpu);

	return is_available(cpu, rq) && !is_claimed(cpu, rq);
}

enum at_cpu_state at_cpu_state(int cpu, const struct task_struct *p)
{
	const struct rq *rq = at_cpu_rq(cpu);

	if (!at_rq_is_free(rq)) {
		at_free_update(cpu);
		return AT_CPU_BUSY;
	}
	if (!is_available(cpu, rq) || is_claimed(cpu, rq))
		return AT_CPU_BUSY;
	if (!at_rq_queued(rq))
		return AT_CPU_IDLE;
	return at_task_gives_way(at_rq_curr(rq), p) ? AT_CPU_BACKGROUND : AT_CPU_BUSY;
}

/* A queued task cannot be inspected, but the weights tell whether background work is any rival. */
bool at_cpu_is_crowded(int cpu, const struct task_struct *p)
{
	const struct rq *rq = at_cpu_rq(cpu);
	const int others = at_cpu_tasks(cpu) - (at_rq_curr(rq) == p ? 1 : 2);

	return others > 0 &&
	       (others > at_rq_background(rq) || at_task_share(p) < SCHED_CAPACITY_SCALE * 7 / 8);
}

bool at_free_insert(int cpu)
{
	unsigned int part;

	if (at_cpu_is_isolated(cpu)) {
		if (test_bit(cpu, at_machine.housekeeping))
			at_assign_shared(cpu, at_machine.recheck, true);
		return false;
	}
	part = min_t(unsigned int, at_next_bit(at_cpu_llc(cpu), 0), cpu);
	if (at_free_part(cpu) != at_cpu(part)->free)
		WRITE_ONCE(at_cpu(cpu)->part, at_cpu(part)->free);
	set_bit(cpu, at_cpu(part)->free);
	smp_mb__after_atomic(); /* the part before the list; pairs with at_free_tick() */
	at_assign_shared(part, at_machine.free_parts, true);
	return true;
}

static __always_inline bool belongs_in_map(const struct rq *rq)
{
	return at_rq_is_free(rq) && at_rq_has_domain(rq);
}

/* Takes a CPU out of @part. False if it has become free since it was looked at. */
static bool drop(int cpu, unsigned long *part)
{
	clear_bit(cpu, part);
	smp_mb__after_atomic(); /* the bit before the runqueue; pairs with at_free_add() */
	return !at_rq_is_free(at_cpu_rq(cpu)) || !at_free_add(at_cpu(cpu), cpu);
}

void at_free_update(int cpu)
{
	const struct rq *rq = at_cpu_rq(cpu);

	if (!belongs_in_map(rq) && test_bit(cpu, at_free_part(cpu)))
		drop(cpu, at_free_part(cpu));
	else if (at_rq_is_free(rq))
		at_free_add(at_cpu(cpu), cpu);
}

void at_free_tick(int cpu)
{
	const unsigned long *part = at_cpu(cpu)->free;

	at_free_update(cpu);
	if (!test_bit(cpu, at_machine.free_parts) || !at_is_empty(part))
		return;
	clear_bit(cpu, at_machine.free_parts);
	smp_mb__after_atomic(); /* the list before the part; pairs with at_free_insert() */
	if (!at_is_empty(part))
		set_bit(cpu, at_machine.free_parts);
}

static __always_inline bool part_has_any(unsigned long *part)
{
	unsigned int cpu;

	at_for_each_bit(cpu, part) {
		if (belongs_in_map(at_cpu_rq(cpu)) || !drop(cpu, part))
			return true;
	}
	return false;
}

bool at_free_has_any(int near_cpu)
{
	unsigned long *near = at_free_part(near_cpu);
	unsigned int part;

	if (part_has_any(near))
		return true;
	at_for_each_bit(part, at_machine.free_parts) {
		if (at_cpu(part)->free != near && part_has_any(at_cpu(part)->free))
			return true;
	}
	return false;
}

void at_free_read(unsigned long *cpus)
{
	unsigned int part, i;

	at_for_each_word(i)
		cpus[i] = 0;
	at_for_each_bit(part, at_machine.free_parts) {
		at_for_each_word(i)
			cpus[i] |= READ_ONCE(at_cpu(part)->free[i]);
	}
}

void __init at_free_init(void)
{
	int cpu;

	claim_duration = at_raw_clock_khz() * CLAIM_US / USEC_PER_MSEC;
	for_each_online_cpu(cpu) {
		preempt_disable();
		at_free_add(at_cpu(cpu), cpu);
		preempt_enable();
	}
}
