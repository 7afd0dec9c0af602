// SPDX-License-Identifier: GPL-2.0
#include "model.h"

#include "sched/capacity.h"
#include "sched/free.h"
#include "sched/move.h"

#define MOST_TASKS 80
#define MOST_PENDING 32
/* On a larger machine, all CPUs share one task of each kind. */
#define OWN_TASKS_UP_TO 16

struct cgroup_model {
	struct at_entry entry;
	struct at_counters counters;
	struct {
		struct at_mask head;
		struct cpus cpus;
	} mask;
};

struct model model;
struct at_table at_table;

static struct cgroup_model ours, theirs;
static struct model_task tasks[MOST_TASKS], *idle_task_model;
static unsigned int nr_tasks;
static struct cpus preferred;
static void (*on_queue_change)(void *data, struct rq *rq, int change);
static bool stock_was_asked;

static struct {
	struct irq_work *work;
	int cpu;
} kicks[MOST_PENDING];
static struct {
	cpu_stop_fn_t function;
	void *data;
	int cpu;
} stops[MOST_PENDING];
static unsigned int nr_kicks, nr_stops;

static const unsigned long *group(struct cpus *cpus, int cpu, unsigned int size)
{
	bitmap_zero(cpus->bits, ALIGN(nr_cpu_ids, BITS_PER_LONG));
	bitmap_set(cpus->bits, rounddown(cpu, size), size);
	return cpus->bits;
}

const unsigned long *at_cpu_core(int cpu)
{
	static struct cpus core;

	return group(&core, cpu, 2);
}

const unsigned long *at_cpu_llc(int cpu)
{
	static struct cpus llc;

	return group(&llc, cpu, 4);
}

/* A search keeps the first node that it asks for while it asks for others. */
const unsigned long *at_cpu_node(int cpu)
{
	static struct cpus nodes[2];

	return group(&nodes[cpu / 8 % 2], cpu, 8);
}

/* A search asks this just after it has found a CPU free, so other CPUs' wakeups happen here. */
unsigned long at_task_util(const struct task_struct *p)
{
	struct rq *rq = &model.rqs[model.last_look];

	if (model.looks) {
		if (rq->raced)
			at_cpu_claim(rq->cpu);
		rq->queued += rq->taken;
		rq->raced = false;
		rq->taken = false;
	}
	return model_task(p)->util;
}

bool at_task_is_throttled_on(const struct task_struct *p, int cpu)
{
	return cpu < OWN_TASKS_UP_TO && model_task(p)->throttled[cpu];
}

s64 at_task_run_ns(const struct task_struct *p, int cpu)
{
	const struct model_task *task = model_task(p);

	return model.rqs[cpu].curr == p ? model.now_ns - task->started_ns : task->started_ns;
}

bool at_task_gives_way(const struct task_struct *p, const struct task_struct *other)
{
	return model_task(p)->background && (other == &init_task || !model_task(other)->background);
}

struct at_entry *at_covering_entry(struct cgroup *cgroup)
{
	return ((struct model_task *)cgroup)->entry;
}

int at_tracepoint_attach(enum at_tracepoint which, void *probe)
{
	if (which == AT_TRACE_NR_RUNNING)
		on_queue_change = probe;
	return 0;
}

int model_at_stock_select(struct task_struct *p, int prev_cpu, int wake_flags)
{
	stock_was_asked = true;
	return prev_cpu;
}

void model_at_stock_tick(struct rq *rq, struct task_struct *curr, int queued)
{
}

static void switch_to_task(struct rq *rq, struct model_task *next)
{
	struct model_task *previous = model_task(rq->curr);

	previous->started_ns = model.now_ns - previous->started_ns;
	next->started_ns = model.now_ns;
	rq->curr = &next->task;
	rq->switches++;
}

