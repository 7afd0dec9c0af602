// SPDX-License-Identifier: GPL-2.0
/*
 * Any task loses the share of a CPU that goes to work which cannot step aside: real-time tasks,
 * interrupts, steal time, and fair tasks that are bound to a few CPUs with no mask to steer them.
 * A CPU that loses a sixteenth is weak. A heavy task also loses by a small core or a busy sibling.
 */
#include "capacity.h"

#include <linux/mutex.h>

#include "free.h"
#include "shares.h"

/* A processor's favoured cores are rated a few percent above the rest, which are not small. */
#define SMALL_BELOW (SCHED_CAPACITY_SCALE * 9 / 10)
/* The share of a CPU from which the kernel, too, takes a task for a misfit. */
#define HEAVY_PERCENT 80
/* What is left of a whole large core on a small one, or beside a busy sibling. */
#define LESSER_CAPACITY 5

/* Each limit has a lower one for the way back, so that a task does not go to and fro. */
#define WEAK_ABOVE (SCHED_CAPACITY_SCALE / 16)
#define STAYS_WEAK_ABOVE (SCHED_CAPACITY_SCALE / 64)
#define SIBLING_BUSY_ABOVE (SCHED_CAPACITY_SCALE / 2)
#define SIBLING_DETERS_ABOVE (SCHED_CAPACITY_SCALE / 4)

/* The lost time is halved once in each period, so a steady loss adds up to two periods' worth. */
#define PERIOD (HZ / 16)
#define WINDOW_NS (2ULL * PERIOD * TICK_NSEC)
/* One run of a bound task does not make a CPU weak, as that task may have ended. */
#define LONGEST_RUN_NS (WINDOW_NS / 20)

static DEFINE_MUTEX(small_lock);

static bool is_heavy(const struct task_struct *p)
{
	const unsigned long rating = READ_ONCE(at_machine.small_rating) ?: SCHED_CAPACITY_SCALE;

	return at_task_util(p) * 100 > rating * HEAVY_PERCENT;
}

bool at_is_too_small(const struct task_struct *p, int cpu)
{
	return READ_ONCE(at_machine.small_rating) && test_bit(cpu, at_machine.small) && is_heavy(p);
}

static bool has_busy_sibling(const struct at_task *task, int cpu, bool running)
{
	const bool stays = running && cpu == task->cpu;
	const unsigned long *core = at_cpu_core(cpu);
	unsigned int sibling;

	at_for_each_bit(sibling, core) {
		if (sibling == cpu || (sibling == task->cpu && running))
			continue;
		if (!stays && at_cpu_is_taken(sibling))
			return true;
		/* The task's own past counts toward the utilisation of its previous CPU. */
		if (sibling != task->cpu &&
		    at_rq_fair_util(at_cpu_rq(sibling)) >
			    (stays ? SIBLING_BUSY_ABOVE : SIBLING_DETERS_ABOVE))
			return true;
	}
	return false;
}

unsigned int at_capacity(const struct at_task *task, int cpu, bool running)
{
	unsigned int capacity = AT_FULL_CAPACITY;

	if (unlikely(!test_bit(cpu, at_machine.strong)))
		capacity = READ_ONCE(at_cpu(cpu)->capacity);
	if (likely(!is_heavy(task->p)))
		return capacity;
	if (at_is_too_small(task->p, cpu))
		capacity = DIV_ROUND_UP(capacity * LESSER_CAPACITY, AT_FULL_CAPACITY);
	if (has_busy_sibling(task, cpu, running))
		capacity = DIV_ROUND_UP(capacity * LESSER_CAPACITY, AT_FULL_CAPACITY);
	return capacity;
}

bool at_had_better_stay(const struct at_task *task, int to)
{
	const bool leaves_home = at_is_home(task, task->cpu) && !at_is_home(task, to);

	if (!test_bit(task->cpu, at_machine.strong) || at_mask_yields(task) ||
	    !at_has_preference(task))
		return false;
	return at_capacity(task, task->cpu, true) + leaves_home > at_capacity(task, to, true);
}

