// SPDX-License-Identifier: GPL-2.0
/* Replays the events against a model of the run queues, and adds up time between them. */
#include "analysis.h"

#include <sys/param.h>
#include <sys/queue.h>

#include "lib/machine/mask.h"
#include "percentile.h"

#define PID_LIMIT (4 * 1024 * 1024)

struct workload {
	struct workload_figures *figures;
	hwloc_const_bitmap_t mask; /* NULL until it has one */
	int mask_size;
	int running;
	int held_up; /* its tasks that are queued behind another */
};

struct task {
	TAILQ_ENTRY(task) queue;
	struct workload *workload; /* NULL for the rest of the system */
	struct cpu *queued_on, *last_ran_on;
	int64_t woke; /* 0 unless it has yet to run since a wakeup */
};

TAILQ_HEAD(task_queue, task);

struct cpu {
	int number;
	unsigned int core, llc;
	struct task *running; /* NULL when the idle task is */
	int64_t charged_until;
	struct task_queue queue;
};

struct machine {
	const struct recording *recording;
	int64_t now;
	struct task *tasks; /* by PID */
	struct cpu *cpus; /* by number */
	struct workload *workloads;
	const struct workload **core_users;
	hwloc_bitmap_t idle; /* nothing running and nothing queued */
	int64_t *latencies;
	size_t latency_count;
};

static bool in_window(const struct machine *m)
{
	return m->now >= m->recording->began && m->now < m->recording->ended;
}

static int64_t window_overlap(const struct machine *m, int64_t from, int64_t to)
{
	return MAX(0, MIN(to, m->recording->ended) - MAX(from, m->recording->began));
}

static struct task *task_of(const struct machine *m, pid_t pid)
{
	return pid > 0 && pid < PID_LIMIT ? &m->tasks[pid] : NULL;
}

static void charge(const struct machine *m, struct cpu *cpu)
{
	const struct workload *workload = cpu->running ? cpu->running->workload : NULL;
	const int64_t ns = window_overlap(m, cpu->charged_until, m->now);

	cpu->charged_until = m->now;
	if (!workload)
		return;
	workload->figures->cpu_ns += ns;
	workload->figures->llc_ns[cpu->llc] += ns;
	if (workload->mask && hwloc_bitmap_isset(workload->mask, cpu->number))
		workload->figures->inside_ns += ns;
}

static void charge_all(const struct machine *m)
{
	at_for_each_bit(cpu, m->recording->topo->cpus)
		charge(m, &m->cpus[cpu]);
}

static void advance(struct machine *m, int64_t to)
{
	const int64_t ns = window_overlap(m, m->now, to);

	m->now = to;
	for (size_t i = 0; ns && i < m->recording->workload_count; i++) {
		const struct workload *workload = &m->workloads[i];

		workload->figures->room_ns += MIN(workload->running, workload->mask_size) * ns;
		if (!workload->held_up || hwloc_bitmap_iszero(m->idle))
			continue;
		workload->figures->stranded_wait_ns += workload->held_up * ns;
		if (!m->recording->confined || !workload->mask ||
		    hwloc_bitmap_intersects(workload->mask, m->idle))
			workload->figures->idle_wait_ns += workload->held_up * ns;
	}
}

/* The first task queued on a CPU that runs nothing is on its way, and is not held up. */
static void count_tasks(const struct cpu *cpu, int sign)
{
	if (cpu->running && cpu->running->workload)
		cpu->running->workload->running += sign;
	for (const struct task *task = TAILQ_FIRST(&cpu->queue); task;
	     task = TAILQ_NEXT(task, queue))
		if (task->workload && (cpu->running || task != TAILQ_FIRST(&cpu->queue)))
			task->workload->held_up += sign;
}

/* Every change to what a CPU runs or has queued goes between these two. */
static void begin_change(const struct cpu *cpu)
{
	count_tasks(cpu, -1);
}

static void end_change(struct machine *m, const struct cpu *cpu)
{
	count_tasks(cpu, 1);
	if (cpu->running || !TAILQ_EMPTY(&cpu->queue))
		hwloc_bitmap_clr(m->idle, cpu->number);
	else
		hwloc_bitmap_set(m->idle, cpu->number);
}

static void enqueue(struct machine *m, struct task *task, struct cpu *cpu)
{
	begin_change(cpu);
	TAILQ_INSERT_TAIL(&cpu->queue, task, queue);
	task->queued_on = cpu;
	end_change(m, cpu);
}

static void dequeue(struct machine *m, struct task *task)
{
	struct cpu *cpu = task->queued_on;

	if (!cpu)
		return;
	begin_change(cpu);
	TAILQ_REMOVE(&cpu->queue, task, queue);
	task->queued_on = NULL;
	end_change(m, cpu);
}

static void count_start(struct machine *m, const struct task *task, const struct cpu *cpu)
{
	const struct workload *last_user = m->core_users[cpu->core];
	struct workload_figures *figures = task->workload->figures;

	figures->core_takeovers += last_user && last_user != task->workload;
	figures->llc_migrations += task->last_ran_on && task->last_ran_on->llc != cpu->llc;
	if (task->woke)
		m->latencies[m->latency_count++] = m->now - task->woke;
}