static void pick_next_task(struct rq *rq)
{
	struct model_task *task;

	for (task = tasks; task < tasks + nr_tasks; task++) {
		if (task->task.on_rq && task->cpu == rq->cpu)
			return switch_to_task(rq, task);
	}
	switch_to_task(rq, idle_task_model);
}

static void count_task(struct rq *rq, const struct model_task *task, int change)
{
	unsigned long flags;

	rq->queued += change;
	rq->background += task->background ? change : 0;
	rq->util += change * task->util;
	local_irq_save(flags);
	if (on_queue_change)
		on_queue_change(NULL, rq, change);
	local_irq_restore(flags);
}

void model_enqueue(struct model_task *task, int cpu)
{
	struct rq *rq = &model.rqs[cpu];

	task->cpu = cpu;
	task->task.on_rq = 1;
	task->task.__state = TASK_RUNNING;
	count_task(rq, task, 1);
	if (rq->curr == &idle_task_model->task)
		switch_to_task(rq, task);
}

void model_dequeue(struct model_task *task)
{
	struct rq *rq = &model.rqs[task->cpu];

	model.this_cpu = task->cpu;
	task->task.on_rq = 0;
	task->task.__state = TASK_INTERRUPTIBLE;
	count_task(rq, task, -1);
	if (rq->curr == &task->task)
		pick_next_task(rq);
}

void model_at_migration_cpu_stop(struct at_migration_arg *arg)
{
	model_dequeue(model_task(arg->task));
	model_enqueue(model_task(arg->task), arg->dest_cpu);
}

void model_queue_irq_work(struct irq_work *work)
{
	kicks[nr_kicks].work = work;
	kicks[nr_kicks++].cpu = model.this_cpu;
}

void model_at_stop_one_cpu_nowait(int cpu, cpu_stop_fn_t function, void *data,
				  struct cpu_stop_work *work)
{
	stops[nr_stops].function = function;
	stops[nr_stops].data = data;
	stops[nr_stops++].cpu = cpu;
	count_task(&model.rqs[cpu], model_task(model.stopper), 1);
	switch_to_task(&model.rqs[cpu], model_task(model.stopper));
}

void model_wake_stoppers(void)
{
	unsigned int i;

	for (i = 0; i < nr_kicks; i++)
		model_on(kicks[i].cpu, (kicks[i].work->func(kicks[i].work), 0));
	nr_kicks = 0;
}

/* The second half of a swap starts while the first half's stopper still runs. */
unsigned int model_run_stoppers(void)
{
	unsigned int runs = 0, i;

	for (model_wake_stoppers(); nr_stops; model_wake_stoppers()) {
		for (i = 0; i < nr_stops; i++) {
			model.this_cpu = stops[i].cpu;
			stops[i].function(stops[i].data);
			model_wake_stoppers();
		}
		runs += nr_stops;
		for (i = 0; i < nr_stops; i++) {
			model.this_cpu = stops[i].cpu;
			count_task(&model.rqs[stops[i].cpu], model_task(model.stopper), -1);
			pick_next_task(&model.rqs[stops[i].cpu]);
		}
		nr_stops = 0;
	}
	return runs;
}

static void fire_if_due(struct hrtimer *timer, int cpu)
{
	if (!timer->node.expires || timer->node.expires > model.now_ns)
		return;
	timer->node.expires = 0;
	model_on(cpu, timer->function(timer));
}

unsigned int model_pass_us(unsigned int us)
{
	unsigned int runs = model_run_stoppers();
	int cpu;

	while (us--) {
		model.now_ns += NSEC_PER_USEC;
		for_each_possible_cpu(cpu) {
			fire_if_due(&at_cpu(cpu)->spill_timer, cpu);
			fire_if_due(&at_cpu(cpu)->wait_timer, cpu);
		}
		runs += model_run_stoppers();
	}
	return runs;
}

