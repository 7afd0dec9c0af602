// SPDX-License-Identifier: GPL-2.0
/*
 * Each CPU has a set of the CPUs whose running task would like to have it. The set is almost always
 * empty and in its owner's cache, so going idle costs a few instructions. A bit is only a hint, and
 * nothing orders it: one that is seen too late leaves the task to the next tick.
 */
#include "suitors.h"

#include <linux/irq_work.h>
#include <linux/percpu.h>

#include "migrate.h"
#include "steering.h"
#include "words.h"

/* Of a larger home, one of these will do. */
#define MOST_ASKED 16

/**
 * struct suitors - of one CPU
 * @call: runs once the scheduler's own attempt to fill the CPU is over
 * @cpus: where they run
 */
struct suitors {
	struct irq_work call;
	unsigned long cpus[];
};

static struct suitors __percpu *all_suitors __ro_after_init;

void at_suitors_add(const struct at_task *task)
{
	struct at_search search;
	int cpu;

	if (!at_search_start(&search, task))
		return;
	search.stage = AT_STAGE_QUEUE;
	search.budget = MOST_ASKED;
	at_for_each_candidate(cpu, &search, search.left) {
		unsigned long *cpus = per_cpu_ptr(all_suitors, cpu)->cpus;

		if (cpu != task->cpu && !test_bit(task->cpu, cpus))
			set_bit(task->cpu, cpus);
	}
}

/* Finds a task that still wants this CPU, and forgets those that do not. */
static bool find_suitor(struct at_task *task)
{
	unsigned long *cpus = this_cpu_ptr(all_suitors)->cpus;
	unsigned int cpu;

	at_for_each_bit(cpu, cpus) {
		if (at_is_steering() && at_cpu_current(cpu, task) && !at_cpu_is_isolated(cpu) &&
		    at_policy_wants(task, smp_processor_id()))
			return true;
		clear_bit(cpu, cpus);
	}
	return false;
}

static void call_suitor(struct irq_work *call)
{
	struct at_move move = { .cpu = smp_processor_id() };
	struct at_task task;

	/* Its bit stays, in case the move fails. */
	if (!at_cpu_is_taken(move.cpu) && find_suitor(&task) &&
	    !at_task_is_throttled_on(task.p, move.cpu) && at_cpu_claim_if_idle(move.cpu))
		at_migrate_pull(task.p, &move);
}

void at_suitors_offer(int cpu)
{
	struct at_task task;

	if (cpu == smp_processor_id() && find_suitor(&task))
		irq_work_queue(&this_cpu_ptr(all_suitors)->call);
}

int __init at_suitors_init(void)
{
	int cpu;

	all_suitors = __alloc_percpu(
		ALIGN(sizeof(struct suitors) + cpumask_size(), SMP_CACHE_BYTES), SMP_CACHE_BYTES);
	if (!all_suitors)
		return -ENOMEM;
	for_each_possible_cpu(cpu)
		per_cpu_ptr(all_suitors, cpu)->call = IRQ_WORK_INIT_HARD(call_suitor);
	return 0;
}

/* Nothing offers a CPU any more. */
void at_suitors_exit(void)
{
	int cpu;

	for_each_possible_cpu(cpu)
		irq_work_sync(&per_cpu_ptr(all_suitors, cpu)->call);
	free_percpu(all_suitors);
}
