// SPDX-License-Identifier: GPL-2.0
/*
 * Only a CPU's stopper thread can move the task that runs there, and a hook, which holds a
 * scheduler lock, cannot wake it. So a move goes from the hook through an irq_work to the
 * stopper, where the kernel's own migration_cpu_stop() checks affinity and hotplug once more.
 */
#include "migrate.h"

#include <linux/delay.h>
#include <linux/irq_work.h>
#include <linux/sched/task.h>

#include "lookup.h"
#include "steering.h"

/**
 * struct migration - the one move that may be under way from a CPU
 * @busy: Taken with a full barrier at the start of the move, and released at its end. Its holder
 *	owns the members from @to to @swaps, and the stopper's lock hands them on.
 * @cpu: where moves start
 * @to: where this one ends
 * @task: holds a reference
 * @second: an eviction, started when this one has been made
 * @evicts: this move makes room for a task that is already on its way
 * @swaps: and goes to the CPU which that task leaves
 * @kick: gets from the hook to a context that may wake the stopper
 * @stop: the stopper's work item
 */
struct migration {
	atomic_t busy;
	int cpu;
	int to;
	struct task_struct *task;
	struct migration *second;
	bool evicts;
	bool swaps;
	struct irq_work kick;
	struct cpu_stop_work stop;
};

static struct migration __percpu *migrations __ro_after_init;

static struct migration *take(int cpu, struct task_struct *p, int to)
{
	struct migration *migration = per_cpu_ptr(migrations, cpu);

	/* A wakeup has the better right to it until the stopper runs, which claims it again. */
	at_cpu_unclaim(to);
	if (atomic_xchg(&migration->busy, 1))
		return NULL;
	migration->task = get_task_struct(p);
	migration->to = to;
	migration->second = NULL;
	migration->evicts = false;
	migration->swaps = false;
	return migration;
}

static void release(struct migration *migration)
{
	while (migration) {
		struct migration *second = migration->second;

		put_task_struct(migration->task);
		atomic_set_release(&migration->busy, 0);
		migration = second;
	}
}

static void note_arrival(struct task_struct *p, int cpu)
{
	const struct at_entry *entry;
	unsigned long flags;

	local_irq_save(flags);
	entry = at_lookup(p);
	if (entry && test_bit(cpu, at_entry_cpus(entry)))
		__this_cpu_inc(entry->counters->pullbacks);
	else if (entry)
		at_cpu_note_spill(cpu, true);
	local_irq_restore(flags);
}

static int destination(const struct migration *migration)
{
	const struct at_entry *entry;
	unsigned long flags;
	int cpu = AT_NO_CPU;

	/* Half of a swap. All that may be there is the other task, or the stopper that moved it. */
	if (migration->second || migration->swaps)
		return at_cpu_foreground_tasks(migration->to) > 1 ? AT_NO_CPU : migration->to;

	local_irq_save(flags);
	entry = at_lookup(migration->task);
	if (entry) {
		const struct at_task task = at_task_on(migration->cpu, migration->task, entry);
		const bool crowded = at_cpu_foreground_tasks(task.cpu) > 2; /* one is this thread */

		cpu = at_policy_confirm(&task, migration->to, migration->evicts || crowded);
	}
	local_irq_restore(flags);
	return cpu;
}

static bool migrate(const struct migration *migration)
{
	struct at_migration_arg arg = { .task = migration->task };

	if (!at_is_steering() || task_cpu(arg.task) != migration->cpu ||
	    !at_task_is_fair(arg.task) || !READ_ONCE(arg.task->on_rq))
		return false;
	arg.dest_cpu = destination(migration);
	if (arg.dest_cpu < 0)
		return false;
	static_call(at_migration_cpu_stop)(&arg);
	if (task_cpu(arg.task) != arg.dest_cpu)
		return false;
	note_arrival(arg.task, arg.dest_cpu);
	return true;
}

static void wake_stopper(struct migration *migration);

static int run_in_stopper(void *data)
{
	struct migration *migration = data;

	if (migrate(migration) && migration->second) {
		wake_stopper(migration->second);
		migration->second = NULL;
	}
	release(migration);
	return 0;
}

/* Preemption is off, so an active CPU's stopper cannot be parked before it has run the work. */
static void wake_stopper(struct migration *migration)
{
	if (cpu_active(migration->cpu))
		static_call(at_stop_one_cpu_nowait)(migration->cpu, run_in_stopper, migration,
						    &migration->stop);
	else
		release(migration);
}

static void kicked(struct irq_work *kick)
{
	wake_stopper(container_of(kick, struct migration, kick));
}

static struct migration *take_eviction(const struct at_move *move)
{
	struct migration *migration = take(move->cpu, move->evicted, move->evict_to);

	if (migration)
		migration->evicts = true;
	return migration;
}

void at_migrate_pull(struct task_struct *p, const struct at_move *move)
{
	struct migration *migration = take(task_cpu(p), p, move->cpu);

	if (!migration)
		return;
	if (move->evicted)
		migration->second = take_eviction(move);
	if (migration->second)
		migration->second->swaps = move->evict_to == migration->cpu;
	if (move->evicted && !migration->second)
		release(migration); /* RCU still holds a reference to @p, so this frees nothing */
	else
		irq_work_queue(&migration->kick);
}

bool at_migrate_evict(const struct at_move *move)
{
	struct migration *migration = take_eviction(move);

	if (migration)
		irq_work_queue(&migration->kick);
	return migration;
}

int __init at_migrate_init(void)
{
	int cpu;

	migrations = alloc_percpu(struct migration);
	if (!migrations)
		return -ENOMEM;
	for_each_possible_cpu(cpu) {
		struct migration *migration = per_cpu_ptr(migrations, cpu);

		migration->cpu = cpu;
		migration->kick = IRQ_WORK_INIT_HARD(kicked);
	}
	return 0;
}

/* The hooks are gone, so no move starts any more. */
void at_migrate_exit(void)
{
	int cpu;

	for_each_possible_cpu(cpu) {
		while (atomic_read_acquire(&per_cpu_ptr(migrations, cpu)->busy))
			msleep(20);
	}
	/* Both callbacks run with preemption off, so this waits until they have returned. */
	synchronize_rcu();
	free_percpu(migrations);
}
