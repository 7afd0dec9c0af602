// SPDX-License-Identifier: GPL-2.0
/*
 * Only a CPU's stopper thread can move the task that runs there, and a hook, which holds a scheduler
 * lock, cannot wake it. So a move goes from at_move() through an irq_work to the stopper. Much can
 * change on the way, so the stopper decides again, and the kernel's own migration_cpu_stop() then
 * checks affinity and hotplug.
 */
#include "move.h"

#include <linux/delay.h>

#include "capacity.h"
#include "compat/timer.h"
#include "select.h"
#include "shares.h"

#define PUSH_TICKS DIV_ROUND_UP(HZ, 32)
/* A shorter run ends before a move has paid. */
#define LASTING_NS (2 * NSEC_PER_MSEC)
/* This much is enough if the task's average run is that long. It is less than the spill timer. */
#define TRUSTED_NS (750 * NSEC_PER_USEC)
/* Ask at most this many home CPUs for an idle pull. */
#define MOST_ASKED 16
/* The stoppers of several CPUs often run at once, and can choose alike. */
#define MOST_CLAIMS 3

static u64 interval_ns(void)
{
	return (u64)READ_ONCE(at_machine.pullback_interval_ms) * NSEC_PER_MSEC;
}

/* The guard. A wait is a promise, so it ends even if moves are switched off. */
static bool may_move_from(int cpu, enum at_reason reason)
{
	return at_is_steering() && !at_cpu_is_isolated(cpu) && at_may_interrupt() &&
	       (interval_ns() || reason == AT_WAIT_END);
}

/* The rate limit. The wait's own timer paces its end. */
static bool is_too_soon(const struct at_move *move, enum at_reason reason)
{
	/* A time that is further off than the interval was set under a longer one. */
	return reason != AT_WAIT_END &&
	       READ_ONCE(move->next_ns) - local_clock() - 1 < interval_ns();
}

static bool is_lasting_spill(const struct at_task *task)
{
	const struct task_struct *p = task->p;
	const bool runs_last =
		READ_ONCE(p->se.sum_exec_runtime) >= READ_ONCE(p->nvcsw) * LASTING_NS;

	return !at_is_home(task, task->cpu) &&
	       at_task_run_ns(p, task->cpu) >= (runs_last ? TRUSTED_NS : LASTING_NS);
}

/*
 * The decision: where a task should go, if anywhere. It changes nothing.
 *
 * AT_PULL_BACK	A lasting spill goes to a free CPU at home, or swaps with another spill there.
 * AT_IDLE_PULL	A CPU at home has gone idle, and takes a lasting spill or a task from a queue.
 * AT_EVICTION	A spill leaves its CPU to a task that is at home there. For a waking task, a short spill
 *		leaves only to go home itself.
 * AT_PUSH	A task leaves a lasting queue, or a CPU of low capacity.
 * AT_WAIT_END	A task leaves a queue that has outlasted its wait.
 *
 * A task never goes to a weak CPU, or to one of less capacity, except to leave a queue.
 */
static struct at_choice decide(const struct at_task *task, enum at_reason reason, int offered)
{
	const bool crowded = at_cpu_is_crowded(task->cpu, task->p);
	const unsigned int capacity = at_capacity(task, task->cpu, true);
	struct at_query query = { task, AT_ON_MOVE, crowded ? 0 : capacity, offered };
	bool wanted = crowded;

	switch (reason) {
	case AT_PULL_BACK:
	case AT_IDLE_PULL:
		wanted = is_lasting_spill(task) || (crowded && reason == AT_IDLE_PULL);
		query.occasion = AT_ON_MOVE_HOME;
		query.least = capacity;
		query.may_evict = !crowded && reason == AT_PULL_BACK;
		break;
	case AT_EVICTION:
		wanted = !at_is_home(task, task->cpu);
		if (at_rq_curr(at_cpu_rq(task->cpu)) != task->p)
			query.least = 0; /* it has been stopped, so the other task is on its way */
		else if (offered < 0 && !is_lasting_spill(task))
			query.occasion = AT_ON_MOVE_HOME;
		break;
	case AT_PUSH:
		wanted = crowded || capacity < AT_FULL_CAPACITY;
		query.least = crowded ? 0 : capacity + 1;
		break;
	default:
		break;
	}
	if (!wanted || !at_has_preference(task) || (at_mask_yields(task) && reason != AT_WAIT_END))
		return (struct at_choice){ AT_NO_CPU, AT_NO_PREFERENCE };
	return at_select(&query);
}

