// SPDX-License-Identifier: GPL-2.0
/*
 * Only a CPU's stopper thread can move the task that runs there, and a hook, which holds a
 * scheduler lock, cannot wake it. So a move goes from the hook through an irq_work to the
 * stopper, where the kernel's own migration_cpu_stop() checks affinity and hotplug once more.
 */
#include "mover.h"

#include <linux/delay.h>
#include <linux/irq_work.h>
#include <linux/sched/task.h>

#include "lookup.h"
#include "state.h"

/**
 * struct mover - the one move that may be under way from a CPU
 * @busy: taken from the start of the move to its end; its holder owns @task, @to and @second
 * @cpu: where moves start
 * @to: where this one ends
 * @task: holds a reference
 * @second: an eviction, started when this one has been made
 * @evicts: this move makes room for a task that is already on its way
 * @kick: gets from the hook to a context that may wake the stopper
 * @stop: the stopper's work item
 */
struct mover {
	atomic_t busy;
	int cpu;
	int to;
	struct task_struct *task;
	struct mover *second;
	bool evicts;
	struct irq_work kick;
	struct cpu_stop_work stop;
};

static struct mover __percpu *movers __ro_after_init;

static struct mover *take(int cpu, struct task_struct *p, int to)
{
	struct mover *mover = per_cpu_ptr(movers, cpu);

	if (atomic_xchg(&mover->busy, 1))
		return NULL;
	mover->task = get_task_struct(p);
	mover->to = to;
	mover->second = NULL;
	mover->evicts = false;
	return mover;
}

static void release(struct mover *mover)
{
	while (mover) {
		struct mover *second = mover->second;

		put_task_struct(mover->task);
		atomic_set_release(&mover->busy, 0);
		mover = second;
	}
}

static void count_pullback(struct task_struct *p, int cpu)
{
	const struct at_entry *entry;
	unsigned long flags;

	local_irq_save(flags);
	entry = at_lookup(p);
	if (entry && test_bit(cpu, at_entry_cpus(entry)))
		__this_cpu_inc(entry->counters->pullbacks);
	local_irq_restore(flags);
}

/* Has somebody else arrived at the destination since the tick chose it? */
static bool is_overtaken(const struct mover *mover)
{
	return !mover->evicts && at_cpu_foreground_tasks(mover->to) > (mover->second ? 1 : 0);
}

static bool move(const struct mover *mover)
{
	struct at_migration_arg arg = { .task = mover->task, .dest_cpu = mover->to };

	if (!at_is_steering() || task_cpu(arg.task) != mover->cpu || is_overtaken(mover))
		return false;
	static_call(at_migration_cpu_stop)(&arg);
	if (task_cpu(arg.task) != mover->to)
		return false;
	count_pullback(arg.task, mover->to);
	return true;
}

static void wake_stopper(struct mover *mover);

static int run_in_stopper(void *data)
{
	struct mover *mover = data;

	if (move(mover) && mover->second) {
		wake_stopper(mover->second);
		mover->second = NULL;
	}
	release(mover);
	return 0;
}

/* Preemption is off, so an active CPU's stopper cannot be parked before it has run the work. */
static void wake_stopper(struct mover *mover)
{
	if (cpu_active(mover->cpu))
		static_call(at_stop_one_cpu_nowait)(mover->cpu, run_in_stopper, mover,
						    &mover->stop);
	else
		release(mover);
}

static void kicked(struct irq_work *kick)
{
	wake_stopper(container_of(kick, struct mover, kick));
}

static struct mover *take_eviction(const struct at_homing *homing)
{
	struct mover *mover = take(homing->cpu, homing->evicted, homing->refuge);

	if (mover)
		mover->evicts = true;
	return mover;
}

void at_mover_pull(struct task_struct *p, const struct at_homing *homing)
{
	struct mover *mover = take(task_cpu(p), p, homing->cpu);

	if (!mover)
		return;
	if (homing->evicted)
		mover->second = take_eviction(homing);
	if (homing->evicted && !mover->second)
		release(mover); /* RCU still holds a reference to @p, so this frees nothing */
	else
		irq_work_queue(&mover->kick);
}

bool at_mover_evict(const struct at_homing *homing)
{
	struct mover *mover = take_eviction(homing);

	if (mover)
		irq_work_queue(&mover->kick);
	return mover;
}

int __init at_mover_init(void)
{
	int cpu;

	movers = alloc_percpu(struct mover);
	if (!movers)
		return -ENOMEM;
	for_each_possible_cpu(cpu) {
		struct mover *mover = per_cpu_ptr(movers, cpu);

		mover->cpu = cpu;
		mover->kick = IRQ_WORK_INIT_HARD(kicked);
	}
	return 0;
}

/* The hooks are gone, so no move starts any more. */
void at_mover_exit(void)
{
	int cpu;

	for_each_possible_cpu(cpu) {
		while (atomic_read_acquire(&per_cpu_ptr(movers, cpu)->busy))
			msleep(20);
	}
	/* Both callbacks run with preemption off, so this waits until they have returned. */
	synchronize_rcu();
	free_percpu(movers);
}
