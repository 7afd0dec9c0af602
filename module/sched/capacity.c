// SPDX-License-Identifier: GPL-2.0
#include "capacity.h"

#include <linux/mutex.h>
#include <linux/sched.h>
#include <linux/sched/topology.h>

#include "machine.h"

/* A processor's favoured cores are rated a few percent above the rest, which are not small. */
#define SMALL_BELOW (SCHED_CAPACITY_SCALE * 9 / 10)
/* The share of a CPU from which the kernel, too, takes a task for a misfit. */
#define HEAVY_PERCENT 80

static DEFINE_MUTEX(lock);
static struct cpumask small;

/* Read without the lock and in any order: a mix of old and new costs one poor placement. */
static struct cpumask large __read_mostly;
static unsigned long heavy_above __read_mostly;

bool at_task_is_heavy(const struct task_struct *p)
{
	const unsigned long limit = READ_ONCE(heavy_above);

	return limit && READ_ONCE(p->se.avg.util_avg) > limit;
}

void at_capacity_get_small(struct cpumask *cpus)
{
	mutex_lock(&lock);
	cpumask_copy(cpus, &small);
	mutex_unlock(&lock);
}

void at_capacity_set_small(const struct cpumask *cpus)
{
	const bool mixed = !cpumask_empty(cpus) && !cpumask_subset(cpu_present_mask, cpus);
	unsigned long least = SCHED_CAPACITY_SCALE;
	int cpu;

	mutex_lock(&lock);
	cpumask_copy(&small, cpus);
	for_each_possible_cpu(cpu) {
		const bool is_small = cpumask_test_cpu(cpu, cpus);

		if (is_small)
			least = min_t(unsigned long, least, arch_scale_cpu_capacity(cpu));
		assign_bit(cpu, cpumask_bits(&large),
			   !is_small && test_bit(cpu, at_machine.housekeeping));
	}
	WRITE_ONCE(heavy_above, mixed ? least * HEAVY_PERCENT / 100 : 0);
	mutex_unlock(&lock);
}

void __init at_capacity_init(void)
{
	int cpu;

	for_each_online_cpu(cpu) {
		if (arch_scale_cpu_capacity(cpu) < SMALL_BELOW)
			cpumask_set_cpu(cpu, &small);
	}
	at_capacity_set_small(&small);
	at_machine.large = cpumask_bits(&large);
}
