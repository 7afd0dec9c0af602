// SPDX-License-Identifier: GPL-2.0
/*
 * On a full machine, cgroups get the shares that their weights promise only if all CPUs carry a like
 * load. The balancer evens loads out slowly, while every wakeup that finds a CPU free for a moment
 * draws a task home. So a mask that is too small or too large for its cgroup's weight would win,
 * and change the shares. Each tick samples that, and such a mask yields to the stock scheduler.
 * A mask that fits goes on steering, as a full machine gains most from warm caches.
 */
#include "shares.h"

#include "free.h"

/* An average is kept as the sum of about this many samples. */
#define SAMPLES 64
/* The machine is full for an entry if it often has queues and no free CPU. */
#define ALWAYS (SCHED_CAPACITY_SCALE * SAMPLES)
#define FULL_ABOVE (ALWAYS / 4)
#define STAYS_FULL_ABOVE (ALWAYS / 16)
/* The balancer, too, lives with loads that differ by this much. */
#define IMBALANCE_PERCENT 117
/* Long enough for the balancer to come round on a busy CPU. */
#define YIELD_JIFFIES (HZ / 2)

/* Unlocked: a race loses a sample. While all samples are 0, nothing is written. */
static unsigned long add_sample(unsigned long *sum, unsigned long sample) /* NOLINT: it writes */
{
	const unsigned long old = READ_ONCE(*sum), new = old - DIV_ROUND_UP(old, SAMPLES) + sample;

	if (new != old)
		WRITE_ONCE(*sum, new);
	return new;
}

static bool has_free_cpu(const struct at_task *task)
{
	unsigned long *cpus = at_this_cpu()->scratch.tier;
	unsigned int budget = READ_ONCE(at_machine.scan_limit), i, cpu;

	at_free_read(cpus);
	at_for_each_word(i)
		cpus[i] &= at_usable_word(task, i);
	at_for_each_bit(cpu, cpus) {
		if (at_cpu_state(cpu, task->p) != AT_CPU_BUSY)
			return true;
		if (!--budget)
			break;
	}
	return false;
}

/* Adds the load of the next CPU at home, or of the next outside it. Has that CPU a queue? */
static bool sample_cpu(const struct at_task *task, struct at_load *load, bool home)
{
	unsigned long *cpus = at_this_cpu()->scratch.tier;
	unsigned int i, cpu;

	at_for_each_word(i)
		cpus[i] = at_usable_word(task, i) & (home ? task->mask[i] : ~task->mask[i]);
	cpu = at_next_bit_wrap(cpus, READ_ONCE(load->next_cpu));
	if (cpu == UINT_MAX)
		return false;
	WRITE_ONCE(load->next_cpu, cpu + 1);
	add_sample(&load->sum, at_rq_load(at_cpu_rq(cpu)));
	return at_cpu_tasks(cpu) > 1;
}

static bool loads_differ(const struct at_entry *entry)
{
	const unsigned long home = READ_ONCE(entry->home_load.sum);
	const unsigned long away = READ_ONCE(entry->away_load.sum);

	return max(home, away) * 100 > min(home, away) * IMBALANCE_PERCENT;
}

void at_shares_tick(const struct at_task *task)
{
	struct at_entry *entry = task->entry;
	const unsigned long until = READ_ONCE(entry->yields_until);
	unsigned long fullness;
	bool full = false;

	if (!at_has_preference(task))
		return;
	if (!has_free_cpu(task)) {
		full = sample_cpu(task, &entry->home_load, true);
		full |= sample_cpu(task, &entry->away_load, false);
	}
	fullness = add_sample(&entry->fullness, full ? SCHED_CAPACITY_SCALE : 0);

	/* Wakeups read the time, so it is not renewed at every tick. */
	if (until && fullness <= STAYS_FULL_ABOVE)
		WRITE_ONCE(entry->yields_until, 0);
	else if (fullness > FULL_ABOVE && loads_differ(entry) &&
		 (!until || time_after(jiffies + YIELD_JIFFIES * 3 / 4, until)))
		WRITE_ONCE(entry->yields_until, jiffies + YIELD_JIFFIES);
}
