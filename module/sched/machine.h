/* SPDX-License-Identifier: GPL-2.0 */
/* The state of steering: one structure for the machine, and one for each CPU. */
#ifndef AT_MACHINE_H
#define AT_MACHINE_H

#include <linux/hrtimer.h>
#include <linux/irq_work.h>
#include <linux/percpu.h>
#include <linux/seqlock.h>
#include <linux/stop_machine.h>
#include <uapi/affinity_tailor.h>

#include "bitmap.h"
#include "compat/runqueue.h"
#include "trace.h"

#define AT_NO_CPU (-1)
#define AT_LOOKUP_BITS 7
#define AT_NR_PAIRS 32

enum at_hold {
	AT_HOLD_STATE, /* switched off, or the hooks are not in sole charge */
	AT_HOLD_FAULT, /* an assumption failed */
};

/**
 * struct at_machine - what all CPUs share
 * @holds: One bit for each reason not to steer. This is no static key, because a fault must set it
 *	under a runqueue's lock, and switching off should not wait for text to be patched.
 * @scan_limit: the most CPUs that a search looks at, at home and again outside it
 * @pullback_interval_ms: the least time between two moves from one CPU; 0 means no moves
 * @brief_waker_us: a waker is brief if it runs for less than this between sleeps
 * @small_rating: the kernel's rating of the smallest CPU, or 0 if all are alike
 * @housekeeping: the CPUs that isolcpus and nohz_full do not name
 * @strong: those of them that other work does not weaken
 * @small: a hybrid processor's smaller kind
 * @recheck: CPUs that were found weak or without a scheduler domain. They may recover while they
 *	are idle, so the ticks of other CPUs look at them in turn.
 * @spills: CPUs that seem to run a task outside its home; each tick corrects its own
 * @free_parts: the CPUs whose part of the map of free CPUs may hold any
 */
struct at_machine {
	unsigned long holds;
	unsigned int scan_limit;
	unsigned int pullback_interval_ms;
	unsigned int brief_waker_us;
	unsigned int small_rating;
	DECLARE_BITMAP(housekeeping, AT_MAX_CPUS);
	DECLARE_BITMAP(strong, AT_MAX_CPUS);
	DECLARE_BITMAP(small, AT_MAX_CPUS);
	DECLARE_BITMAP(recheck, AT_MAX_CPUS);
	DECLARE_BITMAP(spills, AT_MAX_CPUS) ____cacheline_aligned;
	DECLARE_BITMAP(free_parts, AT_MAX_CPUS) ____cacheline_aligned;
};

/**
 * struct at_move - the one move that may be under way from a CPU
 * @busy: Taken with a full barrier at the start of the move, and released at its end. Its holder
 *	owns @task, @reason and @offered, and the stopper's lock hands them on.
 * @task: holds a reference
 * @reason: why it moves
 * @offered: see at_move()
 * @next_ns: when the next move may start
 * @asker: the task that asked for an idle pull, or NULL if a queue did; only ever compared
 * @kick: gets from a hook to a context that may wake the stopper
 * @stop: the stopper's work item
 */
struct at_move {
	atomic_t busy;
	struct task_struct *task;
	enum at_reason reason;
	int offered;
	u64 next_ns;
	const struct task_struct *asker;
	struct irq_work kick;
	struct cpu_stop_work stop;
};

/* How long a CPU has served its task badly: ticks since the last search, and searches in all. */
struct at_push {
	unsigned int ticks;
	unsigned int searches;
};

/**
 * struct at_loss - the time that other work takes from a CPU; unlocked, as a race miscounts one run
 * @ns: that time, halved at the end of each period
 * @period: the number of the period that @ns was last brought up to
 * @interrupt_ns: the last reading of at_cpu_interrupt_ns()
 * @task_raised_softirq: in this period
 */
struct at_loss {
	u64 ns;
	unsigned long period;
	u64 interrupt_ns;
	bool task_raised_softirq;
};

/* The entry that covers a cgroup, as of one generation of the table. */
struct at_lookup {
	u64 id;
	unsigned long generation;
	struct at_entry *entry;
} __aligned(32);

