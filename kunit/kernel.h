/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The kernel as module/sched sees it in these suites. UML has one CPU and no cgroups, so this file is
 * included before each source, and stands in for module/compat. model.c is behind it.
 */
#ifndef AT_KUNIT_KERNEL_H
#define AT_KUNIT_KERNEL_H

#include <kunit/test.h>
#include <linux/cgroup.h>
#include <linux/delay.h>
#include <linux/hrtimer.h>
#include <linux/irq_work.h>
#include <linux/mutex.h>
#include <linux/sched/clock.h>
#include <linux/sched/task.h>
#include <linux/stop_machine.h>
#include <linux/trace_events.h>
#include <linux/tracepoint.h>
#include <linux/vmalloc.h>

#include "table/table.h"

#define AT_COMPAT_RUNQUEUE_H
#define AT_COMPAT_SYMBOLS_H
#define AT_COMPAT_TIMER_H
#define AT_COMPAT_TRACEPOINTS_H

struct cpus {
	DECLARE_BITMAP(bits, AT_MAX_CPUS);
};

struct model_task {
	struct task_struct task;
	struct cpus allowed;
	struct at_entry *entry;
	u64 cgroup_id;
	int cpu;
	bool realtime;
	bool background;
	bool throttled[16];
	unsigned long util;
	u64 started_ns; /* its present run, or if it does not run, how long its last one was */
};

struct rq {
	int cpu;
	struct task_struct *curr;
	unsigned int queued, background;
	u32 switches;
	bool has_domain;
	bool raced; /* somebody else claims it just after it has been looked at */
	bool taken; /* the same, and the claim has ended, as the task has started */
	unsigned long util, realtime_util, load;
	u64 interrupt_ns;
};

struct model {
	unsigned int nr_cpus;
	int this_cpu;
	struct rq *rqs;
	struct task_struct *stopper;
	struct cpus active, housekeeping;
	u64 now_ns;
	unsigned int looks; /* at a CPU that seemed free */
	int last_look;
	bool waker_is_passing;
};

extern struct model model;

#define model_task(p) container_of_const(p, struct model_task, task)

#undef __init
#define __init
#undef __ro_after_init
#define __ro_after_init
#undef per_cpu_ptr
#define per_cpu_ptr(base, cpu) ((base) + (cpu))
#undef this_cpu_ptr
#define this_cpu_ptr(base) ((typeof(base))((char *)(base) + model.this_cpu * sizeof(struct at_cpu)))
#undef alloc_percpu
#define alloc_percpu(type) vzalloc(sizeof(type) * model.nr_cpus)
#define free_percpu vfree
#undef smp_processor_id
#define smp_processor_id() (model.this_cpu)
#undef nr_cpu_ids
#define nr_cpu_ids (model.nr_cpus)
#undef for_each_possible_cpu
#define for_each_possible_cpu(cpu) for ((cpu) = 0; (cpu) < nr_cpu_ids; (cpu)++)
#undef for_each_online_cpu
#define for_each_online_cpu(cpu) for_each_set_bit(cpu, model.active.bits, nr_cpu_ids)
#undef cpu_active_mask
#define cpu_active_mask ((struct cpumask *)model.active.bits)
#define cpu_active(cpu) test_bit(cpu, model.active.bits)
#define cpu_online cpu_active
#define cpu_present(...) true
#undef num_online_cpus
#define num_online_cpus() nr_cpu_ids
#define arch_scale_cpu_capacity(...) SCHED_CAPACITY_SCALE
#define vcpu_is_preempted(cpu) (model.looks++, model.last_look = (cpu), false)
#define synchronize_rcu() barrier()
#define tracepoint_synchronize_unregister() barrier()

#define local_clock() (model.now_ns)
#define jiffies ((unsigned long)(model.now_ns / TICK_NSEC))
#define at_raw_clock() ((u32)(model.now_ns / NSEC_PER_USEC))
#define at_raw_clock_khz() 1000

