// SPDX-License-Identifier: GPL-2.0
/*
 * A search goes through tiers of CPUs in falling order of preference, and ends with the first that
 * has a free CPU of full capacity. A lesser one is kept, and wins unless a later tier has a CPU of
 * more capacity. Home and the rest each have a budget, so that a large home cannot use up the one
 * that would find a spill.
 */
#include "select.h"

#include "capacity.h"
#include "shares.h"
#include "wakeups.h"

/* The queues at home that one wakeup looks at. Each is another CPU's hottest cache line. */
#define MOST_QUEUES 4U

enum stage {
	HOME_STAGE,
	SPILL_STAGE,
	BUSY_STAGE,
};

/* Among the CPUs of one tier that have the same capacity. */
enum order {
	BACKGROUND_CPU,
	IDLE_THREAD,
	IDLE_CORE,
	WARM_CPU,
	NR_ORDERS
};

/**
 * struct search - one search; it uses this CPU's scratch, so the next one ends it
 * @query: what it is for
 * @task: the query's
 * @sets: that scratch; its "left" holds the candidates that no tier has had yet
 * @best: the choice so far
 * @rank: of that choice: its capacity times NR_ORDERS, plus its order
 * @least: begins as the query's, and rises with @rank
 * @stage: of the search
 * @next: where the scan goes on
 * @budget: how many more CPUs it may look at in this stage
 */
struct search {
	const struct at_query *query;
	const struct at_task *task;
	struct at_scratch *sets;
	struct at_choice best;
	unsigned int rank;
	unsigned int least;
	enum stage stage;
	unsigned int next;
	int budget;
};

static bool is_running(const struct search *search)
{
	return search->query->occasion >= AT_ON_MOVE;
}

/* A fork or exec has nothing to keep warm. */
static bool is_fresh(const struct search *search)
{
	return search->query->occasion == AT_ON_FORK || search->query->occasion == AT_ON_EXEC;
}

/*
 * Going on from the task's own CPU makes searches from different CPUs fan out. But after a scan that
 * ran out of budget, a retry would see the same CPUs, so it goes on where that one stopped.
 */
static void begin_stage(struct search *search, enum stage stage)
{
	unsigned int *resume = &search->sets->resume[stage];

	search->stage = stage;
	search->budget = READ_ONCE(at_machine.scan_limit);
	search->next = *resume ? *resume - 1 : search->task->cpu;
	*resume = 0;
}

/* Takes a CPU out of the tier: the task's own first, and then others while the budget lasts. */
static __always_inline int next_candidate(struct search *search)
{
	unsigned long *tier = search->sets->tier;
	unsigned int cpu = search->task->cpu;

	if (!test_bit(cpu, tier)) {
		cpu = at_next_bit_wrap(tier, search->next);
		if (cpu == UINT_MAX || search->budget < 0)
			return AT_NO_CPU;
		if (!search->budget--) {
			search->sets->resume[search->stage] = cpu + 1;
			return AT_NO_CPU;
		}
		search->next = cpu;
	}
	__clear_bit(cpu, tier);
	return cpu;
}

/* The task's capacity on @cpu, or 0 if that CPU will not do. */
static unsigned int capacity_on(const struct search *search, int cpu)
{
	const unsigned int capacity = at_capacity(search->task, cpu, is_running(search));

	if (search->least && (capacity < search->least || !test_bit(cpu, at_machine.strong)))
		return 0;
	/* A wakeup ignores quotas, as in the stock scheduler, but a running task would stop. */
	return is_running(search) && at_task_is_throttled_on(search->task->p, cpu) ? 0 : capacity;
}

static bool siblings_are_idle(int cpu)
{
	const unsigned long *core = at_cpu_core(cpu);
	unsigned int sibling;

	at_for_each_bit(sibling, core) {
		if (sibling != cpu && at_cpu_is_taken(sibling))
			return false;
	}
	return true;
}

/* Beside background work, the balancer would soon take such a task away to an idle CPU again. */
static bool gives_up_whole_cpu(const struct search *search)
{
	return search->query->least && !at_rq_background(at_cpu_rq(search->task->cpu));
}

