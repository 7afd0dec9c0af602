// SPDX-License-Identifier: GPL-2.0
#include "policy.h"

#include "freemap.h"
#include "waker.h"
#include "words.h"

/* The queues at home that one wakeup weighs. Each is another CPU's hottest cache line. */
#define QUEUES_WEIGHED 4U

bool at_policy_has_preference(const struct at_task *task)
{
	unsigned long home = 0, away = 0;
	unsigned int i;

	at_for_each_word(i) {
		const unsigned long usable = at_usable_word(task, i);

		home |= usable & task->mask[i];
		away |= usable & ~task->mask[i];
		if (home && away)
			return true;
	}
	return false;
}

static bool is_misfit(const struct at_task *task, int cpu)
{
	return !test_bit(cpu, at_machine.large) && at_task_is_heavy(task->p);
}

bool at_leaves_home(const struct at_task *task, int to)
{
	if (at_is_home(task, task->cpu))
		return !at_is_home(task, to);
	/* Only a whole large core is better than the mask's small ones, which are warm. */
	return is_misfit(task, task->cpu) && test_bit(task->cpu, task->mask) &&
	       !at_cpu_is_isolated(task->cpu) && !test_bit(to, task->mask) &&
	       (is_misfit(task, to) || !at_siblings_idle(to));
}

static bool is_alone_at_home(const struct at_task *task, int cpu)
{
	return at_is_home(task, cpu) && at_cpu_tasks(cpu) == 1 && !at_cpu_is_isolated(cpu);
}

/* As after an I/O completion: all that runs on the previous CPU is the thread that ends the wait. */
static bool waker_vacates(const struct at_task *task, int waker)
{
	return waker == task->cpu && at_waker_is_passing() && at_cpu_foreground_tasks(waker) == 1 &&
	       !at_task_is_background(task->p);
}

static bool is_fresh(enum at_wake_kind kind)
{
	return kind == AT_WAKE_FORK || kind == AT_WAKE_EXEC;
}

/* A CPU that is busy only with the waker, or with the task itself. */
static int soon_free(const struct at_task *task, enum at_wake_kind kind, int waker, bool sync)
{
	if (kind == AT_WAKE_SYNC_BRIEF && sync)
		return waker;
	return kind == AT_WAKE_EXEC && at_cpu_tasks(task->cpu) == 1 ? task->cpu : AT_NO_CPU;
}

/* Claims a large core for a heavy task, at home if it can. A busy core's other thread is no gain. */
static int claim_large(const struct at_task *task, bool moving)
{
	struct at_search search;
	int cpu;

	if (!at_search_start(&search, task) || !search.has_away)
		return AT_NO_CPU;
	at_search_only_large(&search);
	search.whole_core = true;
	search.moving = moving;
	cpu = at_search_near(&search, task->cpu);
	return cpu >= 0 ? cpu : at_search_spill(&search);
}

static int claim_any(const struct at_task *task, enum at_wake_kind kind, int waker, bool sync,
		     bool vacated)
{
	struct at_search search;
	int cpu;

	/* A mask that holds every CPU the task may use expresses no preference. */
	if (!at_search_start(&search, task) || !search.has_away)
		return AT_NO_HOME;

	search.vacated = vacated;
	cpu = is_fresh(kind) ? at_search_spread(&search) :
			       at_search_near(&search, sync ? waker : task->cpu);
	if (cpu < 0)
		cpu = soon_free(task, kind, waker, sync);
	return cpu >= 0 ? cpu : at_search_spill(&search);
}

/*
 * With no CPU free, the stock scheduler chooses between the previous CPU and the waker's. If
 * at_policy_queue() would keep the first against the second, there is no need to ask.
 */
static bool queues_where_it_was(const struct at_task *task, int waker)
{
	unsigned long weight;

	if (!at_is_home(task, task->cpu) || at_task_wait_us(task))
		return false;
	weight = at_cpu_weight(task->cpu);
	return weight != AT_WEIGHT_CLOSED && (waker == task->cpu || weight <= at_cpu_weight(waker));
}

