/* SPDX-License-Identifier: GPL-2.0 */
/*
 * All that the placement policy knows about the machine. machine.c answers from the scheduler's
 * runqueues, and the KUnit suite from a model. Callers have interrupts off. No runqueue is locked,
 * so every answer is a hint that may be stale at once, and no two are ordered. That can cost a poor
 * placement and no more: the kernel checks affinity and hotplug again under its locks.
 */
#ifndef AT_MACHINE_H
#define AT_MACHINE_H

#include <linux/bitmap.h>
#include <linux/limits.h>
#include <linux/percpu.h>
#include <linux/smp.h>
#include <uapi/affinity_tailor.h>

#include "task.h"

enum at_stage {
	AT_STAGE_NEAR,
	AT_STAGE_HOME,
	AT_STAGE_SPILL,
	AT_STAGE_QUEUE,
	AT_NR_STAGES
};

struct at_scratch {
	unsigned int resume[AT_NR_STAGES]; /* the first CPU that each had no budget for last time */
	DECLARE_BITMAP(home, AT_MAX_CPUS);
	DECLARE_BITMAP(away, AT_MAX_CPUS);
	DECLARE_BITMAP(left, AT_MAX_CPUS);
	DECLARE_BITMAP(tier, AT_MAX_CPUS);
	DECLARE_BITMAP(near, AT_MAX_CPUS);
};

/**
 * struct at_machine - the CPUs, as bitmaps of @nr_cpus bits
 * @nr_cpus: one more than the highest possible CPU number
 * @scan_limit: the most CPUs that one stage of a search looks at
 * @active: CPUs that take new tasks
 * @housekeeping: CPUs that isolcpus and nohz_full do not name
 * @large: those of them that are not a hybrid processor's smaller kind
 * @preferred: CPUs that are in somebody's mask
 * @spills: CPUs that seem to run a task outside its mask
 * @scratch: working space for searches
 */
struct at_machine {
	unsigned int nr_cpus;
	unsigned int scan_limit;
	const unsigned long *active;
	const unsigned long *housekeeping;
	const unsigned long *large;
	const unsigned long *preferred;
	const unsigned long *spills;
	struct at_scratch __percpu *scratch;
};

extern struct at_machine at_machine;

enum at_cpu_state {
	AT_CPU_BUSY, /* or claimed, preempted by the hypervisor, isolated, or beside a core cookie */
	AT_CPU_BACKGROUND, /* runs only SCHED_IDLE work, which gives way at once */
	AT_CPU_IDLE,
};

#define AT_WEIGHT_CLOSED ULONG_MAX

int at_machine_init(void);
void at_machine_exit(void);

/* Also corrects the map of free CPUs. */
enum at_cpu_state at_cpu_state(int cpu);

/* Has @cpu a task on its way? Has it that, or a task already? */
bool at_cpu_awaits_task(int cpu);
bool at_cpu_is_taken(int cpu);

/*
 * Makes @cpu look busy until a task arrives there. False if somebody else was first; else a full
 * barrier.
 */
bool at_cpu_claim(int cpu);
bool at_cpu_claim_if_idle(int cpu);
void at_cpu_unclaim(int cpu);

/* Tasks of all classes that run or wait to; and those of them that are not background. */
unsigned int at_cpu_tasks(int cpu);
unsigned int at_cpu_foreground_tasks(int cpu);

/* The weight that a newcomer would compete with, or AT_WEIGHT_CLOSED behind a higher class. */
unsigned long at_cpu_weight(int cpu);

/* Is it offline, named in isolcpus or nohz_full, or in an isolated cpuset partition? */
bool at_cpu_is_isolated(int cpu);

/* A timer, or the way to the stopper, would interrupt the CPU that this runs on. */
static inline bool at_may_interrupt(void)
{
	return !at_cpu_is_isolated(smp_processor_id());
}

/* The CPUs that share a core, a last-level cache or a NUMA node with @cpu, and @cpu itself. */
const unsigned long *at_cpu_core(int cpu);
const unsigned long *at_cpu_llc(int cpu);
const unsigned long *at_cpu_node(int cpu);

/* Keeps at_machine.spills. Each tick corrects it. */
void at_cpu_note_spill(int cpu, bool spill);

/* Describes the task that runs on @cpu. False if it has no mask, or is not a fair one. */
bool at_cpu_current(int cpu, struct at_task *task);

/* Is @p SCHED_IDLE, or in a cgroup with cpu.idle set? */
bool at_task_is_background(const struct task_struct *p);

/* Is @p more than a small CPU has room for? Never, if all CPUs are alike. */
bool at_task_is_heavy(const struct task_struct *p);

/* Its entry's AT_A_WAIT_US. */
u32 at_task_wait_us(const struct at_task *task);

/* A CPU on which its cgroup has used up its quota looks idle, but would not run @p. */
bool at_task_is_throttled_on(const struct task_struct *p, int cpu);

#endif
