// SPDX-License-Identifier: GPL-2.0
/* The hooks for wakeups, ticks and changes of a runqueue, and the set-up of all that they use. */
#include "hooks.h"

#include "capacity.h"
#include "compat/tracepoints.h"
#include "move.h"
#include "select.h"
#include "shares.h"
#include "wait.h"
#include "wakeups.h"

/* Each lost race is another waker's success, so this many in a row need as many wakers at once. */
#define MOST_RACES 16

unsigned long at_hooks_seen __read_mostly;

static enum at_occasion occasion_of(int flags)
{
	if (!(flags & AT_WF_TTWU))
		return flags & AT_WF_FORK ? AT_ON_FORK : AT_ON_EXEC;
	if (flags & AT_WF_CURRENT_CPU)
		return AT_ON_HANDOVER;
	return flags & AT_WF_SYNC && !(current->flags & PF_EXITING) ? AT_ON_SYNC_WAKEUP :
								      AT_ON_WAKEUP;
}

/* Acts on a choice. False if somebody else was first, so that it must be made again. */
static bool take(struct at_query *query, struct at_choice choice)
{
	const struct at_task *task = query->task;

	switch (choice.reason) {
	case AT_RECLAIM:
		query->may_evict = false;
		return at_move(choice.cpu, AT_EVICTION, AT_NO_CPU) >= 0;
	case AT_WAIT:
		if (!at_cpu_claim(choice.cpu))
			return false;
		at_wait_begin(task, choice.cpu, choice.wait_us);
		return true;
	case AT_HOME:
	case AT_SPILL:
		/* A claim ends once its task has started, which can have happened during the search. */
		if (!at_rq_is_free(at_cpu_rq(choice.cpu)) || !at_cpu_claim(choice.cpu))
			return false;
		if (query->may_wait && at_is_far(task, choice.cpu))
			at_wait_note_burst(task); /* it found no queue to join */
		at_move_watch(task, choice.cpu);
		return true;
	default:
		return true;
	}
}

static noinline struct at_choice choose(const struct at_task *task, int flags)
{
	struct at_query query = {
		.task = task,
		.occasion = occasion_of(flags),
		.offered = AT_NO_CPU,
		.may_evict = true,
		.may_wait = at_task_wait_us(task) && flags & AT_WF_TTWU && at_wait_is_allowed(task),
	};
	int races;

	for (races = 0; races < MOST_RACES; races++) {
		const struct at_choice choice = at_select(&query);

		if (choice.cpu < 0 || take(&query, choice))
			return choice;
	}
	return (struct at_choice){ AT_NO_CPU, AT_NO_FREE_CPU };
}

static noinline int place(struct task_struct *p, int prev_cpu, int flags, struct at_entry *entry)
{
	const struct at_task task = at_task_on(prev_cpu, p, entry);
	struct at_choice choice = { AT_NO_CPU, AT_NO_FREE_CPU };

	if (!at_assume(flags & (AT_WF_TTWU | AT_WF_FORK | AT_WF_EXEC),
		       "select_task_rq_fair was called with unknown flags") ||
	    !at_has_preference(&task))
		choice.reason = AT_NO_PREFERENCE;
	else if (at_mask_yields(&task))
		choice.reason = AT_YIELD;
	else if (at_free_has_any(prev_cpu))
		choice = choose(&task, flags);

	if (choice.cpu < 0)
		choice.cpu = static_call(at_stock_select)(p, prev_cpu, flags);
	trace_at_place(p, prev_cpu, choice.cpu, choice.reason);
	if (choice.reason == AT_NO_PREFERENCE)
		return choice.cpu;
	if (test_bit(choice.cpu, task.mask))
		__this_cpu_inc(entry->counters->preferred);
	else
		__this_cpu_inc(entry->counters->spills);
	return choice.cpu;
}

/*
 * A short cut for the ranking's commonest answer. Only the waker's CPU or its LLC could rank above
 * an idle previous CPU at home. A heavy task stays beside a busy sibling too, until it is pushed:
 * that bounds the searches for a whole core, which visit many CPUs.
 */
static __always_inline bool previous_cpu_will_do(const struct at_task *task, int flags)
{
	const int cpu = task->cpu;

	return (flags & (AT_WF_TTWU | AT_WF_CURRENT_CPU)) == AT_WF_TTWU &&
	       test_bit(cpu, task->mask) && test_bit(cpu, task->allowed) && cpu_active(cpu) &&
	       test_bit(cpu, at_machine.strong) &&
	       (likely(!READ_ONCE(at_machine.small_rating)) || !at_is_too_small(task->p, cpu)) &&
	       (!(flags & AT_WF_SYNC) || test_bit(cpu, at_cpu_llc(smp_processor_id())));
}

static noinline int select_with_mask(struct task_struct *p, int prev_cpu, int flags,
				     struct at_entry *entry)
{
	const struct at_task task = at_task_on(prev_cpu, p, entry);

