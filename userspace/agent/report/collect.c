// SPDX-License-Identifier: GPL-2.0
#include "collect.h"

#include <string.h>

#include "lib/base/clock.h"
#include "lib/kernel/alias.h"
#include "lib/machine/mask.h"

static char *copy(const char *text)
{
	return text && *text ? at_must(strdup(text)) : NULL;
}

static char *list(hwloc_const_bitmap_t cpus)
{
	return cpus && !hwloc_bitmap_iszero(cpus) ? at_mask_format(cpus) : NULL;
}

static void collect_limits(struct at_workload_report *report, const struct at_limits *limits)
{
	report->allowed = list(limits->allowed);
	report->exclusive = list(limits->exclusive);
	report->quota = limits->quota;
	report->threads = limits->threads;
	if (limits->memory_node != AT_NO_NODE)
		report->memory_node = at_format("%d", limits->memory_node);
	if (limits->realtime || limits->background)
		report->class = copy(limits->realtime ? "realtime" : "background");
}

static void collect_group(struct at_workload_report *report, const struct at_membership *group,
			  const struct at_workloads *workloads)
{
	const struct at_workload_state *oldest = at_workloads_find(workloads, group->id);
	const struct at_workload_state *partner = at_workloads_find(workloads, group->partner);

	if (!oldest)
		return;
	report->group = copy(oldest->hints.group_name) ?: at_alias_or_path(oldest->cgroup.path);
	report->group_cause = copy(group->hinted ? "hint" : "wakeups");
	if (partner) {
		report->partner = copy(partner->cgroup.path);
		report->wakeups = group->wakeups;
	}
}

static void collect_workload(struct at_workload_report *report,
			     const struct at_workload_state *workload,
			     const struct at_workloads *workloads)
{
	const struct at_feedback *feedback = &workload->feedback;

	report->id = workload->cgroup.id;
	report->path = copy(workload->cgroup.path);
	report->cpus = list(workload->mask);
	report->why = at_must(strdup(workload->why));
	report->demand = workload->planned_demand;
	collect_limits(report, &workload->limits);
	if (workload->group.id)
		collect_group(report, &workload->group, workloads);
	if (feedback->withdrawn) {
		report->withdrawn = copy(at_fault_name(feedback->withdrawn));
		report->retry_at = time(NULL) + feedback->retry_at - workloads->metering.clock();
	}
}

void at_report_collect(struct at_report *report, const struct at_agent_facts *facts)
{
	const struct at_workloads *workloads = facts->workloads;

	*report = (struct at_report){
		.state = AT_AGENT_RUNNING,
		.version = copy(AT_VERSION),
		.config = copy(facts->config_path),
		.config_error = copy(facts->config_error),
		.written_at = at_clock_seconds(),
		.last_good_tick = facts->last_good_tick,
		.demand = facts->demand,
		.capacity = facts->capacity,
		.mask_changes = at_workloads_mask_changes(workloads),
		.errors = facts->errors,
	};
	for (size_t i = 0; i < workloads->count; i++)
		collect_workload(at_report_add(report), workloads->items[i], workloads);
}
