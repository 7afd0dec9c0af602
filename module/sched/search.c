// SPDX-License-Identifier: GPL-2.0
/*
 * A search has three stages: the nearest LLC at home, the rest of home, and the CPUs outside. Each
 * has a budget of its own, so that a large home cannot use up the one that would find a spill. All
 * visit only what the map of free CPUs offers, and the first reads only its own LLC's part of that.
 */
#include "search.h"

#include "freemap.h"
#include "words.h"

/* The best CPU of a tier went to somebody else. */
#define LOST_RACE (-3)

bool at_search_start(struct at_search *search, const struct at_task *task)
{
	struct at_scratch *sets = this_cpu_ptr(at_machine.scratch);
	unsigned long any_home = 0, any_away = 0;
	unsigned int i;

	at_for_each_word(i) {
		const unsigned long usable = at_usable_word(task, i);

		sets->home[i] = usable & task->mask[i];
		sets->away[i] = usable & ~task->mask[i];
		sets->left[i] = sets->home[i];
		any_home |= sets->home[i];
		any_away |= sets->away[i];
	}
	*search = (struct at_search){
		.task = task,
		.sets = sets,
		.left = sets->left,
		.warm = task->cpu,
		.budget = READ_ONCE(at_machine.scan_limit),
		.has_away = any_away,
	};
	return any_home;
}

static __always_inline int take(struct at_search *search, unsigned long *cpus, unsigned int cpu)
{
	search->budget--;
	__clear_bit(cpu, cpus);
	return cpu;
}

int at_search_next(struct at_search *search, unsigned long *cpus)
{
	unsigned int cpu = at_next_bit(cpus, search->next);

	if (cpu == UINT_MAX)
		cpu = at_next_bit(cpus, 0);
	if (cpu == UINT_MAX)
		return AT_NO_CPU;
	if (!search->budget) {
		search->sets->resume[search->stage] = cpu;
		return AT_NO_CPU;
	}
	search->next = cpu;
	return take(search, cpus, cpu);
}

static __always_inline bool holds_more_than(const unsigned long *cpus, unsigned int count)
{
	unsigned int i, weight = 0;

	at_for_each_word(i)
		weight += cpus[i] ? hweight_long(cpus[i]) : 0;
	return weight > count;
}

/*
 * Going on from the task's own CPU makes searches from different CPUs fan out. But if the budget
 * cannot cover the set, each retry would see the same part of it, so go on where the last gave up.
 */
int at_search_first(struct at_search *search, unsigned long *cpus)
{
	const int own = search->task->cpu;

	if (!search->budget)
		return AT_NO_CPU;
	search->next = own;
	if (at_machine.nr_cpus > search->budget && holds_more_than(cpus, search->budget))
		search->next = search->sets->resume[search->stage];
	/* With room for one look, the task's own CPU would be all that is ever seen. */
	if (test_bit(own, cpus) && (search->budget > 1 || search->next == own))
		return take(search, cpus, own);
	return at_search_next(search, cpus);
}

static __always_inline enum at_cpu_state state_for(const struct at_task *task, int cpu, bool moving)
{
	struct task_struct *p = task->p;
	const enum at_cpu_state state = at_cpu_state(cpu);

	if (state == AT_CPU_BUSY)
		return state;
	/* Background work gives way to other tasks, but not to more of its kind. */
	if ((state == AT_CPU_BACKGROUND && at_task_is_background(p)) ||
	    (moving && at_task_is_throttled_on(p, cpu)))
		return AT_CPU_BUSY;
	return state;
}

bool at_search_claim(const struct at_task *task, int cpu)
{
	return at_usable_word(task, BIT_WORD(cpu)) & BIT_MASK(cpu) &&
	       state_for(task, cpu, false) != AT_CPU_BUSY && at_cpu_claim(cpu);
}

bool at_siblings_idle(int cpu)
{
	const unsigned long *core = at_cpu_core(cpu);
	unsigned int sibling;

	at_for_each_bit(sibling, core) {
		if (sibling != cpu && at_cpu_is_taken(sibling))
			return false;
	}
	return true;
}

/* Claims the warm CPU, else a wholly idle core, else an idle thread, else a background CPU. */
static int claim_best(struct at_search *search, unsigned long *tier)
{
	enum at_cpu_state best_state = AT_CPU_BUSY;
	int cpu, best = AT_NO_CPU;

	at_for_each_candidate(cpu, search, tier) {
		const enum at_cpu_state state = state_for(search->task, cpu, search->moving);

		__clear_bit(cpu, search->left);
		if (state == AT_CPU_BUSY && !(search->vacated && cpu == search->warm))
			continue;
		if (cpu == search->warm || (state == AT_CPU_IDLE && at_siblings_idle(cpu))) {
			if (at_cpu_claim(cpu))
				return cpu;
			continue;
		}
		if (search->whole_core)
			continue;
		__set_bit(cpu, search->left); /* in case the best one is lost */
		if (state > best_state) {
			best_state = state;
			best = cpu;
		}
	}
	if (best < 0)
		return AT_NO_CPU;
	/* A claim ends once its task has started, which can have happened during the scan. */
	__clear_bit(best, search->left);
	best_state = state_for(search->task, best, search->moving);
	return best_state != AT_CPU_BUSY && at_cpu_claim(best) ? best : LOST_RACE;
}