int at_move(int cpu, enum at_reason reason, int offered)
{
	struct at_move *move = &at_cpu(cpu)->move;
	struct at_choice choice;
	struct at_task task;

	lockdep_assert_irqs_disabled();
	if (!may_move_from(cpu, reason))
		return AT_NO_CPU;
	if (atomic_read(&move->busy) || is_too_soon(move, reason) ||
	    !at_describe_current(&task, cpu))
		return AT_LATER;

	choice = decide(&task, reason, offered);
	if (reason == AT_PULL_BACK && choice.reason == AT_NO_FREE_CPU && at_is_far(&task, cpu))
		at_move_ask(&task, cpu, task.p);
	if (choice.cpu < 0)
		return AT_NO_CPU;

	if (atomic_xchg(&move->busy, 1))
		return AT_LATER;
	move->task = get_task_struct(task.p);
	move->reason = reason;
	move->offered = offered;
	irq_work_queue(&move->kick);
	return choice.cpu;
}

static void end_move(struct at_move *move)
{
	put_task_struct(move->task);
	atomic_set_release(&move->busy, 0);
}

/* Until now, a wakeup had the better right to any free CPU. */
static int claim_destination(const struct at_task *task, const struct at_move *move)
{
	int tries;

	for (tries = 0; tries < MOST_CLAIMS; tries++) {
		const struct at_choice choice = decide(task, move->reason, move->offered);

		if (choice.reason == AT_RECLAIM)
			return at_move(choice.cpu, AT_EVICTION, task->cpu) < 0 ? AT_NO_CPU :
										 choice.cpu;
		if (choice.cpu < 0 || at_cpu_claim(choice.cpu))
			return choice.cpu;
	}
	return AT_NO_CPU;
}

static int migrate(int cpu, const struct at_move *move)
{
	struct at_migration_arg arg = { .task = move->task };
	struct at_task task;

	if (!may_move_from(cpu, move->reason) || task_cpu(arg.task) != cpu ||
	    !READ_ONCE(arg.task->on_rq) || !at_describe(&task, arg.task, cpu))
		return AT_NO_CPU;
	arg.dest_cpu = claim_destination(&task, move);
	if (arg.dest_cpu < 0)
		return AT_NO_CPU;

	at_move_watch(&task, arg.dest_cpu);
	static_call(at_migration_cpu_stop)(&arg);
	if (task_cpu(arg.task) != arg.dest_cpu)
		return AT_NO_CPU;
	if (!at_is_home(&task, cpu) && at_is_home(&task, arg.dest_cpu))
		__this_cpu_inc(task.entry->counters->pullbacks);
	return arg.dest_cpu;
}

/* With interrupts off, the other half of a swap starts only when this half has been made. */
static int run_in_stopper(void *data)
{
	struct at_cpu *state = data;
	struct at_move *move = &state->move;
	unsigned long flags;
	int to;

	local_irq_save(flags);
	to = migrate(state->number, move);
	local_irq_restore(flags);
	trace_at_place(move->task, state->number, to, move->reason);
	end_move(move);
	return 0;
}

/* Preemption is off, so an active CPU's stopper cannot be parked before it has run the work. */
static void wake_stopper(struct irq_work *kick)
{
	struct at_cpu *state = container_of(kick, struct at_cpu, move.kick);
	struct at_move *move = &state->move;

	/* By now, the scheduler's own attempt to fill an idle CPU is over. */
	if (!cpu_active(state->number) ||
	    (move->reason == AT_IDLE_PULL && at_cpu_is_taken(smp_processor_id()))) {
		end_move(move);
		return;
	}
	WRITE_ONCE(move->next_ns, local_clock() + interval_ns());
	static_call(at_stop_one_cpu_nowait)(state->number, run_in_stopper, state, &move->stop);
}

/*
 * A CPU's set of askers is almost always empty and in its own cache, so going idle costs a few
 * instructions. Nothing orders a bit: one that is seen too late leaves the task to the next tick.
 */
