// SPDX-License-Identifier: GPL-2.0
#include "sample.h"

#include <linux/seqlock.h>

#include "lookup.h"
#include "waker.h"

/* One wakeup in so many is looked at. The gaps vary, or a cycle of tasks could hide one of them. */
#define PERIOD 8

struct record {
	seqcount_t seq;
	u32 random;
	unsigned long written; /* in jiffies */
	struct at_pair pairs[AT_NR_PAIRS];
};

static_assert(AT_WAKEUP_WINDOW_MS == MSEC_PER_SEC);

DEFINE_PER_CPU(int, at_wakeups_to_skip);
static struct record __percpu *records __ro_after_init;

void at_sample_take(const struct at_entry *wakee)
{
	struct record *record = this_cpu_ptr(records);
	const struct at_entry *waker = at_waker_is_current() ? at_lookup(current) : NULL;

	record->random = record->random * 1664525 + 1013904223;
	__this_cpu_write(at_wakeups_to_skip, reciprocal_scale(record->random, 2 * PERIOD - 1));
	if (!waker || waker == wakee || is_idle_task(current))
		return;

	write_seqcount_begin(&record->seq);
	WRITE_ONCE(record->written, jiffies);
	at_pairs_count(record->pairs, waker->id, wakee->id, PERIOD, record->written);
	write_seqcount_end(&record->seq);
}

bool at_sample_is_recent(int cpu)
{
	return jiffies - READ_ONCE(per_cpu_ptr(records, cpu)->written) <= 2 * HZ;
}

struct at_pair at_sample_read(int cpu, unsigned int index)
{
	struct record *record = per_cpu_ptr(records, cpu);
	struct at_pair pair;
	unsigned int seq;

	do {
		seq = read_seqcount_begin(&record->seq);
		pair = record->pairs[index];
	} while (read_seqcount_retry(&record->seq, seq));
	return pair;
}

int __init at_sample_init(void)
{
	int cpu;

	records = alloc_percpu(struct record);
	if (!records)
		return -ENOMEM;
	for_each_possible_cpu(cpu) {
		seqcount_init(&per_cpu_ptr(records, cpu)->seq);
		per_cpu_ptr(records, cpu)->random = cpu;
	}
	return 0;
}

void at_sample_exit(void)
{
	free_percpu(records);
}
