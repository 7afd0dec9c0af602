// SPDX-License-Identifier: GPL-2.0
#include "machine.h"

#define CREATE_TRACE_POINTS
#include "trace.h"

struct at_machine at_machine __read_mostly = {
	.holds = BIT(AT_HOLD_STATE),
	.scan_limit = 64,
	.pullback_interval_ms = 1,
	.brief_waker_us = 50,
};

struct at_cpu __percpu *at_cpus __ro_after_init;
unsigned int at_nr_words __ro_after_init;

static const char *fault;

void at_steering_fail(const char *reason)
{
	cmpxchg(&fault, NULL, reason);
	at_assign_shared(AT_HOLD_FAULT, &at_machine.holds, true);
}

const char *at_steering_fault(void)
{
	return READ_ONCE(fault);
}

int __init at_machine_init(void)
{
	int cpu;

	BUILD_BUG_ON(sizeof(struct cpumask) * BITS_PER_BYTE > AT_MAX_CPUS);

	at_nr_words = BITS_TO_LONGS(nr_cpu_ids);
	at_cpus = alloc_percpu(struct at_cpu);
	if (!at_cpus)
		return -ENOMEM;
	for_each_possible_cpu(cpu) {
		at_cpu(cpu)->number = cpu;
		at_cpu(cpu)->part = at_cpu(cpu)->free;
		at_cpu(cpu)->random = cpu;
		seqcount_init(&at_cpu(cpu)->pairs_seq);
		assign_bit(cpu, at_machine.housekeeping, at_cpu_does_housekeeping(cpu));
	}
	return 0;
}

void at_machine_exit(void)
{
	free_percpu(at_cpus);
}