	if (flags & AT_WF_TTWU)
		at_sample_wakeup(entry);
	if (!previous_cpu_will_do(&task, flags) || !at_cpu_claim_if_idle(prev_cpu))
		return place(p, prev_cpu, flags, entry);
	__this_cpu_inc(entry->counters->preferred);
	trace_at_place(p, prev_cpu, prev_cpu, AT_PREVIOUS_CPU);
	return prev_cpu;
}

/* Apart, so that the usual path needs no stack frame. */
static noinline int select_after_miss(struct task_struct *p, int prev_cpu, int flags,
				      struct at_lookup *slot)
{
	struct at_entry *entry = at_lookup_fill(p, slot);

	if (entry)
		return select_with_mask(p, prev_cpu, flags, entry);
	return static_call(at_stock_select)(p, prev_cpu, flags);
}

int at_hook_select(struct task_struct *p, int prev_cpu, int flags)
{
	lockdep_assert_held(&p->pi_lock);
	if (likely(at_is_steering())) {
		struct at_lookup *slot;
		struct at_entry *entry;

		if (unlikely(!at_lookup_cached(p, &entry, &slot)))
			return select_after_miss(p, prev_cpu, flags, slot);
		if (entry)
			return select_with_mask(p, prev_cpu, flags, entry);
	} else {
		at_hook_mark_seen(AT_HOOK_SELECT); /* steering pauses until this has happened */
	}
	return static_call(at_stock_select)(p, prev_cpu, flags);
}

/* Both updates put the CPU back on the list if need be. One that comes online does that itself. */
static void recheck_one_cpu(void)
{
	struct at_cpu *state = at_this_cpu();
	const unsigned int cpu = at_next_bit_wrap(at_machine.recheck, state->next_recheck);

	if (likely(cpu == UINT_MAX))
		return;
	state->next_recheck = cpu + 1;
	if (!cpu_online(cpu)) {
		clear_bit(cpu, at_machine.recheck);
		return;
	}
	if (test_bit(cpu, at_machine.strong) && !at_cpu_is_isolated(cpu))
		test_and_clear_bit(cpu, at_machine.recheck); /* a full barrier */
	at_capacity_update(cpu);
	at_free_update(cpu);
}

/* With @queued, the call comes from the timer that ends a time slice, and is no tick. */
void at_hook_tick(struct rq *rq, struct task_struct *curr, int queued)
{
	const int cpu = task_cpu(curr);
	struct at_task task;

	static_call(at_stock_tick)(rq, curr, queued);
	if (!at_hook_acts(AT_HOOK_TICK) || queued ||
	    !at_assume(rq == at_cpu_rq(cpu) && at_rq_cpu(rq) == cpu,
		       "task_tick_fair was called with another CPU's runqueue") ||
	    at_cpu_is_isolated(cpu))
		return;
	at_free_tick(cpu);
	at_capacity_tick(cpu, curr);
	recheck_one_cpu();
	if (at_describe(&task, curr, cpu))
		at_shares_tick(&task);
	at_move_on_tick(cpu, curr);
}

/* The runqueue is locked. */
static void on_queue_change(void *data, struct rq *rq, int change)
{
	const int cpu = at_rq_cpu(rq);
	struct at_cpu *state = at_cpu(cpu);

	if (change > 0) {
		if (unlikely(READ_ONCE(state->expects_spill)))
			at_move_on_arrival(state);
		return;
	}
	if (unlikely(at_may_be_bound(current)) && cpu == smp_processor_id() &&
	    !task_is_running(current) && at_is_steering())
		at_capacity_note_sleep(current);
	if (at_rq_is_free(rq) && at_free_add(state, cpu) && unlikely(!at_is_empty(state->askers)) &&
	    cpu == smp_processor_id() && !at_rq_queued(rq))
		at_move_on_idle();
}

int __init at_sched_init(void)
{
	int err = at_machine_init();

	if (err)
		return err;
	at_capacity_init();
	at_move_init();
	at_wait_init();
	err = at_tracepoint_attach(AT_TRACE_SOFTIRQ_RAISE, at_on_softirq_raise);
	if (err)
		goto exit_machine;
	err = at_tracepoint_attach(AT_TRACE_NR_RUNNING, on_queue_change);
	if (err)
		goto detach;
	/* From here on, no CPU becomes free unseen. */
	tracepoint_synchronize_unregister();
	at_free_init();
	return 0;

detach:
	at_tracepoint_detach(AT_TRACE_SOFTIRQ_RAISE, at_on_softirq_raise);
exit_machine:
	at_machine_exit();
	return err;
}

void at_sched_exit(void)
{
	/* The timers and moves start one another, but not once they have seen this. */
	at_steering_hold(true);
	synchronize_rcu();
	at_tracepoint_detach(AT_TRACE_NR_RUNNING, on_queue_change);
	at_tracepoint_detach(AT_TRACE_SOFTIRQ_RAISE, at_on_softirq_raise);
	at_wait_exit();
	at_move_exit();
	at_machine_exit();
}
