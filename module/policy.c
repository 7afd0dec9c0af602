// SPDX-License-Identifier: GPL-2.0
#include "policy.h"

#include <linux/percpu.h>

/**
 * struct search - a hunt for a free CPU through tiers of falling preference
 * @task: whom it is for
 * @sets: this CPU's scratch; its left holds the candidates that no tier has covered yet
 * @from: where each tier starts, so that searches from different CPUs fan out
 * @warm: a CPU that is good enough whatever its siblings do, or AT_NO_CPU
 * @budget: how many more CPUs may be looked at
 */
struct search {
	const struct at_task *task;
	struct at_scratch *sets;
	int from;
	int warm;
	unsigned int budget;
};

static bool usable_cpus(unsigned long *cpus, const struct at_task *task)
{
	bitmap_and(cpus, task->allowed, at_machine.active, at_machine.nr_cpus);
	return bitmap_and(cpus, cpus, at_machine.housekeeping, at_machine.nr_cpus);
}

/* Makes the task's home the candidates. False if it has none. */
static bool search_start(struct search *search, const struct at_task *task)
{
	unsigned long *left;

	search->task = task;
	search->sets = this_cpu_ptr(at_machine.scratch);
	search->from = task->cpu;
	search->warm = task->cpu;
	search->budget = READ_ONCE(at_machine.scan_limit);

	left = search->sets->left;
	return usable_cpus(left, task) && bitmap_and(left, left, task->mask, at_machine.nr_cpus);
}

/* Takes the next CPU at or after @from out of @cpus, wrapping round, while the budget lasts. */
static int next_candidate(struct search *search, unsigned long *cpus, int from)
{
	unsigned int cpu = find_next_bit_wrap(cpus, at_machine.nr_cpus, from);

	if (cpu >= at_machine.nr_cpus || !search->budget)
		return AT_NO_CPU;
	search->budget--;
	__clear_bit(cpu, cpus);
	return cpu;
}

#define for_each_candidate(cpu, search, cpus) \
	for ((cpu) = (search)->from; ((cpu) = next_candidate(search, cpus, cpu)) >= 0;)

/* Background work gives way to other tasks, but not to more of its kind. */
static __always_inline enum at_cpu_state state_for(const struct at_task *task, int cpu)
{
	enum at_cpu_state state = at_cpu_state(cpu);

	return state == AT_CPU_BACKGROUND && at_task_is_background(task->p) ? AT_CPU_BUSY : state;
}

static bool siblings_idle(int cpu)
{
	unsigned int sibling;

	for_each_set_bit(sibling, at_cpu_core(cpu), at_machine.nr_cpus) {
		if (sibling != cpu && at_cpu_tasks(sibling))
			return false;
	}
	return true;
}

/* The warm CPU, else a wholly idle core, else an idle thread, else a background CPU. */
static int best_of(struct search *search, unsigned long *cpus)
{
	enum at_cpu_state best_state = AT_CPU_BUSY;
	int cpu, best = AT_NO_CPU;

	for_each_candidate(cpu, search, cpus) {
		enum at_cpu_state state = state_for(search->task, cpu);

		if (state == AT_CPU_BUSY)
			continue;
		if (cpu == search->warm || (state == AT_CPU_IDLE && siblings_idle(cpu)))
			return cpu;
		if (state > best_state) {
			best_state = state;
			best = cpu;
		}
	}
	return best;
}

/* Claims the best free candidate within @tier, or strikes the whole tier off. */
static int claim_within(struct search *search, const unsigned long *tier)
{
	struct at_scratch *sets = search->sets;

	while (bitmap_and(sets->tier, sets->left, tier, at_machine.nr_cpus)) {
		int cpu = best_of(search, sets->tier);

		if (cpu < 0) {
			bitmap_andnot(sets->left, sets->left, tier, at_machine.nr_cpus);
			break;
		}
		if (at_cpu_claim(cpu))
			return cpu;
		__clear_bit(cpu, sets->left);
	}
	return AT_NO_CPU;
}

static int claim_at_home(struct search *search, int near_cpu)
{
	int cpu = claim_within(search, at_cpu_llc(near_cpu));

	return cpu >= 0 ? cpu : claim_within(search, search->task->mask);
}

