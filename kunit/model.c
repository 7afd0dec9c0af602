// SPDX-License-Identifier: GPL-2.0
#include "model.h"

#include <linux/percpu.h>
#include <linux/sched.h>

#include "sched/freemap.h"
#include "sched/waker.h"
#include "sched/words.h"

struct cpus {
	DECLARE_BITMAP(bits, AT_MAX_CPUS);
};

struct at_machine at_machine;
unsigned int at_nr_words;
unsigned int model_looks;

static DEFINE_PER_CPU(struct at_scratch, scratch);
static struct cpus mask, allowed, active, housekeeping, preferred, spill_mask, spill_allowed;
static struct cpus busy, crowded, background, realtime, spill, raced, claimed;
static struct cpus taken, stale, throttled, spill_throttled, large;
static bool task_is_background, spill_is_background, waker_is_passing, task_is_heavy;
static u32 wait_us, spill_wait_us;

static const unsigned long *parse(struct kunit *test, struct cpus *cpus, const char *list)
{
	KUNIT_ASSERT_EQ(test, bitmap_parselist(list ?: "", cpus->bits, at_machine.nr_cpus), 0);
	return cpus->bits;
}

static const unsigned long *all_but(struct kunit *test, struct cpus *cpus, const char *list)
{
	bitmap_complement(cpus->bits, parse(test, cpus, list), at_machine.nr_cpus);
	return cpus->bits;
}

struct at_task model_load(struct kunit *test, const struct scene *scene)
{
	at_machine.nr_cpus = scene->nr_cpus ?: 16;
	at_nr_words = BITS_TO_LONGS(at_machine.nr_cpus);
	at_machine.scan_limit = scene->scan_limit ?: 64;
	at_machine.active = all_but(test, &active, scene->offline);
	at_machine.housekeeping = all_but(test, &housekeeping, scene->isolated);
	at_machine.large = all_but(test, &large, scene->small);
	bitmap_and(large.bits, large.bits, housekeeping.bits, at_machine.nr_cpus);
	at_machine.preferred = parse(test, &preferred, scene->neighbours);
	at_machine.scratch = &scratch;
	parse(test, &busy, scene->busy);
	parse(test, &crowded, scene->crowded);
	parse(test, &background, scene->background);
	parse(test, &realtime, scene->realtime);
	at_machine.spills = parse(test, &spill, scene->spill);
	parse(test, &spill_mask, scene->spill_mask);
	parse(test, &spill_allowed, scene->spill_allowed ?: "all");
	parse(test, &raced, scene->raced);
	parse(test, &claimed, scene->claimed);
	parse(test, &taken, scene->taken);
	parse(test, &stale, scene->stale);
	parse(test, &throttled, scene->throttled);
	parse(test, &spill_throttled, scene->spill_throttled);
	memset(this_cpu_ptr(&scratch), 0, sizeof(scratch));
	spill_is_background = scene->spill_is_background;
	task_is_background = scene->task_is_background;
	waker_is_passing = scene->waker_is_passing;
	task_is_heavy = scene->task_is_heavy;
	wait_us = scene->wait_us;
	spill_wait_us = scene->spill_wait_us;
	model_looks = 0;

	return (struct at_task){
		.mask = parse(test, &mask, scene->mask),
		.allowed = parse(test, &allowed, scene->allowed ?: "all"),
		.cpu = scene->cpu,
	};
}

unsigned int at_cpu_foreground_tasks(int cpu)
{
	return test_bit(cpu, busy.bits) + 2 * test_bit(cpu, crowded.bits) +
	       test_bit(cpu, realtime.bits) + test_bit(cpu, spill.bits);
}

unsigned int at_cpu_tasks(int cpu)
{
	return at_cpu_foreground_tasks(cpu) + test_bit(cpu, background.bits);
}

