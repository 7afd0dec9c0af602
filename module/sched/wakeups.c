// SPDX-License-Identifier: GPL-2.0
/*
 * A packet wakes its reader from a softirq, whether it came over loopback, veth or a wire. What
 * differs is who raised that softirq: the sending task, which then runs it at once, or a device's
 * interrupt.
 */
#include "wakeups.h"

/* One wakeup in so many is looked at. The gaps vary, or a cycle of tasks could hide one of them. */
#define PERIOD 8

static_assert(AT_WAKEUP_WINDOW_MS == MSEC_PER_SEC);

/* A softirq that raises another leaves the raiser as it is. */
void at_on_softirq_raise(void *data, unsigned int number)
{
	struct at_cpu *state = at_this_cpu();

	if (in_task()) {
		WRITE_ONCE(state->softirq_raiser, current);
		WRITE_ONCE(state->loss.task_raised_softirq, true);
	} else if (in_hardirq()) {
		WRITE_ONCE(state->softirq_raiser, NULL);
	}
}

/* Is the wakeup the current task's doing, and not that of an interrupt which landed on it? */
static bool waker_is_current(void)
{
	return in_task() || (!in_hardirq() && at_this_cpu()->softirq_raiser == current);
}

/* The sync hint alone often lies: a busy server gives it with every reply. */
bool at_waker_is_brief(void)
{
	const s64 limit = READ_ONCE(at_machine.brief_waker_us) * NSEC_PER_USEC;

	return current->se.sum_exec_runtime < limit * current->nvcsw && waker_is_current() &&
	       at_task_run_ns(current, smp_processor_id()) < limit;
}

/* A softirq does not count: it interrupts some task or, in ksoftirqd, has a backlog. */
bool at_waker_is_passing(void)
{
	return is_percpu_thread() && !is_idle_task(current) && in_task();
}

u32 at_pair_rate(const struct at_pair *pair, unsigned long now)
{
	const unsigned long age = now / HZ - pair->second, rest = HZ - now % HZ;

	if (age > 1)
		return 0;
	return age ? pair->count * rest / HZ : pair->count + pair->before * rest / HZ;
}

static struct at_pair *find(struct at_pair *pairs, u64 waker, u64 wakee, unsigned long now)
{
	struct at_pair *pair, *quietest = pairs;
	u32 least = U32_MAX;

	for (pair = pairs; pair < pairs + AT_NR_PAIRS; pair++) {
		if (pair->waker == waker && pair->wakee == wakee)
			return pair;
	}
	for (pair = pairs; least && pair < pairs + AT_NR_PAIRS; pair++) {
		const u32 rate = at_pair_rate(pair, now);

		if (rate < least) {
			least = rate;
			quietest = pair;
		}
	}
	*quietest = (struct at_pair){ .waker = waker, .wakee = wakee };
	return quietest;
}

void at_pairs_count(struct at_pair pairs[AT_NR_PAIRS], u64 waker, u64 wakee, u32 wakeups,
		    unsigned long now)
{
	struct at_pair *pair = find(pairs, waker, wakee, now);
	const unsigned long second = now / HZ;

	if (pair->second != second) {
		pair->before = pair->second + 1 == second ? pair->count : 0;
		pair->count = 0;
		pair->second = second;
	}
	pair->count += wakeups;
}

void at_sample_take(const struct at_entry *wakee)
{
	const struct at_entry *waker = waker_is_current() ? at_lookup(current) : NULL;
	struct at_cpu *state = at_this_cpu();

	state->random = state->random * 1664525 + 1013904223;
	state->wakeups_to_skip = reciprocal_scale(state->random, 2 * PERIOD - 1);
	if (!waker || waker == wakee || is_idle_task(current))
		return;

	write_seqcount_begin(&state->pairs_seq);
	WRITE_ONCE(state->pairs_written, jiffies);
	at_pairs_count(state->pairs, waker->id, wakee->id, PERIOD, state->pairs_written);
	write_seqcount_end(&state->pairs_seq);
}

bool at_sample_is_recent(int cpu)
{
	return jiffies - READ_ONCE(at_cpu(cpu)->pairs_written) <= 2 * HZ;
}

struct at_pair at_sample_read(int cpu, unsigned int index)
{
	struct at_cpu *state = at_cpu(cpu);
	struct at_pair pair;
	unsigned int seq;

	do {
		seq = read_seqcount_begin(&state->pairs_seq);
		pair = state->pairs[index];
	} while (read_seqcount_retry(&state->pairs_seq, seq));
	return pair;
}
