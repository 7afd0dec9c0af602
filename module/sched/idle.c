// SPDX-License-Identifier: GPL-2.0
#include "idle.h"

#include "compat/tracepoints.h"
#include "freemap.h"
#include "pullback.h"
#include "runqueue.h"
#include "suitors.h"

static void on_queue_change(void *data, struct rq *rq, int change)
{
	const int cpu = at_read_uint(rq, AT_RQ_CPU);

	if (change > 0) {
		at_pullback_arrival(cpu);
	} else if (at_rq_is_free(rq)) {
		at_freemap_add(cpu);
		at_suitors_offer(cpu);
	}
}

int __init at_idle_init(void)
{
	const int err = at_tracepoint_attach(AT_TRACE_NR_RUNNING, on_queue_change);
	int cpu;

	if (err)
		return err;
	/* From here on, no CPU becomes free unseen. */
	tracepoint_synchronize_unregister();
	for_each_online_cpu(cpu) {
		preempt_disable();
		at_freemap_add(cpu);
		preempt_enable();
	}
	return 0;
}

void at_idle_exit(void)
{
	at_tracepoint_detach(AT_TRACE_NR_RUNNING, on_queue_change);
}
