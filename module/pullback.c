// SPDX-License-Identifier: GPL-2.0
#include "pullback.h"

#include <linux/percpu.h>

#include "compat/timer.h"
#include "mover.h"
#include "patience.h"
#include "state.h"

#define LOOKS_PER_SPILL 16
#define PATIENCE_TICKS DIV_ROUND_UP(HZ, 32)

/**
 * struct lookout - the searches on behalf of one CPU
 * @cpu: that CPU
 * @patience: with a queue there
 * @next_tick_search: in jiffies
 * @next_reclaim: in jiffies
 * @looks_left: runs of @timer to come; whoever raises it from 0 starts the timer
 * @timer: Most spills are over within a few ticks, and home often has room again much sooner. This
 *	looks in between, on whichever CPU started it.
 */
struct lookout {
	int cpu;
	struct at_patience patience;
	unsigned long next_tick_search;
	unsigned long next_reclaim;
	atomic_t looks_left;
	struct hrtimer timer;
};

unsigned int at_pullback_interval_ms __read_mostly = 1;

static struct lookout __percpu *lookouts __ro_after_init;

/* Unlocked: a race costs one search too many. */
static bool is_due(unsigned long *next) /* NOLINT: clang-tidy misses WRITE_ONCE() */
{
	unsigned int interval = READ_ONCE(at_pullback_interval_ms);

	if (!interval || time_before(jiffies, READ_ONCE(*next)))
		return false;
	WRITE_ONCE(*next, jiffies + msecs_to_jiffies(interval));
	return true;
}

static bool runs_away_from_home(int cpu, struct at_task *task)
{
	return at_cpu_current(cpu, task) && !at_is_home(task, cpu);
}

static bool try_pull(const struct at_task *task)
{
	const struct at_homing homing = at_policy_pull(task);

	if (homing.cpu >= 0)
		at_mover_pull(task->p, &homing);
	return homing.cpu >= 0;
}

static bool stays_crowded(struct lookout *lookout)
{
	if (at_cpu_foreground_tasks(lookout->cpu) > 1)
		return at_patience_runs_out(&lookout->patience, PATIENCE_TICKS);
	at_patience_reset(&lookout->patience);
	return false;
}

/*
 * The balancer compares whole groups of CPUs, so it can overlook a queue for seconds when affinity
 * bars the idle CPUs next to it. Masks pack tasks and make such queues likelier.
 */
static bool try_relief(struct lookout *lookout, const struct at_task *task)
{
	struct at_homing homing = {};

	if (!READ_ONCE(at_pullback_interval_ms))
		return false;
	at_patience_renew(&lookout->patience);
	homing.cpu = at_policy_search(task, AT_WAKE_PLAIN, task->cpu);
	if (homing.cpu >= 0)
		at_mover_pull(task->p, &homing);
	return homing.cpu >= 0;
}

void at_pullback_tick(int cpu)
{
	struct lookout *lookout = per_cpu_ptr(lookouts, cpu);
	const bool crowded = stays_crowded(lookout);
	struct at_task task;

	if (!at_cpu_current(cpu, &task))
		return;
	if (crowded && try_relief(lookout, &task))
		return;
	if (!at_is_home(&task, cpu) && is_due(&lookout->next_tick_search))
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
	struct lookout *lookout = container_of(timer, struct lookout, timer);
	u64 interval = timer_interval();
	struct at_task task;

	if (interval && at_is_steering() && runs_away_from_home(lookout->cpu, &task) &&
	    !try_pull(&task) && atomic_read(&lookout->looks_left) > 1) {
		atomic_dec(&lookout->looks_left);
		hrtimer_forward(timer, ktime_get(), interval);
		return HRTIMER_RESTART;
	}
	atomic_set_release(&lookout->looks_left, 0);
	return HRTIMER_NORESTART;
}

static void watch_spill(struct lookout *lookout)
{
	u64 interval = timer_interval();

	if (interval && !atomic_read(&lookout->looks_left) &&
	    !atomic_cmpxchg(&lookout->looks_left, 0, LOOKS_PER_SPILL))
		hrtimer_start(&lookout->timer, interval, HRTIMER_MODE_REL_HARD);
}

int at_pullback_before_spill(const struct at_task *task, int free_cpu)
{
	struct lookout *lookout = per_cpu_ptr(lookouts, free_cpu);

	/* Either the task or the one that it evicts will run there. */
	watch_spill(lookout);
	if (is_due(&lookout->next_reclaim)) {
		const struct at_homing homing = at_policy_reclaim(task, free_cpu);

		if (homing.cpu >= 0 && at_mover_evict(&homing))
			return homing.cpu;
	}
	return free_cpu;
}

int __init at_pullback_init(void)
{
	int cpu;

	lookouts = alloc_percpu(struct lookout);
	if (!lookouts)
		return -ENOMEM;
	for_each_possible_cpu(cpu) {
		struct lookout *lookout = per_cpu_ptr(lookouts, cpu);

		lookout->cpu = cpu;
		lookout->next_tick_search = jiffies;
		lookout->next_reclaim = jiffies;
		at_timer_setup(&lookout->timer, look);
	}
	return 0;
}

void at_pullback_exit(void)
{
	int cpu;

	for_each_possible_cpu(cpu)
		hrtimer_cancel(&per_cpu_ptr(lookouts, cpu)->timer);
	free_percpu(lookouts);
}