/* 0 if @cpu is not free, or will not do. */
static unsigned int rank_of(const struct search *search, int cpu)
{
	const enum at_cpu_state state = at_cpu_state(cpu, search->task->p);
	const unsigned int rank = state == AT_CPU_BUSY ? 0 : capacity_on(search, cpu) * NR_ORDERS;

	if (!rank)
		return 0;
	if (cpu == search->task->cpu && !is_fresh(search))
		return rank + WARM_CPU;
	if (state == AT_CPU_BACKGROUND)
		return gives_up_whole_cpu(search) ? 0 : rank + BACKGROUND_CPU;
	return rank + (siblings_are_idle(cpu) ? IDLE_CORE : IDLE_THREAD);
}

static void consider(struct search *search, int cpu, unsigned int rank, enum at_reason reason)
{
	if (rank > search->rank) {
		search->rank = rank;
		search->best = (struct at_choice){ cpu, reason };
	}
}

/* From here on, only more capacity beats the choice so far. True if there can be no more. */
static bool end_tier(struct search *search)
{
	if (search->rank)
		search->least = search->rank / NR_ORDERS + 1;
	return search->rank >= AT_FULL_CAPACITY * NR_ORDERS;
}

static bool scan_tier(struct search *search)
{
	const enum at_reason reason = search->stage == SPILL_STAGE ? AT_SPILL : AT_HOME;
	int cpu;

	while (search->rank < AT_FULL_CAPACITY * NR_ORDERS + IDLE_CORE &&
	       (cpu = next_candidate(search)) >= 0)
		consider(search, cpu, rank_of(search, cpu), reason);
	return end_tier(search);
}

/* The tier of the candidates that are in @within and not in @except, which may be NULL. */
static __always_inline bool try_tier(struct search *search, const unsigned long *within,
				     const unsigned long *except)
{
	struct at_scratch *sets = search->sets;
	unsigned long any = 0;
	unsigned int i;

	at_for_each_word(i) {
		unsigned long tier = sets->left[i] & READ_ONCE(within[i]);

		if (except)
			tier &= ~READ_ONCE(except[i]);
		sets->left[i] &= ~tier;
		sets->tier[i] = search->least ? tier & READ_ONCE(at_machine.strong[i]) : tier;
		any |= sets->tier[i];
	}
	return any && scan_tier(search);
}

/* The tier of one CPU, which looks busy and will not be. @cpu may be AT_NO_CPU. */
static bool try_cpu(struct search *search, int cpu, enum at_reason reason)
{
	if (cpu < 0 || !test_bit(cpu, search->task->allowed))
		return false;
	consider(search, cpu, capacity_on(search, cpu) * NR_ORDERS, reason);
	return end_tier(search);
}

static void begin_home(struct search *search)
{
	struct at_scratch *sets = search->sets;
	unsigned int i;

	at_for_each_word(i) {
		sets->home[i] = at_usable_word(search->task, i) & search->task->mask[i];
		sets->left[i] = sets->home[i];
	}
	begin_stage(search, HOME_STAGE);
}

/* Makes all CPUs in the map candidates, but for those at home that have had their turn. */
static void read_map(struct search *search)
{
	struct at_scratch *sets = search->sets;
	unsigned int i;

	at_free_read(sets->tier);
	at_for_each_word(i) {
		sets->left[i] |= at_usable_word(search->task, i) & ~search->task->mask[i];
		sets->left[i] &= sets->tier[i];
	}
}

/* At home, on the node of @near_cpu. */
static bool try_home_node(struct search *search, int near_cpu)
{
	const unsigned long *node = at_cpu_node(near_cpu);
	struct at_scratch *sets = search->sets;
	unsigned int i;

	at_for_each_word(i)
		sets->near[i] = sets->home[i] & READ_ONCE(node[i]);
	return try_tier(search, sets->near, NULL);
}

/* At one distance, a CPU that nobody prefers comes before a neighbour's. */
static bool try_spill(struct search *search, const unsigned long *within)
{
	return try_tier(search, within, at_table.preferred) || try_tier(search, within, NULL);
}

/* In the LLCs or nodes that the task's home touches, as far as it lies in @within. */
static __always_inline bool try_spill_around(struct search *search, const unsigned long *within,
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
	return try_spill(search, sets->near);
}

