// SPDX-License-Identifier: GPL-2.0
/* Compiled once for each PROBE_name, never linked. If that works, probed.h gets AT_HAVE_name. */

#if defined(PROBE_BASELINE)

/* The youngest interfaces that the module uses without a fallback. */
#include <linux/bitmap.h>
#include <linux/ftrace.h>
#include <linux/livepatch.h>
#include <linux/sched/isolation.h>

static __maybe_unused unsigned long probe(void)
{
	return find_next_bit_wrap(cpumask_bits(housekeeping_cpumask(HK_TYPE_DOMAIN)), 1, 0);
}

static_assert(sizeof_field(struct ftrace_ops, ops_func));

#ifdef CONFIG_LIVEPATCH
/* A livepatch core without this member has other rules for which patch replaces which. */
static_assert(sizeof_field(struct klp_patch, replace));
#endif

#elif defined(PROBE_DETACH_PID_ARRAY)

#include <linux/pid.h>

static __maybe_unused void probe(struct pid **pids, struct task_struct *task)
{
	detach_pid(pids, task, PIDTYPE_PID);
}

#elif defined(PROBE_DIRECT_MULTI)

#include <linux/ftrace.h>

static __maybe_unused int probe(struct ftrace_ops *ops)
{
	return register_ftrace_direct_multi(ops, 0);
}

#elif defined(PROBE_DOMAIN_BOOT)

#include <linux/sched/isolation.h>

static_assert(HK_TYPE_DOMAIN_BOOT != HK_TYPE_DOMAIN);

#elif defined(PROBE_HRTIMER_SETUP)

#include <linux/hrtimer.h>

static __maybe_unused void probe(struct hrtimer *timer)
{
	hrtimer_setup(timer, NULL, CLOCK_MONOTONIC, HRTIMER_MODE_REL_HARD);
}

#elif defined(PROBE_KALLSYMS_MODULE_ARGUMENT)

#include <linux/kallsyms.h>

static __maybe_unused int probe(int (*visit)(void *, const char *, struct module *, unsigned long))
{
	return kallsyms_on_each_symbol(visit, NULL);
}

#elif defined(PROBE_OPS_FUNC_IP)

#include <linux/ftrace.h>

static __maybe_unused int probe(struct ftrace_ops *ops)
{
	return ops->ops_func(ops, 0, FTRACE_OPS_CMD_ENABLE_SHARE_IPMODIFY_SELF);
}

#elif defined(PROBE_RSTAT_BASE_CPU)

#include <linux/cgroup-defs.h>

static __maybe_unused size_t probe(const struct cgroup *cgroup)
{
	return sizeof(cgroup->rstat_base_cpu->bstat);
}

#elif defined(PROBE_SCHED_CACHE_GROUP)

#include <linux/sched.h>

static __maybe_unused unsigned long probe(const struct task_struct *p)
{
	return p->sched_cache_grp->next_scan + p->sched_cache_grp->cpu;
}

#endif