static int choose_among_busy(const struct at_task *task, enum at_wake_kind kind, int waker,
			     bool sync)
{
	const int cpu = kind == AT_WAKE_PLAIN && queues_where_it_was(task, waker) ?
				task->cpu :
				soon_free(task, kind, waker, sync);

	return cpu < 0 || at_policy_has_preference(task) ? cpu : AT_NO_HOME;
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
 * 2. A free CPU at home in the previous CPU's LLC, which still holds the task's data. After a sync
 *    wakeup from home the waker's LLC takes its place, as the message is there. Within that LLC the
 *    previous CPU comes first, as its private caches are warm.
 * 3. Any other free CPU at home, on that node first: the task's memory is there. A fork or
 *    exec has nothing to keep warm, so it starts here and spreads over all of home's cores.
 * 4. The CPU of a brief sync waker at home: it will be free before another CPU has warmed up.
 * 5. A free CPU elsewhere, nearest to home first: the same LLC, the same node, anywhere.
 *
 * A heavy task tries the idle large cores before all of that but the first.
 *
 * Return: a CPU; AT_NO_CPU if none is free and the queue is still to be chosen; or AT_NO_HOME.
 */
int at_policy_search(const struct at_task *task, enum at_wake_kind kind, int waker)
{
	const bool sync = (kind == AT_WAKE_SYNC || kind == AT_WAKE_SYNC_BRIEF) &&
			  is_alone_at_home(task, waker);
	const bool vacated = !is_fresh(kind) && waker_vacates(task, waker);
	int cpu;

	if (kind == AT_WAKE_HANDOVER && at_is_home(task, waker))
		return waker;
	if (kind == AT_WAKE_EXEC && is_alone_at_home(task, task->cpu))
		return task->cpu;

	cpu = vacated ? AT_FREE_SEVERAL : at_freemap_peek(task->cpu);
	if (cpu == AT_FREE_NONE)
		return choose_among_busy(task, kind, waker, sync);
	/* One CPU needs no ranking. */
	if (cpu >= 0 && soon_free(task, kind, waker, sync) < 0 && at_policy_has_preference(task) &&
	    at_search_claim(task, cpu))
		return cpu;
	cpu = at_task_is_heavy(task->p) ? claim_large(task, false) : AT_NO_CPU;
	return cpu >= 0 ? cpu : claim_any(task, kind, waker, sync, vacated);
}

static bool start_weighing(struct at_search *search, const struct at_task *task)
{
	if (!at_search_start(search, task) || !search->has_away)
		return false;
	search->stage = AT_STAGE_QUEUE;
	search->budget = min(search->budget, QUEUES_WEIGHED);
	return true;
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
 * Return: a CPU, or AT_NO_HOME.
 */
int at_policy_queue(const struct at_task *task, int stock_cpu)
{
	unsigned long limit, least = AT_WEIGHT_CLOSED;
	int cpu, best = stock_cpu;
	struct at_search search;

	if (at_is_home(task, stock_cpu))
		return stock_cpu;
	if (!start_weighing(&search, task))
		return AT_NO_HOME;

	limit = at_cpu_weight(stock_cpu);
	at_for_each_candidate(cpu, &search, search.left) {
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

/* Does @cpu share no cache with the task's mask? */
bool at_policy_is_far(const struct at_task *task, int cpu)
{
	return !at_intersect(task->mask, at_cpu_llc(cpu));
}

/* Either of the two may end up waiting, and the running one is moved when the wait is over. */
static u32 wait_behind(const struct at_task *task, int cpu)
{
	struct at_task running;

	if (!is_alone_at_home(task, cpu) || !at_cpu_current(cpu, &running) ||
	    running.p == task->p || !at_is_home(&running, cpu) ||
	    at_cpu_weight(cpu) == AT_WEIGHT_CLOSED ||
	    !bitmap_subset(task->allowed, running.allowed, at_machine.nr_cpus))
		return 0;
	return min(at_task_wait_us(task), at_task_wait_us(&running));
}

/**
 * at_policy_wait() - choose a CPU at home to wait for, instead of a spill
 * @task: a task whose entry has a wait, and whose home has no free CPU
 * @wait_us: gets the time after which the queue must be broken up
 *
 * The task is only ever second in the queue, and only behind a task that may wait too.
 *
 * Return: a claimed CPU, or AT_NO_CPU.
 */
int at_policy_wait(const struct at_task *task, u32 *wait_us)
{
	struct at_search search;
	int cpu;

	if (!start_weighing(&search, task))
		return AT_NO_CPU;
	at_for_each_candidate(cpu, &search, search.left) {
		*wait_us = wait_behind(task, cpu);
		if (*wait_us && at_cpu_claim(cpu))
			return cpu;
	}
	return AT_NO_CPU;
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

/* Claims a free CPU at home for a running task. Its spill can be sought next. */
static int claim_home(struct at_search *search)
{
	const struct at_task *task = search->task;

	if (test_bit(task->cpu, at_machine.large) && at_task_is_heavy(task->p))
		at_search_only_large(search);
	search->moving = true;
	return at_search_near(search, task->cpu);
}

/* Could @spill run on @vacant, and @task in its place, with neither worse off? */
static bool may_evict(const struct at_task *task, const struct at_task *spill, int vacant)
{
	return !test_bit(spill->cpu, spill->mask) && test_bit(vacant, spill->allowed) &&
	       at_is_home(task, spill->cpu) && !is_misfit(spill, vacant) &&
	       at_intersect(spill->mask, spill->allowed) &&
	       (!at_task_is_background(task->p) || at_task_is_background(spill->p)) &&
	       !at_task_is_throttled_on(task->p, spill->cpu) &&
	       !at_task_is_throttled_on(spill->p, vacant);
}

static bool find_spill_at_home(const struct at_task *task, int vacant, struct at_task *spill)
{
	struct at_search search;
	unsigned int i;
	int cpu;

	if (!at_search_start(&search, task))
		return false;
	at_for_each_word(i)
		search.left[i] &= READ_ONCE(at_machine.spills[i]);
	at_for_each_candidate(cpu, &search, search.left) {
		if (at_cpu_tasks(cpu) == 1 && at_cpu_weight(cpu) != AT_WEIGHT_CLOSED &&
		    at_cpu_current(cpu, spill) && may_evict(task, spill, vacant))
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
 * either way, so nobody's share changes. Background work evicts only its own kind.
 *
 * Return: the moves.
 */
struct at_move at_policy_reclaim(const struct at_task *task, int vacant)
{
	struct at_task spill;
	struct at_search search;
	int evict_to;

	if (at_cpu_is_isolated(vacant) || !find_spill_at_home(task, vacant, &spill) ||
	    !at_search_start(&search, &spill))
		return (struct at_move){ .cpu = AT_NO_CPU };

	evict_to = claim_home(&search);
	return (struct at_move){ spill.cpu, evict_to >= 0 ? evict_to : vacant, spill.p };
}

/**
 * at_policy_pull() - find a way home for a running task
 * @task: the task
 *
 * Return: for a heavy task on a small CPU, a large core; else a free CPU at home, else one
 * reclaimed from spill, else AT_NO_CPU.
 */
struct at_move at_policy_pull(const struct at_task *task)
{
	struct at_move move = { .cpu = AT_NO_CPU };
	struct at_search search;

	if (at_is_home(task, task->cpu))
		return move;
	if (is_misfit(task, task->cpu))
		move.cpu = claim_large(task, true);
	if (move.cpu >= 0 || test_bit(task->cpu, task->mask) || !at_search_start(&search, task))
		return move;

	move.cpu = claim_home(&search);
	if (move.cpu < 0 && at_cpu_tasks(task->cpu) == 1)
		return at_policy_reclaim(task, task->cpu);
	return move;
}

/* Would a running task gain by moving to @free_cpu? */
bool at_policy_wants(const struct at_task *task, int free_cpu)
{
	return at_is_home(task, free_cpu) &&
	       (!at_is_home(task, task->cpu) || at_cpu_foreground_tasks(task->cpu) > 1);
}

/**
 * at_policy_relieve() - find a way out of a queue for a running task
 * @task: the task
 *
 * Return: a free CPU, chosen as for a wakeup; or AT_NO_CPU.
 */
int at_policy_relieve(const struct at_task *task)
{
	struct at_search search;
	int cpu;

	if (at_freemap_peek(task->cpu) == AT_FREE_NONE || !at_search_start(&search, task) ||
	    !search.has_away)
		return AT_NO_CPU;
	cpu = claim_home(&search);
	return cpu >= 0 ? cpu : at_search_spill(&search);
}

/**
 * at_policy_confirm() - choose again at the last moment of a move
 * @task: the task, which has been stopped
 * @to: the CPU that was free when the move began
 * @crowded: it would not have its own CPU to itself
 *
 * Return: a free CPU, or AT_NO_CPU if the task had better stay.
 */
int at_policy_confirm(const struct at_task *task, int to, bool crowded)
{
	struct at_search search;

	if (test_bit(to, task->allowed) && !at_task_is_throttled_on(task->p, to) &&
	    at_cpu_state(to) != AT_CPU_BUSY && at_cpu_claim(to))
		return to;
	if (crowded)
		return at_policy_relieve(task);
	return at_search_start(&search, task) && !test_bit(task->cpu, task->mask) ?
		       claim_home(&search) :
		       AT_NO_CPU;
}
