/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A machine for the module's own hooks, timers and stoppers to work on. CPUs are numbered in order,
 * with 2 to a core, 4 to an LLC and 8 to a node. Nothing happens until a test says so.
 */
#ifndef AT_MODEL_H
#define AT_MODEL_H

#include "kernel.h"
#include "sched/hooks.h"
#include "sched/task.h"

/* What model_wake() gives if the choice was left to the stock scheduler. */
#define STOCK (-9)

/*
 * A scene has one task, the subject. Sets of CPUs are lists such as "0-3,8". NULL is no CPU, except
 * that a task is allowed everywhere. All tasks have run for long, without a sleep.
 */
struct scene {
	unsigned int nr_cpus; /* 16 if 0 */
	unsigned int scan_limit; /* 64 if 0 */
	const char *mask;
	const char *allowed;
	int cpu;
	bool runs; /* on that CPU; else it sleeps */
	bool task_is_background;
	bool task_is_heavy;
	bool spill_is_background;
	bool spill_is_heavy;
	bool waker_is_passing;
	bool waker_is_brief;
	u32 wait_us;
	u32 spill_wait_us;

	/* Each of these adds a task to its CPUs. The first to be added runs. */
	const char *spill; /* a task of another cgroup that has a mask */
	const char *realtime;
	const char *busy; /* a task without a mask */
	const char *crowded; /* two of those */
	const char *background;

	const char *spill_mask;
	const char *spill_allowed;
	const char *raced; /* looks idle, but somebody else's claim wins */
	const char *taken; /* idle at the first look, and busy at the second */
	const char *claimed; /* has a task on its way */
	const char *stale; /* busy, but still in the map of free CPUs */
	const char *throttled; /* the subject's cgroup is */
	const char *spill_throttled;
	const char *offline;
	const char *isolated;
	const char *small;
	const char *weak; /* real-time work takes half of it */
	const char *neighbours; /* in other masks */
};

/* Sets the machine up as @scene says, loads the module, and returns the subject. */
struct model_task *model_load(struct kunit *test, const struct scene *scene);

/* For a suite's exit. Fails the test if a reference to a task has leaked. */
void model_unload(struct kunit *test);

/* Another task in the cgroup of @like, or with no mask if that is NULL. It sleeps. */
struct model_task *model_new_task(const struct model_task *like);

/* Asks the wakeup hook on CPU @waker. */
int model_wake(struct model_task *task, int flags, int waker);

/* @task is queued on @cpu, and runs if that CPU had nothing to do; or it goes to sleep. */
void model_enqueue(struct model_task *task, int cpu);
void model_dequeue(struct model_task *task);

/* The task that runs on @cpu. */
struct model_task *model_running(int cpu);

/* A tick on @cpu, or with @queued, the end of a time slice. */
void model_tick(int cpu, bool queued);

/* at_move(), called on @cpu itself. */
int model_move(int cpu, enum at_reason reason);

/* Wakes the stoppers that have been asked for, and runs them. Returns how many ran. */
unsigned int model_run_stoppers(void);

/* Only wakes them, so that they run on their CPUs and have yet to decide. */
void model_wake_stoppers(void);

/* Lets time pass, with no ticks. Timers fire and stoppers run; returns how many of the latter. */
unsigned int model_pass_us(unsigned int us);

/* Evaluates @expression as the module would: on @cpu, with interrupts off. */
#define model_on(cpu, expression)          \
	({                                 \
		typeof(expression) result; \
		model.this_cpu = (cpu);    \
		local_irq_disable();       \
		result = (expression);     \
		local_irq_enable();        \
		result;                    \
	})

#define NAME_ROWS(rows)                                            \
	static void name_##rows(const struct row *row, char *name) \
	{                                                          \
		strscpy(name, row->name, KUNIT_PARAM_DESC_SIZE);   \
	}                                                          \
	KUNIT_ARRAY_PARAM(rows, rows, name_##rows)

#endif
