// SPDX-License-Identifier: GPL-2.0
/*
 * A wait pays when home is short of a CPU for a moment, and only delays a burst. The first task to
 * queue on a CPU starts its timer, and later ones get what is left of that time. So the timer also
 * samples the queue, and seldom finds a short excess. If it does find a queue, or a task finds none
 * to join, the entry is in a burst: its queues are broken up, and for a while its tasks spill at once.
 */
#include "wait.h"

#include <linux/percpu.h>

#include "compat/timer.h"
#include "lookup.h"
#include "migrate.h"
#include "pullback.h"
#include "steering.h"
#include "suitors.h"
#include "words.h"

/* After a burst, nothing waits for this many waits. */
#define BURST_WAITS 4
/* A move can fail, and a tickless CPU will not come for the task. So check, at doubling gaps. */
#define FIRST_CHECK_NS (50 * NSEC_PER_USEC)
#define LAST_CHECK_NS (4 * NSEC_PER_MSEC)

/**
 * struct queue - the wait on one CPU
 * @cpu: that CPU
 * @wait_us: how long it lasts in all, or 0 if there is none now
 * @check_ns: the gap before the next check; a race over it costs or saves one
 * @timer: ends it, on whichever CPU started it
 */
struct queue {
	int cpu;
	u32 wait_us;
	u32 check_ns;
	struct hrtimer timer;
};

static struct queue __percpu *queues __ro_after_init;

static bool ends_within(const struct queue *queue, u32 wait_us)
{
	const u32 lasts = READ_ONCE(queue->wait_us);

	return lasts && lasts <= wait_us;
}

bool at_wait_holds(const struct at_task *task)
{
	return ends_within(per_cpu_ptr(queues, task->cpu), at_task_wait_us(task)) &&
	       at_cpu_foreground_tasks(task->cpu) <= 2;
}

static bool is_in_burst(const struct at_entry *entry, u32 wait_us)
{
	return ktime_get_ns() - READ_ONCE(entry->last_burst) <
	       (u64)wait_us * NSEC_PER_USEC * BURST_WAITS;
}

static void note_burst(struct at_entry *entry)
{
	const struct at_mask *mask = at_entry_mask(entry);
	unsigned int cpu;

	if (is_in_burst(entry, mask->wait_us))
		return;
	WRITE_ONCE(entry->last_burst, ktime_get_ns());
	at_for_each_bit(cpu, mask->cpus) {
		struct queue *queue = per_cpu_ptr(queues, cpu);

		if (READ_ONCE(queue->wait_us))
			hrtimer_start(&queue->timer, 0, HRTIMER_MODE_REL_HARD);
	}
}

/* Moves the running task, which has the less left to do. False if there is no more to try. */
static bool break_up(int cpu)
{
	struct at_move move = {};
	struct at_entry *entry;
	struct at_task task;

	if (at_cpu_foreground_tasks(cpu) < 2)
		return at_cpu_awaits_task(cpu);
	if (!at_cpu_current(cpu, &task))
		return true;
	move.cpu = at_policy_relieve(&task);
	if (move.cpu < 0)
		return false;
	at_migrate_pull(task.p, &move);
	entry = at_lookup(task.p);
	if (entry && !test_bit(move.cpu, task.mask)) {
		note_burst(entry);
		at_pullback_watch(move.cpu);
	}
	return true;
}

/* Never returns HRTIMER_RESTART, as a wakeup may have started the timer again meanwhile. */
static enum hrtimer_restart end_wait(struct hrtimer *timer)
{
	struct queue *queue = container_of(timer, struct queue, timer);
	const u32 check_ns = READ_ONCE(queue->check_ns);

	WRITE_ONCE(queue->wait_us, 0);
	smp_mb(); /* the wait before the CPU's claim; pairs with at_wait_begin() */
	if (at_is_steering() && break_up(queue->cpu) && check_ns <= LAST_CHECK_NS) {
		WRITE_ONCE(queue->check_ns, check_ns * 2);
		hrtimer_start(timer, check_ns, HRTIMER_MODE_REL_HARD);
	}
	return HRTIMER_NORESTART;
}

int at_wait_begin(const struct at_task *task, struct at_entry *entry, int free_cpu)
{
	u32 wait_us = at_task_wait_us(task);
	struct at_task waiter = *task;
	struct queue *queue;

	if (!at_may_interrupt() || is_in_burst(entry, wait_us) ||
	    (free_cpu >= 0 && !at_policy_is_far(task, free_cpu)))
		return free_cpu;
	waiter.cpu = at_policy_wait(task, &wait_us);
	if (waiter.cpu < 0) {
		if (free_cpu >= 0)
			note_burst(entry);
		return free_cpu;
	}
	if (free_cpu >= 0)
		at_cpu_unclaim(free_cpu);

	/* The claim was a full barrier. So a timer that ends now either sees it, or is seen to end. */
	queue = per_cpu_ptr(queues, waiter.cpu);
	if (!ends_within(queue, wait_us)) {
		WRITE_ONCE(queue->wait_us, wait_us);
		WRITE_ONCE(queue->check_ns, FIRST_CHECK_NS);
		hrtimer_start(&queue->timer, (u64)wait_us * NSEC_PER_USEC, HRTIMER_MODE_REL_HARD);
	}
	at_suitors_add(&waiter);
	return waiter.cpu;
}

int __init at_wait_init(void)
{
	int cpu;

	queues = alloc_percpu(struct queue);
	if (!queues)
		return -ENOMEM;
	for_each_possible_cpu(cpu) {
		struct queue *queue = per_cpu_ptr(queues, cpu);

		queue->cpu = cpu;
		at_timer_setup(&queue->timer, end_wait);
	}
	return 0;
}

void at_wait_exit(void)
{
	int cpu;

	for_each_possible_cpu(cpu)
		hrtimer_cancel(&per_cpu_ptr(queues, cpu)->timer);
	free_percpu(queues);
}
