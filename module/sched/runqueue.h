/* SPDX-License-Identifier: GPL-2.0 */
/* Unlocked readings of a runqueue. Callers have preemption off. */
#ifndef AT_RUNQUEUE_H
#define AT_RUNQUEUE_H

#include "compat/layout.h"

/* Tasks of all classes, with those that sleep but are not dequeued yet. */
static inline unsigned int at_rq_queued(const struct rq *rq)
{
	return at_read_uint(rq, AT_RQ_NR_RUNNING);
}

static inline unsigned int at_rq_background(const struct rq *rq)
{
	return at_read_uint(at_member(rq, AT_RQ_CFS), AT_CFS_IDLE_QUEUED);
}

/* Is it empty, but for work that gives way at once? */
static inline bool at_rq_is_free(const struct rq *rq)
{
	const unsigned int tasks = at_rq_queued(rq);

	return !tasks || tasks <= at_rq_background(rq);
}

static inline const struct cpumask *at_llc_span(int cpu)
{
	struct sched_domain *llc = rcu_dereference_sched(*per_cpu_ptr(at_kernel.sd_llc, cpu));

	return llc ? sched_domain_span(llc) : cpumask_of(cpu);
}

#endif