static void run(struct machine *m, struct cpu *cpu, struct task *task)
{
	begin_change(cpu);
	cpu->running = task;
	end_change(m, cpu);
	if (!task)
		return;
	dequeue(m, task);
	if (task->workload) {
		if (in_window(m))
			count_start(m, task, cpu);
		m->core_users[cpu->core] = task->workload;
	}
	task->last_ran_on = cpu;
	task->woke = 0;
}

static void apply(struct machine *m, const struct event *event)
{
	struct task *task = task_of(m, event->pid);
	struct cpu *cpu = &m->cpus[event->cpu];

	if (event->kind == EVENT_SLEEP || event->kind == EVENT_PREEMPT) {
		charge(m, cpu);
		run(m, cpu, task_of(m, event->next));
		if (task && event->kind == EVENT_PREEMPT && !task->queued_on)
			enqueue(m, task, cpu);
	} else if (event->kind == EVENT_WAKEUP) {
		/* A task can be woken before it has gone to sleep. */
		if (task && !task->queued_on && cpu->running != task) {
			enqueue(m, task, cpu);
			task->woke = m->now;
		}
	} else if (task && task->queued_on) {
		dequeue(m, task);
		enqueue(m, task, cpu);
	}
}

/* What a CPU ran when the trace began is what its first switch took off it. */
static void find_first_runners(struct machine *m)
{
	hwloc_bitmap_t unknown = at_mask_dup(m->recording->topo->cpus);

	for (size_t i = 0; i < m->recording->event_count && !hwloc_bitmap_iszero(unknown); i++) {
		const struct event *event = &m->recording->events[i];

		if ((event->kind == EVENT_SLEEP || event->kind == EVENT_PREEMPT) &&
		    hwloc_bitmap_isset(unknown, event->cpu)) {
			hwloc_bitmap_clr(unknown, event->cpu);
			run(m, &m->cpus[event->cpu], task_of(m, event->pid));
		}
	}
	hwloc_bitmap_free(unknown);
}

static void init_cpus(struct machine *m, const struct at_topology *topo)
{
	m->cpus = at_calloc(hwloc_bitmap_last(topo->cpus) + 1, sizeof(*m->cpus));
	m->core_users = at_calloc(topo->nr_cores, sizeof(*m->core_users));
	m->idle = at_mask_dup(topo->cpus);
	for (unsigned int core = 0; core < topo->nr_cores; core++) {
		at_for_each_bit(number, topo->cores[core].cpus) {
			struct cpu *cpu = &m->cpus[number];

			cpu->number = number;
			cpu->core = core;
			cpu->llc = topo->cores[core].llc;
			TAILQ_INIT(&cpu->queue);
		}
	}
}

static void init_workloads(struct machine *m, struct figures *figures)
{
	const struct recording *recording = m->recording;

	figures->workload_count = recording->workload_count;
	figures->workloads = at_calloc(recording->workload_count, sizeof(*figures->workloads));
	m->workloads = at_calloc(recording->workload_count, sizeof(*m->workloads));
	for (size_t i = 0; i < recording->workload_count; i++) {
		figures->workloads[i].llc_ns = at_calloc(recording->topo->nr_llcs, sizeof(int64_t));
		m->workloads[i].figures = &figures->workloads[i];
	}
	m->tasks = at_calloc(PID_LIMIT, sizeof(*m->tasks));
	for (size_t i = 0; i < recording->member_count; i++) {
		struct task *task = task_of(m, recording->members[i].pid);

		if (task)
			task->workload = &m->workloads[recording->members[i].workload];
	}
}

/* Advances to @time through the mask changes from number @next on. Returns the first one left. */
static size_t advance_with_masks(struct machine *m, size_t next, int64_t time)
{
	for (; next < m->recording->change_count; next++) {
		const struct mask_change *change = &m->recording->changes[next];

		if (change->time > time)
			break;
		advance(m, change->time);
		charge_all(m);
		m->workloads[change->workload].mask = change->cpus;
		m->workloads[change->workload].mask_size = hwloc_bitmap_weight(change->cpus);
	}
	advance(m, time);
	return next;
}

void analyse(const struct recording *recording, struct figures *figures)
{
	struct machine m = { .recording = recording };
	size_t change = 0;

	m.latencies = at_calloc(recording->event_count, sizeof(*m.latencies));
	init_cpus(&m, recording->topo);
	init_workloads(&m, figures);
	find_first_runners(&m);

	for (size_t i = 0; i < recording->event_count; i++) {
		change = advance_with_masks(&m, change, recording->events[i].time);
		apply(&m, &recording->events[i]);
	}
	advance_with_masks(&m, change, MAX(m.now, recording->ended));
	charge_all(&m);
	figures->wakeup_p99_ns = p99(m.latencies, m.latency_count);

	hwloc_bitmap_free(m.idle);
	free(m.core_users);
	free(m.cpus);
	free(m.tasks);
	free(m.workloads);
	free(m.latencies);
}

void figures_free(struct figures *figures)
{
	for (size_t i = 0; i < figures->workload_count; i++)
		free(figures->workloads[i].llc_ns);
	free(figures->workloads);
}

unsigned int llcs_touched(const struct workload_figures *workload, unsigned int llc_count)
{
	unsigned int count = 0;

	for (unsigned int llc = 0; llc < llc_count; llc++)
		count += workload->llc_ns[llc] && workload->llc_ns[llc] * 20 >= workload->cpu_ns;
	return count;
}
