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

#include "runqueue.h"
#include "words.h"

/* A part belongs to the first CPU of its LLC. If LLCs change, the map is only less local. */
static unsigned long __percpu *parts __ro_after_init;
static DEFINE_PER_CPU_ALIGNED(unsigned int, part_number);
static struct cpumask summary __cacheline_aligned;

static unsigned long *part_of(int cpu)
{
	return per_cpu_ptr(parts, READ_ONCE(per_cpu(part_number, cpu)));
}

void at_freemap_add(int cpu)
{
	unsigned int number;

	smp_mb(); /* the runqueue before the bit; pairs with drop() */
	if (test_bit(cpu, part_of(cpu)))
		return;
	number = min_t(unsigned int, cpumask_first(at_llc_span(cpu)), cpu);
	if (READ_ONCE(per_cpu(part_number, cpu)) != number)
		WRITE_ONCE(per_cpu(part_number, cpu), number);
	set_bit(cpu, per_cpu_ptr(parts, number));
	smp_mb__after_atomic(); /* the part before the summary; pairs with retire() */
	if (!cpumask_test_cpu(number, &summary))
		cpumask_set_cpu(number, &summary);
}

/* Takes a CPU that looked busy out of @part. False if it has become free since. */
static __always_inline bool drop(int cpu, unsigned long *part)
{
	clear_bit(cpu, part);
	smp_mb__after_atomic(); /* the bit before the runqueue; pairs with at_freemap_add() */
	if (!at_rq_is_free(at_cpu_rq(cpu)))
		return true;
	at_freemap_add(cpu);
	return false;
}

/* Takes a part that looked empty out of the summary. False if it has gained a CPU since. */
static bool retire(unsigned int number)
{
	const unsigned long *part = per_cpu_ptr(parts, number);
	unsigned int i;

	cpumask_clear_cpu(number, &summary);
	smp_mb__after_atomic(); /* the summary before the part; pairs with at_freemap_add() */
	at_for_each_word(i) {
		if (READ_ONCE(part[i])) {
			cpumask_set_cpu(number, &summary);
			return false;
		}
	}
	return true;
}

void at_freemap_update(int cpu)
{
	if (at_rq_is_free(at_cpu_rq(cpu)))
		at_freemap_add(cpu);
	else if (test_bit(cpu, part_of(cpu)))
		drop(cpu, part_of(cpu));
}

const unsigned long *at_freemap_part(int cpu)
{
	return part_of(cpu);
}

static __always_inline int peek_into(unsigned long *part)
{
	unsigned int cpu;

	at_for_each_bit(cpu, part) {
		if (at_rq_is_free(at_cpu_rq(cpu)) || !drop(cpu, part))
			return at_next_bit(part, cpu + 1) == UINT_MAX ? cpu : AT_FREE_SEVERAL;
	}
	return AT_FREE_NONE;
}

int at_freemap_peek(int near_cpu)
{
	const unsigned int near = READ_ONCE(per_cpu(part_number, near_cpu));
	int found = peek_into(per_cpu_ptr(parts, near));
	unsigned int number;

	/* The near part stays in the summary, as this CPU will soon be free again. */
	at_for_each_bit(number, cpumask_bits(&summary)) {
		if (number == near)
			continue;
		if (found != AT_FREE_NONE)
			return AT_FREE_SEVERAL;
		found = peek_into(per_cpu_ptr(parts, number));
		if (found == AT_FREE_NONE && !retire(number))
			return AT_FREE_SEVERAL;
	}
	return found;
}

void at_freemap_read(unsigned long *cpus)
{
	unsigned int number, i;

	at_for_each_word(i)
		cpus[i] = 0;
	at_for_each_bit(number, cpumask_bits(&summary)) {
		const unsigned long *part = per_cpu_ptr(parts, number);
		unsigned long any = 0;

		at_for_each_word(i) {
			const unsigned long word = READ_ONCE(part[i]);

			cpus[i] |= word;
			any |= word;
		}
		if (!any)
			retire(number);
	}
}

int __init at_freemap_init(void)
{
	parts = __alloc_percpu(ALIGN(cpumask_size(), SMP_CACHE_BYTES), SMP_CACHE_BYTES);
	return parts ? 0 : -ENOMEM;
}

void at_freemap_exit(void)
{
	free_percpu(parts);
}