/* Within one distance, a CPU that nobody prefers comes before a neighbour's. */
static int claim_spill_within(struct search *search, const unsigned long *ring)
{
	unsigned long *unowned = search->sets->unowned;
	int cpu;

	bitmap_andnot(unowned, ring, at_machine.preferred, at_machine.nr_cpus);
	cpu = claim_within(search, unowned);
	return cpu >= 0 ? cpu : claim_within(search, ring);
}

/* Fills @near with the union of the groups, LLCs or nodes, that the task's home touches. */
static __always_inline const unsigned long *around_home(struct search *search,
							const unsigned long *(*group_of)(int cpu))
{
	unsigned long *home = search->sets->tier, *near = search->sets->near;
	const unsigned int nr_cpus = at_machine.nr_cpus;
	unsigned int cpu;

	usable_cpus(home, search->task);
	bitmap_and(home, home, search->task->mask, nr_cpus);
	bitmap_zero(near, nr_cpus);
	for_each_set_bit(cpu, home, nr_cpus) {
		bitmap_or(near, near, group_of(cpu), nr_cpus);
		bitmap_andnot(home, home, near, nr_cpus);
	}
	return near;
}

static int claim_spill(struct search *search)
{
	unsigned long *left = search->sets->left;
	int cpu;

	if (!search->budget || !usable_cpus(left, search->task) ||
	    !bitmap_andnot(left, left, search->task->mask, at_machine.nr_cpus))
		return AT_NO_CPU;

	cpu = claim_spill_within(search, around_home(search, at_cpu_llc));
	if (cpu < 0)
		cpu = claim_spill_within(search, around_home(search, at_cpu_node));
	if (cpu < 0)
		cpu = claim_spill_within(search, search->task->allowed);
	return cpu;
}

/* A mask that holds every CPU the task may use expresses no preference. */
static bool prefers_all(const struct at_task *task)
{
	unsigned long *others = this_cpu_ptr(at_machine.scratch)->tier;

	usable_cpus(others, task);
	return !bitmap_andnot(others, others, task->mask, at_machine.nr_cpus);
}

static bool is_alone_at_home(const struct at_task *task, int cpu)
{
	return at_is_home(task, cpu) && at_cpu_tasks(cpu) == 1;
}

static noinline int search_wake(const struct at_task *task, enum at_wake_kind kind, int waker)
{
	bool sync = (kind == AT_WAKE_SYNC || kind == AT_WAKE_SYNC_BRIEF) &&
		    is_alone_at_home(task, waker);
	struct search search;
	int cpu;

	if (kind == AT_WAKE_HANDOVER && at_is_home(task, waker))
		return waker;
	if (kind == AT_WAKE_EXEC && is_alone_at_home(task, task->cpu))
		return task->cpu;
	if (prefers_all(task) || !search_start(&search, task))
		return AT_NO_HOME;

	if (kind == AT_WAKE_FORK || kind == AT_WAKE_EXEC) {
		search.warm = AT_NO_CPU;
		cpu = claim_within(&search, task->mask);
	} else {
		cpu = claim_at_home(&search, sync ? waker : task->cpu);
	}
	if (cpu >= 0)
		return cpu;

	if (kind == AT_WAKE_SYNC_BRIEF && sync)
		return waker;
	if (kind == AT_WAKE_EXEC && at_cpu_tasks(task->cpu) == 1)
		return task->cpu;
	return claim_spill(&search);
}

/* Could anything rank above the previous CPU? Only the waker's CPU or its LLC can. */
static bool previous_cpu_ranks_first(const struct at_task *task, enum at_wake_kind kind, int waker)
{
	if (kind == AT_WAKE_SYNC || kind == AT_WAKE_SYNC_BRIEF)
		return test_bit(task->cpu, at_cpu_llc(waker));
	return kind == AT_WAKE_PLAIN;
}

/**
 * at_policy_wake() - choose a CPU on which a task can start at once
 * @task: the task that wakes, was forked or calls exec
 * @kind: which of those
 * @waker: the CPU that this runs on
 *
 * In order of preference:
 *
 * 1. The waker's CPU, if it is offered and at home: the waker waits for the answer there.
 * 2. The previous CPU, if it is at home and free: its private caches are warm.
 * 3. A free CPU at home in the previous CPU's LLC, which still holds the task's data. After a sync
 *    wakeup from home the waker's LLC takes its place, as the message is there. A fork or exec has
 *    nothing to keep warm, so it goes straight to step 4 and spreads over whole cores.
 * 4. Any other free CPU at home.
 * 5. The CPU of a brief sync waker at home: it will be free before another CPU has warmed up.
 * 6. A free CPU elsewhere, nearest to home first: the same LLC, the same node, anywhere.
 *
 * Return: a CPU; AT_NO_CPU if the task must queue; or AT_NO_HOME.
 */
