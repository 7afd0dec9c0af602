// SPDX-License-Identifier: GPL-2.0
/*
 * A wait pays when home is short of a CPU for a moment, and only delays a burst. The first task to
 * queue on a CPU starts its timer, and later ones get what is left of that time. So the timer also
 * samples the queue, and seldom finds a short excess. If it does find a queue, or a task finds none
 * to join, the entry is in a burst: its queues are broken up, and for a while its tasks spill at once.
 */
#include "wait.h"

#include "compat/timer.h"
#include "free.h"
#include "move.h"

/* After a burst, nothing waits for this many waits. */
#define BURST_WAITS 4
/* A move can fail, and a tickless CPU will not come for the task. So check, at gaps that double. */
#define FIRST_CHECK_NS (50 * NSEC_PER_USEC)
#define LONGEST_CHECK_NS (4 * NSEC_PER_MSEC)

static bool ends_within(int cpu, u32 wait_us)
{
	const u32 lasts = READ_ONCE(at_cpu(cpu)->wait_us);

	return lasts && lasts <= wait_us;
}

bool at_wait_holds(const struct at_task *task)
{
	return ends_within(task->cpu, at_task_wait_us(task)) && at_cpu_tasks(task->cpu) <= 2;
}

static bool is_in_burst(const struct at_task *task)
{
	const u64 last_ns = READ_ONCE(task->entry->last_burst);

	return last_ns &&
	       (s64)(local_clock() - last_ns) < at_task_wait_us(task) * NSEC_PER_USEC * BURST_WAITS;
}

bool at_wait_is_allowed(const struct at_task *task)
{
	return at_task_wait_us(task) && at_may_interrupt() && !is_in_burst(task);
}

void at_wait_note_burst(const struct at_task *task)
{
	unsigned int cpu;

	if (is_in_burst(task))
		return;
	WRITE_ONCE(task->entry->last_burst, local_clock());
	at_for_each_bit(cpu, task->mask) {
		if (READ_ONCE(at_cpu(cpu)->wait_us))
			hrtimer_start(&at_cpu(cpu)->wait_timer, 0, HRTIMER_MODE_REL_HARD);
	}
}

/* Moves the running task, which has the less left to do. False if there is no more to try. */
static bool break_up(int cpu)
{
	struct at_task task;
	int to;

	if (at_cpu_tasks(cpu) < 2)
		return at_cpu_awaits_task(cpu);
	to = at_move(cpu, AT_WAIT_END, AT_NO_CPU);
	if (to >= 0 && at_describe_current(&task, cpu) && !test_bit(to, task.mask))
		at_wait_note_burst(&task);
	return to != AT_NO_CPU;
}

/* Never returns HRTIMER_RESTART, as a wakeup may have started the timer again meanwhile. */
static enum hrtimer_restart end_wait(struct hrtimer *timer)
{
	struct at_cpu *state = container_of(timer, struct at_cpu, wait_timer);
	const u32 check_ns = READ_ONCE(state->wait_check_ns);

	WRITE_ONCE(state->wait_us, 0);
	smp_mb(); /* the wait before the CPU's claim; pairs with at_wait_begin() */
	if (at_is_steering() && break_up(state->number)) {
		WRITE_ONCE(state->wait_check_ns, min_t(u32, check_ns * 2, LONGEST_CHECK_NS));
		hrtimer_start(timer, check_ns, HRTIMER_MODE_REL_HARD);
	}
	return HRTIMER_NORESTART;
}

void at_wait_begin(const struct at_task *task, int cpu, u32 wait_us)
{
	struct at_cpu *state = at_cpu(cpu);

	/* The claim was a full barrier. So a timer that ends now either sees it, or is seen to end. */
	if (!ends_within(cpu, wait_us)) {
		WRITE_ONCE(state->wait_us, wait_us);
		WRITE_ONCE(state->wait_check_ns, FIRST_CHECK_NS);
		hrtimer_start(&state->wait_timer, wait_us * NSEC_PER_USEC, HRTIMER_MODE_REL_HARD);
	}
	at_move_ask(task, cpu, NULL);
}

void __init at_wait_init(void)
{
	int cpu;

	for_each_possible_cpu(cpu)
		at_timer_setup(&at_cpu(cpu)->wait_timer, end_wait);
}

void at_wait_exit(void)
{
	int cpu;

	for_each_possible_cpu(cpu)
		hrtimer_cancel(&at_cpu(cpu)->wait_timer);
}