/* Returns the time that @cpu has lost of late, with @ns more. */
static u64 add_loss(int cpu, u64 ns)
{
	struct at_loss *loss = &at_cpu(cpu)->loss;
	const unsigned long period = jiffies / PERIOD, age = period - READ_ONCE(loss->period);
	const u64 before = READ_ONCE(loss->interrupt_ns), now = at_cpu_interrupt_ns(cpu);

	/* Softirqs that tasks raise, as over loopback or veth, would follow them to any CPU. */
	if (now > before && !READ_ONCE(loss->task_raised_softirq))
		ns += (now - before) / (age ?: 1);
	ns += READ_ONCE(loss->ns) >> min(age, 63UL);

	WRITE_ONCE(loss->ns, ns);
	WRITE_ONCE(loss->period, period);
	WRITE_ONCE(loss->interrupt_ns, now);
	if (age)
		WRITE_ONCE(loss->task_raised_softirq, false);
	return ns;
}

static void rate(int cpu, u64 lost_ns)
{
	const unsigned long lost = add_loss(cpu, lost_ns) * SCHED_CAPACITY_SCALE / WINDOW_NS +
				   at_rq_realtime_util(at_cpu_rq(cpu));
	const bool weak = lost > (test_bit(cpu, at_machine.strong) ? WEAK_ABOVE : STAYS_WEAK_ABOVE);
	const unsigned int eighths = lost * AT_FULL_CAPACITY / SCHED_CAPACITY_SCALE;
	const unsigned int capacity = AT_FULL_CAPACITY - clamp(eighths, 1U, AT_FULL_CAPACITY - 1);

	if (!test_bit(cpu, at_machine.housekeeping))
		return;
	if (weak && READ_ONCE(at_cpu(cpu)->capacity) != capacity)
		WRITE_ONCE(at_cpu(cpu)->capacity, capacity);
	at_assign_shared(cpu, at_machine.strong, !weak);
	if (weak)
		at_assign_shared(cpu, at_machine.recheck, true);
}

void at_capacity_update(int cpu)
{
	rate(cpu, 0);
}

/* The kernel rates the other classes itself. init_task stands for a task of another cgroup. */
static bool is_bound_fair_task(struct task_struct *p, int cpu)
{
	struct at_task task;

	return at_may_be_bound(p) && at_task_is_fair(p) &&
	       !(at_describe(&task, p, cpu) && at_has_preference(&task)) &&
	       !at_task_gives_way(p, &init_task);
}

/* A task that sleeps beside a rival is dequeued late and unseen, so the tick samples those runs. */
void at_capacity_tick(int cpu, struct task_struct *p)
{
	rate(cpu, at_cpu_tasks(cpu) > 1 && is_bound_fair_task(p, cpu) ? TICK_NSEC : 0);
}

void at_capacity_note_sleep(struct task_struct *p)
{
	const int cpu = smp_processor_id();

	if (!at_task_is_fair(p))
		rate(cpu, 0);
	else if (is_bound_fair_task(p, cpu))
		rate(cpu, clamp_t(s64, at_task_run_ns(p, cpu), 0, LONGEST_RUN_NS));
}

void at_capacity_get_small(unsigned long *cpus)
{
	mutex_lock(&small_lock);
	bitmap_copy(cpus, at_machine.small, nr_cpu_ids);
	mutex_unlock(&small_lock);
}

/* The hooks read without the lock: a mix of old and new costs one poor placement. */
void at_capacity_set_small(const unsigned long *cpus)
{
	unsigned int rating = UINT_MAX;
	bool has_large = false;
	int cpu;

	mutex_lock(&small_lock);
	for_each_possible_cpu(cpu) {
		at_assign_shared(cpu, at_machine.small, test_bit(cpu, cpus));
		if (test_bit(cpu, cpus))
			rating = min_t(unsigned int, rating, arch_scale_cpu_capacity(cpu));
		else if (cpu_present(cpu))
			has_large = true;
	}
	WRITE_ONCE(at_machine.small_rating, has_large && rating != UINT_MAX ? rating : 0);
	mutex_unlock(&small_lock);
}

void __init at_capacity_init(void)
{
	int cpu;

	for_each_possible_cpu(cpu) {
		at_cpu(cpu)->capacity = AT_FULL_CAPACITY;
		at_cpu(cpu)->loss.period = jiffies / PERIOD;
		at_cpu(cpu)->loss.interrupt_ns = at_cpu_interrupt_ns(cpu);
		assign_bit(cpu, at_machine.strong, test_bit(cpu, at_machine.housekeeping));
		assign_bit(cpu, at_machine.small,
			   cpu_online(cpu) && arch_scale_cpu_capacity(cpu) < SMALL_BELOW);
	}
	at_capacity_set_small(at_machine.small);
}
