// SPDX-License-Identifier: GPL-2.0
/*
 * A packet wakes its reader from a softirq, whether it came over loopback, veth or a wire. What
 * differs is who raised that softirq: the sending task, which then runs it at once, or a device's
 * interrupt.
 */
#include "waker.h"

#include <linux/percpu.h>
#include <linux/sched.h>

#include "compat/tracepoints.h"

unsigned int at_brief_waker_us __read_mostly = 50;

/* Only ever compared. NULL after an interrupt; a softirq that raises another leaves it as it is. */
static DEFINE_PER_CPU(const struct task_struct *, raiser);

static void on_softirq_raise(void *data, unsigned int number)
{
	if (in_task())
		this_cpu_write(raiser, current);
	else if (in_hardirq())
		this_cpu_write(raiser, NULL);
}

bool at_waker_is_current(void)
{
	return in_task() || (!in_hardirq() && __this_cpu_read(raiser) == current);
}

bool at_waker_is_brief(void)
{
	const u64 limit = (u64)READ_ONCE(at_brief_waker_us) * NSEC_PER_USEC;
	const struct sched_entity *se = &current->se;

	return se->sum_exec_runtime < limit * current->nvcsw &&
	       se->sum_exec_runtime - se->prev_sum_exec_runtime < limit && at_waker_is_current();
}

/* A softirq does not count: it interrupts some task or, in ksoftirqd, has a backlog. */
bool at_waker_is_passing(void)
{
	return is_percpu_thread() && !is_idle_task(current) && in_task();
}

int __init at_waker_init(void)
{
	return at_tracepoint_attach(AT_TRACE_SOFTIRQ_RAISE, on_softirq_raise);
}

void at_waker_exit(void)
{
	at_tracepoint_detach(AT_TRACE_SOFTIRQ_RAISE, on_softirq_raise);
}