int model_wake(struct model_task *task, int flags, int waker)
{
	int cpu;

	model.this_cpu = waker;
	stock_was_asked = false;
	raw_spin_lock_irq(&task->task.pi_lock);
	cpu = at_hook_select(&task->task, task->cpu, flags);
	raw_spin_unlock_irq(&task->task.pi_lock);
	return stock_was_asked ? STOCK : cpu;
}

struct model_task *model_running(int cpu)
{
	return model_task(model.rqs[cpu].curr);
}

void model_tick(int cpu, bool queued)
{
	model_on(cpu, (at_hook_tick(&model.rqs[cpu], model.rqs[cpu].curr, queued), 0));
}

int model_move(int cpu, enum at_reason reason)
{
	return model_on(cpu, at_move(cpu, reason, AT_NO_CPU));
}

struct model_task *model_new_task(const struct model_task *like)
{
	struct model_task *task = &tasks[nr_tasks++];

	*task = like ? *like : (struct model_task){ .cgroup_id = 1 };
	if (!like)
		bitmap_fill(task->allowed.bits, nr_cpu_ids);
	task->task.on_rq = 0;
	task->task.cpus_ptr = (struct cpumask *)task->allowed.bits;
	task->task.nr_cpus_allowed = bitmap_weight(task->allowed.bits, nr_cpu_ids);
	refcount_set(&task->task.usage, 1);
	raw_spin_lock_init(&task->task.pi_lock);
	return task;
}

static unsigned long *parse(struct kunit *test, struct cpus *cpus, const char *list)
{
	bitmap_zero(cpus->bits, AT_MAX_CPUS);
	KUNIT_ASSERT_EQ(test, bitmap_parselist(list ?: "", cpus->bits, nr_cpu_ids), 0);
	return cpus->bits;
}

static struct cpus listed;

#define for_each_listed(cpu, test, list)            \
	for (parse(test, &listed, list), (cpu) = 0; \
	     (cpu) = find_next_bit(listed.bits, nr_cpu_ids, cpu), (cpu) < nr_cpu_ids; (cpu)++)

static struct model_task *new_member(struct kunit *test, struct cgroup_model *cgroup,
				     const char *mask, const char *allowed, const char *throttled)
{
	struct model_task *task = model_new_task(NULL);
	int cpu;

	memset(cgroup, 0, sizeof(*cgroup));
	RCU_INIT_POINTER(cgroup->entry.mask, &cgroup->mask.head);
	cgroup->entry.counters = &cgroup->counters;
	parse(test, &cgroup->mask.cpus, mask);
	task->entry = &cgroup->entry;
	task->cgroup_id = cgroup == &ours ? 2 : 3;
	task->task.nr_cpus_allowed =
		bitmap_weight(parse(test, &task->allowed, allowed ?: "all"), nr_cpu_ids);
	for_each_listed(cpu, test, throttled)
		task->throttled[cpu] = true;
	return task;
}

static void add_tasks(struct kunit *test, const char *list, struct model_task *like)
{
	int cpu;

	for_each_listed(cpu, test, list)
		model_enqueue(nr_cpu_ids > OWN_TASKS_UP_TO ? like : model_new_task(like), cpu);
}

static void make_cpus(struct kunit *test, const struct scene *scene)
{
	int cpu;

	model = (struct model){ .nr_cpus = scene->nr_cpus ?: 16, .now_ns = 1000 * NSEC_PER_SEC };
	model.rqs = vzalloc(sizeof(struct rq) * nr_cpu_ids);
	KUNIT_ASSERT_NOT_NULL(test, model.rqs);
	idle_task_model = model_new_task(NULL);
	idle_task_model->realtime = true;
	model.stopper = &model_new_task(idle_task_model)->task;

	bitmap_fill(model.active.bits, nr_cpu_ids);
	bitmap_clear(model.active.bits, nr_cpu_ids, AT_MAX_CPUS - nr_cpu_ids);
	model.housekeeping = model.active;
	for_each_listed(cpu, test, scene->offline)
		__clear_bit(cpu, model.active.bits);
	for_each_listed(cpu, test, scene->isolated)
		__clear_bit(cpu, model.housekeeping.bits);
	for_each_possible_cpu(cpu)
		model.rqs[cpu] =
			(struct rq){ cpu, &idle_task_model->task, .has_domain = cpu_active(cpu) };
}

