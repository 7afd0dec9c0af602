// SPDX-License-Identifier: GPL-2.0
#include "policy.h"

#include <linux/percpu.h>

/**
 * struct search - a hunt for a free CPU through tiers of falling preference
 * @task: whom it is for
 * @sets: this CPU's scratch
 * @left: the candidates that no tier has ruled out yet
 * @warm: a CPU that is good enough whatever its siblings do, or AT_NO_CPU
 * @vacated: @warm is free even if it looks busy
 * @budget: how many more CPUs may be looked at
 * @has_away: the task may use some CPU outside its mask
 */
struct search {
	const struct at_task *task;
	struct at_scratch *sets;
	unsigned long *left;
	int warm;
	bool vacated;
	unsigned int budget;
	bool has_away;
};

/*
 * The bitmap work below is written out by word. Most machines have a handful of words, for which
 * a call into lib/bitmap.c for each operator would cost several times the work itself.
 */
#define for_each_word(i) for ((i) = 0; (i)*BITS_PER_LONG < at_machine.nr_cpus; (i)++)

/* Splits the task's usable CPUs into home and away, and makes home the candidates, if it has any. */
static bool search_start(struct search *search, const struct at_task *task)
{
	struct at_scratch *sets = this_cpu_ptr(at_machine.scratch);
	unsigned long any_home = 0, any_away = 0;
	unsigned int i;

	for_each_word(i) {
		unsigned long usable = task->allowed[i] & READ_ONCE(at_machine.active[i]) &
				       at_machine.housekeeping[i];

		sets->home[i] = usable & task->mask[i];
		sets->away[i] = usable & ~task->mask[i];
		sets->left[i] = sets->home[i];
		any_home |= sets->home[i];
		any_away |= sets->away[i];
	}
	*search = (struct search){
		.task = task,
		.sets = sets,
		.left = sets->left,
		.warm = task->cpu,
		.budget = READ_ONCE(at_machine.scan_limit),
		.has_away = any_away,
	};
	return any_home;
}

/* Takes the next CPU at or after @from out of @cpus, wrapping round, while the budget lasts. */
static __always_inline int next_candidate(struct search *search, unsigned long *cpus,
					  unsigned int from)
{
	unsigned long rest = cpus[BIT_WORD(from)] >> from % BITS_PER_LONG;
	unsigned int cpu =
		rest ? from + __ffs(rest) : find_next_bit_wrap(cpus, at_machine.nr_cpus, from);

	if (cpu >= at_machine.nr_cpus || !search->budget)
		return AT_NO_CPU;
	search->budget--;
	__clear_bit(cpu, cpus);
	return cpu;
}

/* Starting at the task's own CPU makes searches from different CPUs fan out. */
#define for_each_candidate(cpu, search, cpus) \
	for ((cpu) = (search)->task->cpu; ((cpu) = next_candidate(search, cpus, cpu)) >= 0;)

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

/* Claims the warm CPU, else a wholly idle core, else an idle thread, else a background CPU. */
static int claim_best(struct search *search, unsigned long *tier)
{
	enum at_cpu_state best_state = AT_CPU_BUSY;
	int cpu, best = AT_NO_CPU;

	for_each_candidate(cpu, search, tier) {
		enum at_cpu_state state = state_for(search->task, cpu);

		if (state == AT_CPU_BUSY && !(search->vacated && cpu == search->warm))
			continue;
		if (cpu == search->warm || (state == AT_CPU_IDLE && siblings_idle(cpu))) {
			if (at_cpu_claim(cpu))
				return cpu;
			continue;
		}
		/* Should another waker win the best one, the next tier has the runners-up. */
		__set_bit(cpu, search->left);
		if (state > best_state) {
			best_state = state;
			best = cpu;
		}
	}
	return best >= 0 && at_cpu_claim(best) ? best : AT_NO_CPU;
}

/* Searches the candidates that are in @within and not in @except, which may be NULL. */
static __always_inline int claim_within(struct search *search, const unsigned long *within,
					const unsigned long *except)
{
	unsigned long *tier = search->sets->tier, any = 0;
	unsigned int i;

	for_each_word(i) {
		tier[i] = search->left[i] & within[i] & ~(except ? READ_ONCE(except[i]) : 0);
		search->left[i] &= ~tier[i];
		any |= tier[i];
	}
	return any ? claim_best(search, tier) : AT_NO_CPU;
}

static int claim_at_home(struct search *search, int near_cpu)
{
	int cpu = claim_within(search, at_cpu_llc(near_cpu), NULL);

	return cpu >= 0 ? cpu : claim_within(search, search->sets->home, NULL);
}

/* Within one distance, a CPU that nobody prefers comes before a neighbour's. */
static int claim_spill_within(struct search *search, const unsigned long *ring)
{
	int cpu = claim_within(search, ring, at_machine.preferred);

	return cpu >= 0 ? cpu : claim_within(search, ring, NULL);
}

