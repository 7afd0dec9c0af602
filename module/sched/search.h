/* SPDX-License-Identifier: GPL-2.0 */
/* The hunt for a free CPU, through tiers of falling preference. policy.c says when, and for whom. */
#ifndef AT_SEARCH_H
#define AT_SEARCH_H

#include "machine.h"

#define AT_NO_CPU (-1) /* nothing suitable was found */

/**
 * struct at_search - one hunt; it uses this CPU's scratch, so the next one ends it
 * @task: whom it is for
 * @sets: that scratch
 * @left: the candidates that no tier has ruled out yet
 * @warm: a CPU that is good enough whatever its siblings do, or AT_NO_CPU
 * @next: where the scan goes on
 * @stage: of the search
 * @budget: how many more CPUs may be looked at in this stage
 * @vacated: @warm is free even if it looks busy
 * @moving: the task runs now, and would stop on a CPU where its cgroup is throttled
 * @whole_core: only @warm or a wholly idle core will do
 * @has_away: the task may use some CPU outside its mask
 */
struct at_search {
	const struct at_task *task;
	struct at_scratch *sets;
	unsigned long *left;
	int warm;
	unsigned int next;
	enum at_stage stage;
	unsigned int budget;
	bool vacated;
	bool moving;
	bool whole_core;
	bool has_away;
};

/* Word @i of the CPUs that are allowed to the task, active and not isolated. */
static __always_inline unsigned long at_usable_word(const struct at_task *task, unsigned int i)
{
	return READ_ONCE(task->allowed[i]) & READ_ONCE(at_machine.active[i]) &
	       at_machine.housekeeping[i];
}

/* Splits the task's usable CPUs into home and away, and makes home the candidates, if it has any. */
bool at_search_start(struct at_search *search, const struct at_task *task);

bool at_siblings_idle(int cpu);

/* Drops the small CPUs from the candidates, at home and away. */
void at_search_only_large(struct at_search *search);

/* Claims @cpu for a waking task, if a search could have chosen it. */
bool at_search_claim(const struct at_task *task, int cpu);

/* Each of these claims a free CPU, or returns AT_NO_CPU. */
int at_search_near(struct at_search *search, int near_cpu);
int at_search_spread(struct at_search *search);
int at_search_spill(struct at_search *search); /* after one of the other two */

/* Takes CPUs out of @cpus, the task's own first, while the budget lasts. */
int at_search_first(struct at_search *search, unsigned long *cpus);
int at_search_next(struct at_search *search, unsigned long *cpus);

#define at_for_each_candidate(cpu, search, cpus)                \
	for ((cpu) = at_search_first(search, cpus); (cpu) >= 0; \
	     (cpu) = at_search_next(search, cpus))

#endif