/**
 * struct at_pair - the wakeups from one entry to another; all zeroes for none
 * @waker: an entry's ID
 * @wakee: another's
 * @second: of the clock, in which the last wakeup was counted
 * @count: the wakeups in that second
 * @before: those in the second before it
 */
struct at_pair {
	u64 waker;
	u64 wakee;
	unsigned long second;
	u32 count;
	u32 before;
};

/* Working space for one search at a time. @resume is 1 + the CPU where a scan ran out of budget. */
struct at_scratch {
	unsigned int resume[3];
	DECLARE_BITMAP(home, AT_MAX_CPUS);
	DECLARE_BITMAP(left, AT_MAX_CPUS);
	DECLARE_BITMAP(tier, AT_MAX_CPUS);
	DECLARE_BITMAP(near, AT_MAX_CPUS);
};

/* One CPU's state. Each section has other writers, and so has cache lines of its own. */
struct at_cpu {
	/* This CPU's cache of lookups. */
	struct at_lookup lookups[1 << AT_LOOKUP_BITS];

	/* Any waker writes this. */
	u64 claim ____cacheline_aligned;

	/* Other CPUs read these, and they seldom change. */
	int number ____cacheline_aligned;
	unsigned long *part; /* the @free that this CPU belongs in */
	unsigned int capacity; /* what other work leaves of it */
	bool expects_spill; /* the next task to be queued here starts @spill_timer */

	/* Whichever CPU starts a move or a wait here writes these. */
	struct at_move move ____cacheline_aligned;
	struct hrtimer spill_timer;
	struct hrtimer wait_timer;
	u32 wait_us; /* the length of the wait here, or 0 if there is none */
	u32 wait_check_ns; /* the gap before the next check that it has ended */

	/* The CPUs that want to hear when this one goes idle. */
	DECLARE_BITMAP(askers, AT_MAX_CPUS) ____cacheline_aligned;

	/* On the first CPU of an LLC: that LLC's part of the map of free CPUs. */
	DECLARE_BITMAP(free, AT_MAX_CPUS) ____cacheline_aligned;

	/* The rest is this CPU's own, but for a recheck of @loss and a reader of @pairs. */
	const struct task_struct *softirq_raiser ____cacheline_aligned; /* only ever compared */
	int wakeups_to_skip;
	u32 random;
	struct at_loss loss;
	struct at_push push;
	unsigned int next_recheck;
	seqcount_t pairs_seq;
	unsigned long pairs_written; /* in jiffies */
	struct at_pair pairs[AT_NR_PAIRS];
	struct at_scratch scratch;
};

extern struct at_machine at_machine;
extern struct at_cpu __percpu *at_cpus;

int at_machine_init(void);
void at_machine_exit(void);

static __always_inline struct at_cpu *at_cpu(int cpu)
{
	return per_cpu_ptr(at_cpus, cpu);
}

static __always_inline struct at_cpu *at_this_cpu(void)
{
	return this_cpu_ptr(at_cpus);
}

/* Is it offline, named in isolcpus or nohz_full, or in an isolated cpuset partition? */
static inline bool at_cpu_is_isolated(int cpu)
{
	return !test_bit(cpu, at_machine.housekeeping) || !at_rq_has_domain(at_cpu_rq(cpu));
}

/* A timer, or the way to the stopper, would interrupt the CPU that this runs on. */
static inline bool at_may_interrupt(void)
{
	return !at_cpu_is_isolated(smp_processor_id());
}

/*
 * This orders nothing. What the hooks use is ready before they are installed, and is freed only a
 * grace period after steering has ended.
 */
static inline bool at_is_steering(void)
{
	return !READ_ONCE(at_machine.holds);
}

static inline void at_steering_hold(bool held)
{
	at_assign_shared(AT_HOLD_STATE, &at_machine.holds, held);
}

/* Ends steering until the module is loaded again. Safe in any context; @reason is a literal. */
void at_steering_fail(const char *reason) __cold;

/* The first such reason, or NULL. */
const char *at_steering_fault(void);

static __always_inline bool at_assume(bool holds, const char *otherwise)
{
	if (unlikely(!holds))
		at_steering_fail(otherwise);
	return holds;
}

#endif