/* The union of the groups, LLCs or nodes, that the task's home touches. */
static __always_inline const unsigned long *around_home(struct at_scratch *sets,
							const unsigned long *(*group_of)(int cpu))
{
	unsigned long uncovered;
	unsigned int i, j;

	for_each_word(i)
		sets->near[i] = 0;
	for_each_word(i) {
		while ((uncovered = sets->home[i] & ~sets->near[i])) {
			const int cpu = i * BITS_PER_LONG + __ffs(uncovered);
			const unsigned long *group = group_of(cpu);

			/* A CPU that is going offline may have left its own group already. */
			__set_bit(cpu, sets->near);
			for_each_word(j)
				sets->near[j] |= group[j];
		}
	}
	return sets->near;
}

static int claim_spill(struct search *search)
{
	int cpu;

	search->left = search->sets->away;
	cpu = claim_spill_within(search, around_home(search->sets, at_cpu_llc));
	if (cpu < 0 && search->budget)
		cpu = claim_spill_within(search, around_home(search->sets, at_cpu_node));
	if (cpu < 0 && search->budget)
		cpu = claim_spill_within(search, search->task->allowed);
	return cpu;
}

bool at_policy_has_preference(const struct at_task *task)
{
	struct search search;

	return search_start(&search, task) && search.has_away;
}

static bool is_alone_at_home(const struct at_task *task, int cpu)
{
	return at_is_home(task, cpu) && at_cpu_tasks(cpu) == 1;
}

/* As after an I/O completion: all that runs on the previous CPU is the thread that ends the wait. */
static bool waker_vacates(const struct at_task *task, int waker)
{
	return waker == task->cpu && at_waker_is_passing() && at_cpu_foreground_tasks(waker) == 1 &&
	       !at_task_is_background(task->p);
}

/**
 * at_policy_search() - choose a CPU on which a task can start at once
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
int at_policy_search(const struct at_task *task, enum at_wake_kind kind, int waker)
{
	bool sync = (kind == AT_WAKE_SYNC || kind == AT_WAKE_SYNC_BRIEF) &&
		    is_alone_at_home(task, waker);
	struct search search;
	int cpu;

	if (kind == AT_WAKE_HANDOVER && at_is_home(task, waker))
		return waker;
	if (kind == AT_WAKE_EXEC && is_alone_at_home(task, task->cpu))
		return task->cpu;
	/* A mask that holds every CPU the task may use expresses no preference. */
	if (!search_start(&search, task) || !search.has_away)
		return AT_NO_HOME;

	if (kind == AT_WAKE_FORK || kind == AT_WAKE_EXEC) {
		search.warm = AT_NO_CPU;
		cpu = claim_within(&search, task->mask, NULL);
	} else {
		search.vacated = waker_vacates(task, waker);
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

/**
 * at_policy_queue() - choose where a task waits when no CPU is free
 * @task: the task
 * @stock_cpu: the stock scheduler's choice
 *
 * The task stays on its previous CPU at home if it meets no more competition there than the stock
 * choice would give it, and moves to another only for clearly less. Without that margin, the many
 * tasks of a cgroup with a small mask would keep it the most crowded place on the machine, and so
 * lose part of their share.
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
	for_each_candidate(cpu, &search, search.left) {
		unsigned long weight = at_cpu_weight(cpu);

		if (weight == AT_WEIGHT_CLOSED)
			continue;
		if (cpu == search.warm && weight <= limit)
			return cpu;
		if (weight + weight / 2 > limit || weight >= least)
			continue;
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
	for_each_candidate(cpu, &search, search.left) {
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
struct at_move at_policy_reclaim(const struct at_task *task, int vacant)
{
	struct at_task spill;
	struct search search;
	int evict_to;

	if (!test_bit(vacant, at_machine.housekeeping) ||
	    !find_spill_at_home(task, vacant, &spill) || !search_start(&search, &spill))
		return (struct at_move){ .cpu = AT_NO_CPU };

	evict_to = claim_at_home(&search, spill.cpu);
	return (struct at_move){ spill.cpu, evict_to >= 0 ? evict_to : vacant, spill.p };
}

/**
 * at_policy_pull() - find a way home for a running task
 * @task: the task
 *
 * Return: a free CPU at home, else one reclaimed from spill, else AT_NO_CPU.
 */
struct at_move at_policy_pull(const struct at_task *task)
{
	struct at_move move = { .cpu = AT_NO_CPU };
	struct search search;

	if (at_is_home(task, task->cpu) || !search_start(&search, task))
		return move;

	move.cpu = claim_at_home(&search, task->cpu);
	if (move.cpu < 0 && at_cpu_tasks(task->cpu) == 1)
		return at_policy_reclaim(task, task->cpu);
	return move;
}
