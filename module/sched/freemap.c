// SPDX-License-Identifier: GPL-2.0
/*
 * The map is cut into one part for each LLC, so that a CPU writes only a line that its own cache
 * holds, and a summary tells which parts have anything in them. A CPU that keeps going idle and
 * waking finds its bit still set, and writes nothing.
 *
 * Both levels keep one protocol. Whoever makes a bit true first makes the fact true, then has a
 * full barrier, then sets the bit. Whoever clears a bit has a full barrier, then checks the fact
 * again. So one of the two always sees the other.
 */
#include "freemap.h"

#include <linux/percpu.h>

#include "compat/tracepoints.h"
#include "runqueue.h"

/* A part belongs to the first CPU of its LLC. If LLCs change, the map is only less local. */
static unsigned long __percpu *parts __ro_after_init;
static DEFINE_PER_CPU_ALIGNED(unsigned int, part_number);
static struct cpumask summary __cacheline_aligned;

static unsigned long *part_of(int cpu)
{
	return per_cpu_ptr(parts, READ_ONCE(per_cpu(part_number, cpu)));
}

static void add(int cpu)
{
	unsigned int number;

	smp_mb(); /* the runqueue before the bit; pairs with at_freemap_update() */
	if (test_bit(cpu, part_of(cpu)))
		return;
	number = min_t(unsigned int, cpumask_first(at_llc_span(cpu)), cpu);
	if (READ_ONCE(per_cpu(part_number, cpu)) != number)
		WRITE_ONCE(per_cpu(part_number, cpu), number);
	set_bit(cpu, per_cpu_ptr(parts, number));
	smp_mb__after_atomic(); /* the part before the summary; pairs with at_freemap_read() */
	if (!cpumask_test_cpu(number, &summary))
		cpumask_set_cpu(number, &summary);
}

void at_freemap_update(int cpu)
{
	const struct rq *rq = at_cpu_rq(cpu);
	unsigned long *part = part_of(cpu);

	if (!at_rq_is_free(rq) && test_bit(cpu, part)) {
		clear_bit(cpu, part);
		smp_mb__after_atomic(); /* the bit before the runqueue; pairs with add() */
	}
	if (at_rq_is_free(rq))
		add(cpu);
}

bool at_freemap_is_empty(void)
{
	return cpumask_empty(&summary);
}

static bool read_part(unsigned long *cpus, unsigned int number)
{
	const unsigned long *part = per_cpu_ptr(parts, number);
	unsigned long any = 0;
	unsigned int i;

	for (i = 0; i < BITS_TO_LONGS(nr_cpu_ids); i++) {
		const unsigned long word = READ_ONCE(part[i]);

		cpus[i] |= word;
		any |= word;
	}
	return any;
}

void at_freemap_read(unsigned long *cpus)
{
	unsigned int number;

	bitmap_zero(cpus, nr_cpu_ids);
	for_each_cpu(number, &summary) {
		if (read_part(cpus, number))
			continue;
		cpumask_clear_cpu(number, &summary);
		smp_mb__after_atomic(); /* the summary before the part; pairs with add() */
		if (read_part(cpus, number))
			cpumask_set_cpu(number, &summary);
	}
}

static void on_queue_change(void *data, struct rq *rq, int change)
{
	if (change < 0 && at_rq_is_free(rq))
		add(at_read_uint(rq, AT_RQ_CPU));
}

int __init at_freemap_init(void)
{
	int cpu, err;

	parts = __alloc_percpu(ALIGN(cpumask_size(), SMP_CACHE_BYTES), SMP_CACHE_BYTES);
	if (!parts)
		return -ENOMEM;
	err = at_tracepoint_attach(AT_TRACE_NR_RUNNING, on_queue_change);
	if (err) {
		free_percpu(parts);
		return err;
	}
	/* From here on, no CPU becomes free unseen. */
	tracepoint_synchronize_unregister();
	for_each_online_cpu(cpu) {
		preempt_disable();
		add(cpu);
		preempt_enable();
	}
	return 0;
}

void at_freemap_exit(void)
{
	at_tracepoint_detach(AT_TRACE_NR_RUNNING, on_queue_change);
	free_percpu(parts);
}
