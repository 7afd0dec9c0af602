/* SPDX-License-Identifier: GPL-2.0 */
/* Why a task is placed or moved, and the tracepoint that tells. */
#ifndef AT_REASONS
#define AT_REASONS

enum at_reason {
	/* The stock scheduler decides. */
	AT_NO_PREFERENCE,
	AT_NO_FREE_CPU,
	AT_YIELD,
	/* Steps of the ranking in select.c. */
	AT_HANDOVER,
	AT_PREVIOUS_CPU,
	AT_HOME,
	AT_SOON_FREE,
	AT_SPILL,
	AT_RECLAIM,
	AT_WAIT,
	/* Causes of a move; see move.c. */
	AT_PULL_BACK,
	AT_IDLE_PULL,
	AT_EVICTION,
	AT_PUSH,
	AT_WAIT_END,
};

static inline const char *at_reason_name(enum at_reason reason)
{
	static const char *const names[] = {
		[AT_NO_PREFERENCE] = "no-preference",
		[AT_NO_FREE_CPU] = "no-free-cpu",
		[AT_YIELD] = "yield",
		[AT_HANDOVER] = "handover",
		[AT_PREVIOUS_CPU] = "previous-cpu",
		[AT_HOME] = "home",
		[AT_SOON_FREE] = "soon-free",
		[AT_SPILL] = "spill",
		[AT_RECLAIM] = "reclaim",
		[AT_WAIT] = "wait",
		[AT_PULL_BACK] = "pull-back",
		[AT_IDLE_PULL] = "idle-pull",
		[AT_EVICTION] = "eviction",
		[AT_PUSH] = "push",
		[AT_WAIT_END] = "wait-end",
	};

	return names[reason];
}

#endif

#undef TRACE_SYSTEM
#define TRACE_SYSTEM affinity_tailor

#if !defined(AT_TRACE_H) || defined(TRACE_HEADER_MULTI_READ)
#define AT_TRACE_H

#include <linux/sched.h>
#include <linux/tracepoint.h>

/* @to is -1 for a move that the stopper gave up. */
/* clang-format off */
TRACE_EVENT(at_place,
	    TP_PROTO(const struct task_struct *p, int from, int to, enum at_reason reason),
	    TP_ARGS(p, from, to, reason),
	    TP_STRUCT__entry(__field(pid_t, pid)
			     __field(int, from)
			     __field(int, to)
			     __array(char, reason, 16)),
	    TP_fast_assign(__entry->pid = p->pid;
			   __entry->from = from;
			   __entry->to = to;
			   strscpy_pad(__entry->reason, at_reason_name(reason), 16);),
	    TP_printk("pid=%d from=%d to=%d reason=%s", __entry->pid, __entry->from, __entry->to,
		      __entry->reason));
/* clang-format on */

#endif

#undef TRACE_INCLUDE_PATH
#define TRACE_INCLUDE_PATH sched
#undef TRACE_INCLUDE_FILE
#define TRACE_INCLUDE_FILE trace
#include <trace/define_trace.h>