int at_policy_wake(const struct at_task *task, enum at_wake_kind kind, int waker)
{
	if (at_is_home(task, task->cpu) && previous_cpu_ranks_first(task, kind, waker) &&
	    state_for(task, task->cpu) != AT_CPU_BUSY && at_cpu_claim(task->cpu))
		return task->cpu;
	return search_wake(task, kind, waker);
}

/**
 * at_policy_queue() - choose where a task waits when no CPU is free
 * @task: the task
 * @stock_cpu: the stock scheduler's choice
 *
 * The task waits at home only if it meets no more competition there than the stock choice would
 * give it. A small mask therefore never costs a cgroup its share of a saturated machine.
 *
 * Return: a CPU.
 */
int at_policy_queue(const struct at_task *task, int stock_cpu)
{
	unsigned long limit, least = AT_WEIGHT_CLOSED;
	int cpu, best = stock_cpu;
	struct search search;

	if (at_is_home(task, stock_cpu) || !search_start(&search, task))
		return stock_cpu;

	limit = at_cpu_weight(stock_cpu);
	for_each_candidate(cpu, &search, search.sets->left) {
		unsigned long weight = at_cpu_weight(cpu);

		if (weight > limit || weight >= least)
			continue;
		if (cpu == search.warm)
			return cpu;
		least = weight;
		best = cpu;
	}
	return best;
}

/**
 * at_policy_veto() - should the balancer leave a waiting task where it is?
 * @task: the task
 * @to: where the balancer wants it
 * @insistent: the balancer has already failed several times to even the load out
 *
 * A task at home is treated as the stock scheduler treats a cache-hot one: others move first, and
 * it moves when nothing else helps. It is never kept from a CPU on which it could run at once.
 *
 * Return: true to refuse the move.
 */
bool at_policy_veto(const struct at_task *task, int to, bool insistent)
{
	return !insistent && at_leaves_home(task, to) && at_cpu_foreground_tasks(to);
}

static bool find_spill_at_home(const struct at_task *task, int vacant, struct at_task *spill)
{
	struct search search;
	int cpu;

	if (!search_start(&search, task))
		return false;
	for_each_candidate(cpu, &search, search.sets->left) {
		if (at_cpu_tasks(cpu) == 1 && at_cpu_current(cpu, spill) &&
		    !test_bit(cpu, spill->mask) && test_bit(vacant, spill->allowed) &&
		    bitmap_intersects(spill->mask, spill->allowed, at_machine.nr_cpus))
			return true;
	}
	return false;
}

/**
 * at_policy_reclaim() - take a CPU at home back from another cgroup's spill
 * @task: a task whose home has no free CPU
 * @vacant: the CPU outside its home that it would have to itself otherwise
 *
 * Without this, one spill pushes a neighbour out of its home, which pushes out the next. The spill
 * goes to its own home if there is room, and else to @vacant. Both tasks have a CPU to themselves
 * either way, so nobody's share changes.
 *
 * Return: the moves.
 */
struct at_homing at_policy_reclaim(const struct at_task *task, int vacant)
{
	struct at_task spill;
	struct search search;
	int refuge;

	if (!test_bit(vacant, at_machine.housekeeping) ||
	    !find_spill_at_home(task, vacant, &spill) || !search_start(&search, &spill))
		return (struct at_homing){ .cpu = AT_NO_CPU };

	refuge = claim_at_home(&search, spill.cpu);
	return (struct at_homing){ spill.cpu, refuge >= 0 ? refuge : vacant, spill.p };
}

/**
 * at_policy_pull() - find a way home for a running task
 * @task: the task
 *
 * Return: a free CPU at home, else one reclaimed from spill, else AT_NO_CPU.
 */
struct at_homing at_policy_pull(const struct at_task *task)
{
	struct at_homing homing = { .cpu = AT_NO_CPU };
	struct search search;

	if (at_is_home(task, task->cpu) || !search_start(&search, task))
		return homing;

	homing.cpu = claim_at_home(&search, task->cpu);
	if (homing.cpu < 0 && at_cpu_tasks(task->cpu) == 1)
		return at_policy_reclaim(task, task->cpu);
	return homing;
}