void at_move_ask(const struct at_task *task, int cpu, const struct task_struct *asker)
{
	unsigned int home = cpu, first = UINT_MAX, asked = 0;

	WRITE_ONCE(at_cpu(cpu)->move.asker, asker);
	while (asked < MOST_ASKED && (home = at_next_bit_wrap(task->mask, home + 1)) != first) {
		if (first == UINT_MAX)
			first = home;
		if (home != cpu && at_is_home(task, home)) {
			at_assign_shared(cpu, at_cpu(home)->askers, true);
			asked++;
		}
	}
}

/* A request stays while its task may be on @cpu, also during a move, as that can fail. */
static int pull_asker(int cpu)
{
	const struct task_struct *asker = READ_ONCE(at_cpu(cpu)->move.asker);
	const bool has_queue = at_cpu_tasks(cpu) > 1;

	if (asker ? asker == at_rq_curr(at_cpu_rq(cpu)) : has_queue)
		return at_move(cpu, AT_IDLE_PULL, AT_NO_CPU);
	return has_queue || at_cpu_awaits_task(cpu) ? AT_LATER : AT_NO_CPU;
}

void at_move_on_idle(void)
{
	unsigned long *askers = at_this_cpu()->askers;
	unsigned int cpu;

	at_for_each_bit(cpu, askers) {
		const int to = pull_asker(cpu);

		if (to >= 0)
			return;
		if (to == AT_NO_CPU)
			clear_bit(cpu, askers);
	}
}

static void pull_back(int cpu)
{
	struct at_task task;
	const bool spills = at_describe_current(&task, cpu) && !at_is_home(&task, cpu);

	at_assign_shared(cpu, at_machine.spills, spills);
	if (spills)
		at_move(cpu, AT_PULL_BACK, AT_NO_CPU);
}

/*
 * The balancer compares whole groups of CPUs, so it can overlook a queue for seconds when affinity
 * bars the idle CPUs next to it. Masks pack tasks and make such queues likelier. Nor does it know
 * all that lowers a CPU's capacity.
 */
static void push(int cpu, struct task_struct *p)
{
	struct at_push *push = &at_cpu(cpu)->push;
	struct at_task task;
	const bool steered = at_describe(&task, p, cpu);

	if (!at_cpu_is_crowded(cpu, p) &&
	    (!steered || at_capacity(&task, cpu, true) == AT_FULL_CAPACITY))
		*push = (struct at_push){};
	else if (at_push_is_due(push, PUSH_TICKS) && at_move(cpu, AT_PUSH, AT_NO_CPU) != AT_LATER)
		*push = (struct at_push){ .searches = push->searches + 1 };
}

void at_move_on_tick(int cpu, struct task_struct *p)
{
	push(cpu, p);
	pull_back(cpu);
}

void at_move_watch(const struct at_task *task, int cpu)
{
	if (test_bit(cpu, task->mask))
		return;
	at_assign_shared(cpu, at_machine.spills, true);
	if (at_is_far(task, cpu))
		WRITE_ONCE(at_cpu(cpu)->expects_spill, true);
}

/*
 * The kernel leaves a wakeup in another LLC to the CPU that it is for. So the waker neither starts
 * the timer nor is interrupted by it, and the timer finds the runqueue and the stopper on its own CPU.
 */
void at_move_on_arrival(struct at_cpu *state)
{
	WRITE_ONCE(state->expects_spill, false);
	if (interval_ns() < TICK_NSEC && may_move_from(state->number, AT_PULL_BACK) &&
	    !hrtimer_is_queued(&state->spill_timer))
		hrtimer_start(&state->spill_timer, interval_ns(), HRTIMER_MODE_REL_HARD);
}

static enum hrtimer_restart on_spill_timer(struct hrtimer *timer)
{
	pull_back(container_of(timer, struct at_cpu, spill_timer)->number);
	return HRTIMER_NORESTART;
}

void __init at_move_init(void)
{
	int cpu;

	for_each_possible_cpu(cpu) {
		at_cpu(cpu)->move.kick = IRQ_WORK_INIT_HARD(wake_stopper);
		at_timer_setup(&at_cpu(cpu)->spill_timer, on_spill_timer);
	}
}

/* Steering has ended, so no move starts any more. */
void at_move_exit(void)
{
	int cpu;

	for_each_possible_cpu(cpu) {
		hrtimer_cancel(&at_cpu(cpu)->spill_timer);
		while (atomic_read_acquire(&at_cpu(cpu)->move.busy))
			msleep(20);
	}
	/* Both callbacks run with preemption off, so this waits until they have returned. */
	synchronize_rcu();
}
