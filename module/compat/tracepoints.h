/* SPDX-License-Identifier: GPL-2.0 */
/* The kernel's tracepoints that the module listens to. Not all of them are exported. */
#ifndef AT_COMPAT_TRACEPOINTS_H
#define AT_COMPAT_TRACEPOINTS_H

#include <linux/tracepoint.h>

enum at_tracepoint {
	AT_TRACE_CGROUP_RMDIR,
	AT_TRACE_NR_RUNNING,
	AT_TRACE_SOFTIRQ_RAISE,
	AT_NR_TRACEPOINTS
};

int at_tracepoints_init(void);
int at_tracepoint_attach(enum at_tracepoint which, void *probe);

/* Returns once no CPU runs @probe any more. */
void at_tracepoint_detach(enum at_tracepoint which, void *probe);

#endif
