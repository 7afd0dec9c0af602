// SPDX-License-Identifier: GPL-2.0
#include "tracepoints.h"

#include <linux/string.h>

static const char *const names[AT_NR_TRACEPOINTS] __initconst = {
	[AT_TRACE_CGROUP_RMDIR] = "cgroup_rmdir",
	[AT_TRACE_NR_RUNNING] = "sched_update_nr_running_tp",
	[AT_TRACE_SOFTIRQ_RAISE] = "softirq_raise",
};

static struct tracepoint *tracepoints[AT_NR_TRACEPOINTS] __ro_after_init;

static void __init match(struct tracepoint *tracepoint, void *data)
{
	const int which = match_string(names, AT_NR_TRACEPOINTS, tracepoint->name);

	if (which >= 0)
		tracepoints[which] = tracepoint;
}

int __init at_tracepoints_init(void)
{
	enum at_tracepoint which;

	for_each_kernel_tracepoint(match, NULL);
	for (which = 0; which < AT_NR_TRACEPOINTS; which++) {
		if (!tracepoints[which]) {
			pr_err("this kernel has no %s tracepoint\n", names[which]);
			return -EOPNOTSUPP;
		}
	}
	return 0;
}

int at_tracepoint_attach(enum at_tracepoint which, void *probe)
{
	return tracepoint_probe_register(tracepoints[which], probe, NULL);
}

void at_tracepoint_detach(enum at_tracepoint which, void *probe)
{
	tracepoint_probe_unregister(tracepoints[which], probe, NULL);
	tracepoint_synchronize_unregister();
}