/* Searches the candidates that are in @within and not in @except, which may be NULL. */
static __always_inline int claim_within(struct at_search *search, const unsigned long *within,
					const unsigned long *except)
{
	unsigned long *tier = search->sets->tier, any;
	unsigned int i;
	int cpu;

	do {
		any = 0;
		at_for_each_word(i) {
			tier[i] = search->left[i] & READ_ONCE(within[i]) &
				  ~(except ? READ_ONCE(except[i]) : 0);
			any |= tier[i];
		}
		cpu = any ? claim_best(search, tier) : AT_NO_CPU;
	} while (cpu == LOST_RACE);
	return cpu;
}

static void begin_stage(struct at_search *search, enum at_stage stage)
{
	search->stage = stage;
	search->budget = READ_ONCE(at_machine.scan_limit);
}

/* Drops the candidates, at home and away, that are known to be busy. False if home has no others. */
static bool keep_free_candidates(struct at_search *search)
{
	struct at_scratch *sets = search->sets;
	unsigned long any = 0;
	unsigned int i;

	at_freemap_read(sets->tier);
	if (search->vacated)
		__set_bit(search->warm, sets->tier);
	at_for_each_word(i) {
		sets->left[i] &= sets->tier[i];
		sets->away[i] &= sets->tier[i];
		any |= sets->left[i];
	}
	begin_stage(search, AT_STAGE_HOME);
	return any;
}

void at_search_only_large(struct at_search *search)
{
	struct at_scratch *sets = search->sets;
	unsigned int i;

	at_for_each_word(i) {
		sets->left[i] &= READ_ONCE(at_machine.large[i]);
		sets->away[i] &= READ_ONCE(at_machine.large[i]);
	}
}

/* At home: in the LLC of @near_cpu, else on its node, else anywhere. */
int at_search_near(struct at_search *search, int near_cpu)
{
	int cpu = claim_within(
		search, search->vacated ? at_cpu_llc(near_cpu) : at_freemap_part(near_cpu), NULL);

	if (cpu >= 0 || !keep_free_candidates(search))
		return cpu;
	cpu = claim_within(search, at_cpu_llc(near_cpu), NULL);
	if (cpu < 0)
		cpu = claim_within(search, at_cpu_node(near_cpu), NULL);
	return cpu >= 0 ? cpu : claim_within(search, search->sets->home, NULL);
}

/* At home, on a whole core if any has one, for a task with nothing to keep warm. */
int at_search_spread(struct at_search *search)
{
	search->warm = AT_NO_CPU;
	keep_free_candidates(search);
	return claim_within(search, search->sets->home, NULL);
}

/* Within one distance, a CPU that nobody prefers comes before a neighbour's. */
static int claim_spill_within(struct at_search *search, const unsigned long *cpus)
{
	const int cpu = claim_within(search, cpus, at_machine.preferred);

	return cpu >= 0 ? cpu : claim_within(search, cpus, NULL);
}

/* Searches the LLCs or nodes that the task's home touches, as far as they lie in @within. */
static __always_inline int claim_around_home(struct at_search *search, const unsigned long *within,
					     const unsigned long *(*group_of)(int cpu))
{
	struct at_scratch *sets = search->sets;
	unsigned long uncovered;
	unsigned int i, j;

	at_for_each_word(i)
		sets->near[i] = 0;
	at_for_each_word(i) {
		while ((uncovered = sets->home[i] & READ_ONCE(within[i]) & ~sets->near[i])) {
			const int cpu = i * BITS_PER_LONG + __ffs(uncovered);
			const unsigned long *group = group_of(cpu);

			/* A CPU that is going offline may have left its own group already. */
			__set_bit(cpu, sets->near);
			at_for_each_word(j)
				sets->near[j] |= READ_ONCE(group[j]);
		}
	}
	return claim_spill_within(search, sets->near);
}

/* Nearest to home first, and at each distance on the node where the task last ran. */
int at_search_spill(struct at_search *search)
{
	const unsigned long *own_node = at_cpu_node(search->task->cpu), *home = search->sets->home;
	bool straddles;
	int cpu;

	search->left = search->sets->away;
	begin_stage(search, AT_STAGE_SPILL);
	if (at_next_bit(search->left, 0) == UINT_MAX)
		return AT_NO_CPU;

	straddles = !bitmap_subset(home, own_node, at_machine.nr_cpus);
	cpu = claim_around_home(search, own_node, at_cpu_llc);
	if (cpu < 0 && straddles)
		cpu = claim_around_home(search, home, at_cpu_llc);
	if (cpu < 0)
		cpu = claim_around_home(search, own_node, at_cpu_node);
	if (cpu < 0 && straddles)
		cpu = claim_around_home(search, home, at_cpu_node);
	return cpu >= 0 ? cpu : claim_spill_within(search, search->task->allowed);
}