static struct model_task *make_tasks(struct kunit *test, const struct scene *scene)
{
	struct model_task *subject, *other;

	subject = new_member(test, &ours, scene->mask, scene->allowed, scene->throttled);
	ours.mask.head.wait_us = scene->wait_us;
	subject->cpu = scene->cpu;
	subject->background = scene->task_is_background;
	subject->util = scene->task_is_heavy ? SCHED_CAPACITY_SCALE : 0;
	if (scene->runs)
		model_enqueue(subject, scene->cpu);

	other = new_member(test, &theirs, scene->spill_mask, scene->spill_allowed,
			   scene->spill_throttled);
	theirs.mask.head.wait_us = scene->spill_wait_us;
	other->background = scene->spill_is_background;
	other->util = scene->spill_is_heavy ? SCHED_CAPACITY_SCALE : 0;
	add_tasks(test, scene->spill, other);

	add_tasks(test, scene->realtime, model_new_task(idle_task_model));
	other = model_new_task(NULL);
	other->util = SCHED_CAPACITY_SCALE;
	other->task.nvcsw = scene->waker_is_brief;
	add_tasks(test, scene->busy, other);
	add_tasks(test, scene->crowded, other);
	add_tasks(test, scene->crowded, other);
	other = model_new_task(NULL);
	other->background = true;
	add_tasks(test, scene->background, other);
	return subject;
}

/* Gives the module the knowledge that its ticks would have by now. */
static void settle(struct kunit *test, const struct scene *scene)
{
	struct at_task task;
	int cpu;

	for_each_listed(cpu, test, scene->weak) {
		model.rqs[cpu].realtime_util = SCHED_CAPACITY_SCALE / 2;
		at_capacity_update(cpu);
	}
	at_capacity_set_small(parse(test, &listed, scene->small));
	parse(test, &listed, scene->stale);
	for_each_possible_cpu(cpu) {
		if (!test_bit(cpu, listed.bits))
			at_free_update(cpu);
		if (model_on(cpu, at_describe_current(&task, cpu) && !at_is_home(&task, cpu)))
			set_bit(cpu, at_machine.spills);
	}
	for_each_listed(cpu, test, scene->claimed)
		at_cpu_claim(cpu);
	for_each_listed(cpu, test, scene->raced)
		model.rqs[cpu].raced = true;
	for_each_listed(cpu, test, scene->taken)
		model.rqs[cpu].taken = true;
}

struct model_task *model_load(struct kunit *test, const struct scene *scene)
{
	struct model_task *subject;

	model_unload(test);
	make_cpus(test, scene);
	subject = make_tasks(test, scene);
	if (!scene->waker_is_brief)
		model.now_ns += NSEC_PER_SEC;
	model.waker_is_passing = scene->waker_is_passing;

	at_table.generation = 1;
	at_table.preferred = parse(test, &preferred, scene->neighbours);
	at_machine = (struct at_machine){ .scan_limit = scene->scan_limit ?: 64,
					  .pullback_interval_ms = 1,
					  .brief_waker_us = 50 };
	KUNIT_ASSERT_EQ(test, at_sched_init(), 0);
	settle(test, scene);
	model.looks = 0;
	return subject;
}

void model_unload(struct kunit *test)
{
	if (!model.rqs)
		return;
	at_steering_hold(true);
	model_run_stoppers();
	at_sched_exit();
	on_queue_change = NULL;
	while (nr_tasks)
		KUNIT_EXPECT_EQ(test, refcount_read(&tasks[--nr_tasks].task.usage), 1);
	vfree(model.rqs);
	model.rqs = NULL;
}
