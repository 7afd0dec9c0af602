/* SPDX-License-Identifier: GPL-2.0 */
/*
 * All that the placement policy knows about the machine. machine.c answers from the scheduler's
 * runqueues, and the KUnit suite from a model. Callers have interrupts off. No runqueue is locked,
 * so every answer is a hint that may be stale at once.
 */
#ifndef AT_MACHINE_H
#define AT_MACHINE_H

#include <linux/bitmap.h>
#include <linux/limits.h>
#include <linux/percpu.h>
#include <uapi/affinity_tailor.h>

#include "task.h"

struct at_scratch {
	DECLARE_BITMAP(home, AT_MAX_CPUS);
	DECLARE_BITMAP(away, AT_MAX_CPUS);
	DECLARE_BITMAP(left, AT_MAX_CPUS);
	DECLARE_BITMAP(tier, AT_MAX_CPUS);
	DECLARE_BITMAP(near, AT_MAX_CPUS);
};

/**
 * struct at_machine - the CPUs, as bitmaps of @nr_cpus bits
 * @nr_cpus: one more than the highest possible CPU number
 * @scan_limit: the most CPUs that one search looks at
 * @active: CPUs that take new tasks
 * @housekeeping: CPUs that isolcpus and nohz_full do not name
 * @preferred: CPUs that are in somebody's mask
 * @scratch: working space for searches
 */
struct at_machine {
	unsigned int nr_cpus;
	unsigned int scan_limit;
	const unsigned long *active;
	const unsigned long *housekeeping;
	const unsigned long *preferred;
	struct at_scratch __percpu *scratch;
};

extern struct at_machine at_machine;

enum at_cpu_state {
	AT_CPU_BUSY, /* or claimed, preempted by the hypervisor, or outside load balancing */
	AT_CPU_BACKGROUND, /* runs only SCHED_IDLE work, which gives way at once */
	AT_CPU_IDLE,
};

#define AT_WEIGHT_CLOSED ULONG_MAX

int at_machine_init(void);
void at_machine_exit(void);

enum at_cpu_state at_cpu_state(int cpu);

/* Makes @cpu look busy until a task arrives there. False if somebody else was first. */
bool at_cpu_claim(int cpu);
bool at_cpu_claim_if_idle(int cpu);

/* Runnable tasks of all classes, the running one included; and those that are not background. */
unsigned int at_cpu_tasks(int cpu);
unsigned int at_cpu_foreground_tasks(int cpu);

/* The weight that a newcomer would compete with, or AT_WEIGHT_CLOSED behind a higher class. */
unsigned long at_cpu_weight(int cpu);

bool at_cpu_is_balanced(int cpu);

/* The CPUs that share a core, a last-level cache or a NUMA node with @cpu, and @cpu itself. */
const unsigned long *at_cpu_core(int cpu);
const unsigned long *at_cpu_llc(int cpu);
const unsigned long *at_cpu_node(int cpu);

/* Describes the task that runs on @cpu. False if it has no mask, or is not a fair one. */
bool at_cpu_current(int cpu, struct at_task *task);

/* Is this wakeup the work of one of this CPU's own kernel threads, which sleep when it is done? */
bool at_waker_is_passing(void);

/* Is @p SCHED_IDLE, or in a cgroup with cpu.idle set? */
bool at_task_is_background(const struct task_struct *p);

#endif
