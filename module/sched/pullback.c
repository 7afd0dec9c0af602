// SPDX-License-Identifier: GPL-2.0
#include "pullback.h"

#include <linux/percpu.h>

#include "compat/timer.h"
#include "migrate.h"
#include "relief.h"
#include "steering.h"
#include "suitors.h"
#include "words.h"

#define RELIEF_TICKS DIV_ROUND_UP(HZ, 32)

/**
 * struct pullback - the searches on behalf of one CPU
 * @cpu: that CPU
 * @relief: with a queue there
 * @next_tick_search: in jiffies
 * @next_reclaim: in jiffies
 * @expects_spill: the next task to be queued there starts @timer
 * @timer: A spill that ends within the interval is not worth a move, and one that lasts should not
 *	have to wait for the tick. This looks once, on whichever CPU started it.
 */
struct pullback {
	int cpu;
	struct at_relief relief;
	unsigned long next_tick_search;
	unsigned long next_reclaim;
	bool expects_spill;
	struct hrtimer timer;
};

unsigned int at_pullback_interval_ms __read_mostly = 1;

static struct pullback __percpu *pullbacks __ro_after_init;

/* Unlocked: a race costs one search too many. */
static bool is_due(unsigned long *next) /* NOLINT: clang-tidy misses WRITE_ONCE() */
{
	const unsigned long interval = msecs_to_jiffies(READ_ONCE(at_pullback_interval_ms));
	const unsigned long now = jiffies, due = READ_ONCE(*next);

	/* A time further off than the interval was set under a longer one. */
	if (!interval || time_in_range(due, now + 1, now + interval))
		return false;
	WRITE_ONCE(*next, now + interval);
	return true;
}

static bool runs_away_from_home(int cpu, struct at_task *task)
{
	return at_cpu_current(cpu, task) && !at_is_home(task, cpu) && !at_cpu_is_isolated(cpu);
}

static void try_pull(const struct at_task *task)
{
	const struct at_move move = at_policy_pull(task);

	if (move.cpu >= 0)
		at_migrate_pull(task->p, &move);
	else if (at_policy_is_far(task, task->cpu))
		at_suitors_add(task);
}

static bool stays_crowded(struct pullback *pullback)
{
	if (at_cpu_foreground_tasks(pullback->cpu) > 1)
		return at_relief_is_due(&pullback->relief, RELIEF_TICKS);
	at_relief_reset(&pullback->relief);
	return false;
}

/*
 * The balancer compares whole groups of CPUs, so it can overlook a queue for seconds when affinity
 * bars the idle CPUs next to it. Masks pack tasks and make such queues likelier.
 */
static bool try_relief(struct pullback *pullback, const struct at_task *task)
{
	struct at_move move = {};

	if (!READ_ONCE(at_pullback_interval_ms))
		return false;
	at_relief_searched(&pullback->relief);
	move.cpu = at_policy_relieve(task);
	if (move.cpu >= 0)
		at_migrate_pull(task->p, &move);
	return move.cpu >= 0;
}

void at_pullback_tick(int cpu)
{
	struct pullback *pullback = per_cpu_ptr(pullbacks, cpu);
	const bool crowded = stays_crowded(pullback);
	struct at_task task;
	const bool steered = at_cpu_current(cpu, &task) && !at_cpu_is_isolated(cpu);

	at_cpu_note_spill(cpu, steered && !test_bit(cpu, task.mask));
	if (!steered)
		return;
	if (crowded && try_relief(pullback, &task))
		return;
	if (!at_is_home(&task, cpu) && is_due(&pullback->next_tick_search))
		try_pull(&task);
}

/* 0 if the tick comes often enough. */
static u64 timer_interval(void)
{
	u64 interval = (u64)READ_ONCE(at_pullback_interval_ms) * NSEC_PER_MSEC;

	return interval < TICK_NSEC ? interval : 0;
}

static enum hrtimer_restart look(struct hrtimer *timer)
{
	struct pullback *pullback = container_of(timer, struct pullback, timer);
	struct at_task task;

	if (timer_interval() && at_is_steering() && runs_away_from_home(pullback->cpu, &task))
		try_pull(&task);
	return HRTIMER_NORESTART;
}

void at_pullback_watch(int cpu)
{
	WRITE_ONCE(per_cpu_ptr(pullbacks, cpu)->expects_spill, true);
}

static noinline void start_timer(struct pullback *pullback)
{
	const u64 interval = timer_interval();

	WRITE_ONCE(pullback->expects_spill, false);
	if (interval && at_is_steering() && at_may_interrupt() &&
	    !hrtimer_is_queued(&pullback->timer))
		hrtimer_start(&pullback->timer, interval, HRTIMER_MODE_REL_HARD);
}

/*
 * The kernel leaves a wakeup in another LLC to the CPU that it is for. So the waker neither starts
 * the timer nor is interrupted by it, and the timer finds the runqueue and the stopper on its own CPU.
 */
void at_pullback_arrival(int cpu)
{
	struct pullback *pullback = per_cpu_ptr(pullbacks, cpu);

	if (unlikely(READ_ONCE(pullback->expects_spill)))
		start_timer(pullback);
}

int at_pullback_reclaim(const struct at_task *task, int free_cpu)
{
	struct at_move move;

	if (!at_intersect(task->mask, at_machine.spills) || !at_may_interrupt() ||
	    !is_due(&per_cpu_ptr(pullbacks, free_cpu)->next_reclaim))
		return free_cpu;
	move = at_policy_reclaim(task, free_cpu);
	if (move.cpu < 0 || !at_migrate_evict(&move))
		return free_cpu;
	if (move.evict_to == free_cpu)
		at_pullback_watch(free_cpu);
	else
		at_cpu_unclaim(free_cpu);
	return move.cpu;
}

int __init at_pullback_init(void)
{
	int cpu;

	pullbacks = alloc_percpu(struct pullback);
	if (!pullbacks)
		return -ENOMEM;
	for_each_possible_cpu(cpu) {
		struct pullback *pullback = per_cpu_ptr(pullbacks, cpu);

		pullback->cpu = cpu;
		pullback->next_tick_search = jiffies;
		pullback->next_reclaim = jiffies;
		at_timer_setup(&pullback->timer, look);
	}
	return 0;
}

void at_pullback_exit(void)
{
	int cpu;

	for_each_possible_cpu(cpu)
		hrtimer_cancel(&per_cpu_ptr(pullbacks, cpu)->timer);
	free_percpu(pullbacks);
}