/* Nearest to home first, and at each distance on the node where the task last ran. */
static void try_spills(struct search *search)
{
	const unsigned long *node = at_cpu_node(search->task->cpu), *home = search->sets->home;
	const unsigned int first = at_next_bit(search->sets->left, 0);
	bool straddles;

	if (first == UINT_MAX)
		return;
	/* One CPU needs no ranking. */
	if (at_next_bit(search->sets->left, first + 1) == UINT_MAX) {
		consider(search, first, rank_of(search, first), AT_SPILL);
		return;
	}
	begin_stage(search, SPILL_STAGE);
	straddles = !bitmap_subset(home, node, nr_cpu_ids);
	if (try_spill_around(search, node, at_cpu_llc) ||
	    (straddles && try_spill_around(search, home, at_cpu_llc)) ||
	    try_spill_around(search, node, at_cpu_node) ||
	    (straddles && try_spill_around(search, home, at_cpu_node)))
		return;
	try_spill(search, search->task->allowed);
}

static bool is_alone_at_home(const struct at_task *task, int cpu)
{
	return at_is_home(task, cpu) && at_cpu_tasks(cpu) == 1 && !at_cpu_is_isolated(cpu);
}

/*
 * The task's own CPU, if all that runs there is the task itself in exec, or the kernel thread that
 * wakes it, as after an I/O completion.
 */
static int own_cpu_if_vacant(const struct search *search)
{
	const int own = search->task->cpu;

	if (search->query->occasion == AT_ON_EXEC ||
	    (search->query->occasion < AT_ON_FORK && own == smp_processor_id() &&
	     at_waker_is_passing()))
		return at_cpu_tasks(own) == 1 ? own : AT_NO_CPU;
	return AT_NO_CPU;
}

/* All that may be on the offered CPU is its stopper, and the task that this very stopper moves. */
static int offered_cpu_if_vacant(const struct search *search)
{
	const int cpu = search->query->offered;

	if (cpu < 0 || !at_cpu_is_open(cpu) || at_task_is_fair(at_rq_curr(at_cpu_rq(cpu))))
		return AT_NO_CPU;
	return at_cpu_tasks(cpu) <= (cpu == smp_processor_id() ? 2 : 1) ? cpu : AT_NO_CPU;
}

/* Goes through the busy CPUs at home that are in @within, at most @most of them. */
static void begin_busy(struct search *search, const unsigned long *within, unsigned int most)
{
	struct at_scratch *sets = search->sets;
	unsigned int i;

	at_for_each_word(i)
		sets->tier[i] = sets->home[i] & READ_ONCE(within[i]);
	begin_stage(search, BUSY_STAGE);
	search->budget = min_t(unsigned int, search->budget, most);
}

/* Describes the task that has @cpu to itself, if that CPU would serve the search's task as well. */
static bool describe_occupant(const struct search *search, int cpu, struct at_task *occupant)
{
	return at_cpu_tasks(cpu) == 1 && at_cpu_is_open(cpu) && capacity_on(search, cpu) &&
	       at_describe_current(occupant, cpu) && occupant->p != search->task->p;
}

/* Could @spill go to @vacant and be no worse off? Nobody evicts a task that it gives way to. */
static bool may_evict(const struct at_task *task, const struct at_task *spill, int vacant)
{
	return test_bit(vacant, spill->allowed) && at_has_preference(spill) &&
	       !at_mask_yields(spill) && !at_is_home(spill, spill->cpu) &&
	       !at_task_gives_way(task->p, spill->p) &&
	       !at_task_is_throttled_on(spill->p, vacant) &&
	       at_capacity(spill, vacant, true) >= at_capacity(spill, spill->cpu, true);
}

static bool try_reclaim(struct search *search, int vacant)
{
	struct at_task spill;
	int cpu;

	if (!search->query->may_evict || !at_intersect(search->sets->home, at_machine.spills) ||
	    !test_bit(vacant, at_machine.strong))
		return false;
	begin_busy(search, at_machine.spills, UINT_MAX);
	while ((cpu = next_candidate(search)) >= 0) {
		if (describe_occupant(search, cpu, &spill) &&
		    may_evict(search->task, &spill, vacant)) {
			search->best = (struct at_choice){ cpu, AT_RECLAIM };
			return true;
		}
	}
	return false;
}