#define task_cpu(p) (model_task(p)->cpu)
#define task_dfl_cgroup(p) ((struct cgroup *)model_task(p))
#define cgroup_id(cgroup) (((struct model_task *)(cgroup))->cgroup_id)
#define is_percpu_thread() (model.waker_is_passing)

#define at_cpu_rq(cpu) ((const struct rq *)&model.rqs[cpu])
#define at_rq_cpu(rq) ((rq)->cpu)
#define at_rq_curr(rq) ((rq)->curr)
#define at_rq_queued(rq) ((rq)->queued)
#define at_rq_background(rq) ((rq)->background)
#define at_rq_delayed(...) 0
#define at_rq_switches(rq) ((rq)->switches)
#define at_rq_has_pending_wakeup(...) false
#define at_rq_has_domain(rq) ((rq)->has_domain)
#define at_rq_fair_util(rq) ((rq)->util)
#define at_rq_realtime_util(rq) ((rq)->realtime_util)
#define at_rq_load(rq) ((rq)->load)
#define at_cpu_interrupt_ns(cpu) (model.rqs[cpu].interrupt_ns)
#define at_cpu_does_housekeeping(cpu) test_bit(cpu, model.housekeeping.bits)
#define at_core_has_cookie(...) false
#define at_task_has_core_cookie(...) false
#define at_task_is_fair(p) (!model_task(p)->realtime)
#define at_task_share(p) (model_task(p)->background ? 0 : SCHED_CAPACITY_SCALE)

const unsigned long *at_cpu_core(int cpu);
const unsigned long *at_cpu_llc(int cpu);
const unsigned long *at_cpu_node(int cpu);
bool at_task_is_throttled_on(const struct task_struct *p, int cpu);
unsigned long at_task_util(const struct task_struct *p);
s64 at_task_run_ns(const struct task_struct *p, int cpu);
bool at_task_gives_way(const struct task_struct *p, const struct task_struct *other);

static inline struct task_struct *model_current(void)
{
	return model.rqs[model.this_cpu].curr;
}

/* A timer is a time in the model's clock, or 0. */
#define at_timer_setup(timer, callback) ((timer)->function = (callback))
#define hrtimer_start(timer, ns, ...) ((timer)->node.expires = model.now_ns + (ns))
#define hrtimer_cancel(timer) ((timer)->node.expires = 0)
#define hrtimer_is_queued(timer) ((timer)->node.expires)
#define irq_work_queue model_queue_irq_work
void model_queue_irq_work(struct irq_work *work);

enum at_tracepoint {
	AT_TRACE_NR_RUNNING,
	AT_TRACE_SOFTIRQ_RAISE
};

int at_tracepoint_attach(enum at_tracepoint which, void *probe);
#define at_tracepoint_detach(...) barrier()

#define AT_WF_EXEC 0x02
#define AT_WF_FORK 0x04
#define AT_WF_TTWU 0x08
#define AT_WF_SYNC 0x10
#define AT_WF_CURRENT_CPU 0x40

enum at_hook {
	AT_HOOK_SELECT,
	AT_HOOK_TICK,
	AT_NR_HOOKS
};

struct at_migration_arg {
	struct task_struct *task;
	int dest_cpu;
};

typedef int at_select_fn(struct task_struct *p, int prev_cpu, int wake_flags);
typedef void at_tick_fn(struct rq *rq, struct task_struct *curr, int queued);
typedef void at_find_group_fn(void), at_can_migrate_fn(void), at_active_balance_fn(void);
typedef void at_numa_move_fn(void), at_numa_swap_fn(void), at_cache_work_fn(void);

#undef static_call
#define static_call(name) model_##name
at_select_fn model_at_stock_select;
at_tick_fn model_at_stock_tick;
void model_at_migration_cpu_stop(struct at_migration_arg *arg);
void model_at_stop_one_cpu_nowait(int cpu, cpu_stop_fn_t function, void *data,
				  struct cpu_stop_work *work);

#ifdef MODEL_SUBJECT
#undef current
#define current model_current()
#endif

#endif