/* As on a real machine, offline and isolated CPUs look idle. */
enum at_cpu_state at_cpu_state(int cpu)
{
	model_looks++;
	__clear_bit(cpu, stale.bits);
	if (__test_and_clear_bit(cpu, taken.bits)) {
		__set_bit(cpu, busy.bits);
		return AT_CPU_IDLE;
	}
	if (at_cpu_foreground_tasks(cpu) || test_bit(cpu, claimed.bits))
		return AT_CPU_BUSY;
	return at_cpu_tasks(cpu) ? AT_CPU_BACKGROUND : AT_CPU_IDLE;
}

bool at_cpu_is_taken(int cpu)
{
	return at_cpu_tasks(cpu) || test_bit(cpu, claimed.bits);
}

bool at_cpu_is_isolated(int cpu)
{
	return !test_bit(cpu, housekeeping.bits) || !test_bit(cpu, active.bits);
}

void at_freemap_read(unsigned long *cpus)
{
	unsigned int cpu;

	for (cpu = 0; cpu < at_machine.nr_cpus; cpu++)
		__assign_bit(cpu, cpus, !at_cpu_foreground_tasks(cpu) || test_bit(cpu, stale.bits));
}

const unsigned long *at_freemap_part(int cpu)
{
	static struct cpus part;

	at_freemap_read(part.bits);
	bitmap_and(part.bits, part.bits, at_cpu_llc(cpu), at_machine.nr_cpus);
	return part.bits;
}

/* Here the stale CPUs stay in the map, as if they had become busy just after this. */
int at_freemap_peek(int near_cpu)
{
	static struct cpus map;

	at_freemap_read(map.bits);
	if (bitmap_weight(map.bits, at_machine.nr_cpus) > 1)
		return AT_FREE_SEVERAL;
	return bitmap_empty(map.bits, at_machine.nr_cpus) ? AT_FREE_NONE : at_next_bit(map.bits, 0);
}

bool at_cpu_claim(int cpu)
{
	return !__test_and_set_bit(cpu, claimed.bits) && !test_bit(cpu, raced.bits);
}

bool at_cpu_claim_if_idle(int cpu)
{
	return at_cpu_state(cpu) == AT_CPU_IDLE && at_cpu_claim(cpu);
}

unsigned long at_cpu_weight(int cpu)
{
	model_looks++;
	return test_bit(cpu, realtime.bits) ? AT_WEIGHT_CLOSED : at_cpu_tasks(cpu) * 1024;
}

static const unsigned long *group(struct cpus *cpus, int cpu, unsigned int size)
{
	bitmap_zero(cpus->bits, at_machine.nr_cpus);
	bitmap_set(cpus->bits, rounddown(cpu, size), size);
	return cpus->bits;
}

const unsigned long *at_cpu_core(int cpu)
{
	static struct cpus core;

	return group(&core, cpu, 2);
}

const unsigned long *at_cpu_llc(int cpu)
{
	static struct cpus llc;

	return group(&llc, cpu, 4);
}

const unsigned long *at_cpu_node(int cpu)
{
	static struct cpus node;

	return group(&node, cpu, 8);
}

bool at_cpu_current(int cpu, struct at_task *task)
{
	*task = (struct at_task){ current, spill_mask.bits, spill_allowed.bits, cpu };
	return test_bit(cpu, spill.bits);
}

bool at_waker_is_passing(void)
{
	return waker_is_passing;
}

/* The scene's task has no task_struct, and a spill has. */
bool at_task_is_background(const struct task_struct *p)
{
	return p ? spill_is_background : task_is_background;
}

bool at_task_is_heavy(const struct task_struct *p)
{
	return !p && task_is_heavy;
}

u32 at_task_wait_us(const struct at_task *task)
{
	return task->p ? spill_wait_us : wait_us;
}

bool at_task_is_throttled_on(const struct task_struct *p, int cpu)
{
	return test_bit(cpu, p ? spill_throttled.bits : throttled.bits);
}