/* Either of the two may end up waiting, and the running one is moved when the wait is over. */
static void try_wait(struct search *search)
{
	const struct at_task *task = search->task;
	struct at_task running;
	int cpu;

	begin_busy(search, at_machine.strong, MOST_QUEUES - test_bit(task->cpu, task->mask));
	while ((cpu = next_candidate(search)) >= 0) {
		if (describe_occupant(search, cpu, &running) && at_task_wait_us(&running) &&
		    at_is_home(&running, cpu) &&
		    bitmap_subset(task->allowed, running.allowed, nr_cpu_ids)) {
			search->best = (struct at_choice){
				cpu, AT_WAIT, min(at_task_wait_us(task), at_task_wait_us(&running))
			};
			return;
		}
	}
}

/*
 * The ranking, best first:
 *
 * 1. The waker's CPU, if it is offered and at home: the waker waits for the answer there.
 * 2. The task's own CPU, if it is at home and about to be free.
 * 3. A free CPU at home in the previous CPU's LLC, which still holds the task's data. After a sync
 *    wakeup from home the waker's LLC takes its place, as the message is there.
 * 4. A free CPU at home on that node, as the task's memory is there; then any free CPU at home. A
 *    fork or exec starts with the latter, and so spreads over all of home's cores.
 * 5. A CPU that is about to be free, as it is ready before another has warmed up: that of a brief
 *    sync waker at home, the task's own, or the one that it is offered in a swap.
 * 6. A free CPU elsewhere, nearest to home first: the same LLC, the same node, anywhere.
 *
 * Two things can then take the place of a spill:
 *
 * 7. A CPU at home that runs another cgroup's spill, which leaves. Otherwise one spill would push a
 *    neighbour out of its home, which would push out the next. Both tasks have a CPU to themselves
 *    either way, so nobody's share changes.
 * 8. Second place in a queue at home, if the spill would leave home's LLCs.
 *
 * If no CPU is free, there is no choice. The queue that a task joins decides its cgroup's share of the
 * machine, and tasks that kept to their masks would queue behind each other whatever their weight.
 */
static void rank_cpus(struct search *search)
{
	const struct at_query *query = search->query;
	const struct at_task *task = search->task;
	const int waker = smp_processor_id(), own = own_cpu_if_vacant(search);
	const bool sync = query->occasion == AT_ON_SYNC_WAKEUP && is_alone_at_home(task, waker);
	const int near = sync ? waker : task->cpu;

	if (query->occasion == AT_ON_HANDOVER && at_is_home(task, waker) &&
	    try_cpu(search, waker, AT_HANDOVER))
		return;
	if (own >= 0 && at_is_home(task, own) && try_cpu(search, own, AT_PREVIOUS_CPU))
		return;

	begin_home(search);
	if (!is_fresh(search) && try_tier(search, at_free_part(near), NULL))
		return;
	read_map(search);
	if (at_intersect(search->sets->left, search->sets->home) &&
	    ((!is_fresh(search) && try_home_node(search, near)) ||
	     try_tier(search, search->sets->home, NULL)))
		return;

	if (query->occasion == AT_ON_MOVE_HOME) {
		if (!search->rank)
			try_reclaim(search, task->cpu);
		return;
	}

	if ((sync && at_waker_is_brief() && try_cpu(search, waker, AT_SOON_FREE)) ||
	    try_cpu(search, own, AT_SOON_FREE) ||
	    try_cpu(search, offered_cpu_if_vacant(search), AT_SOON_FREE))
		return;
	try_spills(search);
	if (search->best.reason != AT_SPILL)
		return;

	search->least = search->rank / NR_ORDERS;
	if (!try_reclaim(search, search->best.cpu) && query->may_wait &&
	    at_is_far(task, search->best.cpu))
		try_wait(search);
}

struct at_choice at_select(const struct at_query *query)
{
	struct search search = {
		.query = query,
		.task = query->task,
		.sets = &at_this_cpu()->scratch,
		.best = { AT_NO_CPU, AT_NO_FREE_CPU },
		.least = query->least,
	};

	lockdep_assert_irqs_disabled();
	rank_cpus(&search);
	return search.best;
}
