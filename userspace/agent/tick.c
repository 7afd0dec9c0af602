// SPDX-License-Identifier: GPL-2.0
#include "tick.h"

#include <errno.h>
#include <stdlib.h>

#include "agent/measure/outcome.h"
#include "agent/plan/facts.h"
#include "agent/plan/feedback.h"
#include "agent/steer/changes.h"
#include "agent/steer/fixed.h"
#include "lib/base/clock.h"

#define PERIOD_TICKS 2
#define LONG_PERIOD_TICKS 10 /* among many workloads */
/* Demand must fall this far below capacity before the warning can be given again. */
#define RELIEF 0.9

static void track(struct at_agent *agent, struct at_trouble *trouble, int ret,
		  const struct at_error *err)
{
	agent->errors += ret < 0;
	if (ret < 0)
		at_trouble_raise(trouble, "%s", err->message);
	else
		at_trouble_clear(trouble);
}

static void follow_hotplug(struct at_agent *agent)
{
	const bool settling = agent->machine.settling;
	struct at_error err;
	const int ret = at_machine_refresh(&agent->machine, &err);

	track(agent, &agent->hotplug, ret, &err);
	if (ret > 0)
		at_machine_log(&agent->machine, agent->config.reserved);
	/* The kernel rewrites cpusets a little after the CPUs change. */
	if (ret > 0 || settling)
		at_workloads_review(&agent->workloads, &agent->config);
}

static void measure(struct at_agent *agent)
{
	const unsigned int nr_cpus = hwloc_bitmap_weight(agent->machine.topology->cpus);
	const bool numa = at_machine_is_numa(&agent->machine);
	struct at_workloads *workloads = &agent->workloads;
	struct at_error err;

	agent->walked = !agent->walked || !at_workloads_are_many(workloads);
	if (agent->walked)
		track(agent, &agent->discovery,
		      at_workloads_discover(workloads, &agent->config, numa, &err), &err);
	track(agent, &agent->sampling,
	      at_workloads_sample(workloads, &agent->config, nr_cpus, &err), &err);
	at_outcomes_sample(workloads);
}

static bool period_is_over(const struct at_agent *agent)
{
	const int ticks =
		at_workloads_are_many(&agent->workloads) ? LONG_PERIOD_TICKS : PERIOD_TICKS;
	const double length = at_config_seconds(&agent->config, ticks - 0.5);

	return !agent->period.began || at_clock_seconds() - agent->period.began > length;
}

static void end_period(struct at_agent *agent, const struct at_entries *entries)
{
	const double now = at_clock_seconds();
	const double length = agent->period.began ? now - agent->period.began : 0;
	struct at_workloads *workloads = &agent->workloads;
	struct at_error err;

	if (length > 0)
		at_outcomes_measure(workloads, entries, length);
	track(agent, &agent->cpu_load,
	      at_cpu_load_measure(&agent->machine.load, workloads, length, &err), &err);
	if (agent->period.steered && !agent->options->dry_run && !agent->load.overcommitted)
		at_feedback_judge(workloads, &agent->machine, &agent->config);
	agent->period = (struct at_period){ now, at_link_is_steering(&agent->link) };
}

/* While the module does not steer it sees no talk, so groups stay as they are. */
static void follow_talk(struct at_agent *agent)
{
	struct at_wakeups wakeups;

	if (!at_link_is_steering(&agent->link))
		return;
	at_link_read_wakeups(&agent->link, &wakeups);
	at_talk_update(&agent->talk, &wakeups, &agent->workloads, &agent->config);
	free(wakeups.items);
}

static void record(struct at_agent *agent)
{
	double *use = at_calloc(agent->workloads.count, sizeof(*use));
	struct at_facts facts;
	const struct at_record_tick tick = {
		.time = agent->boot_time + at_clock_read(CLOCK_BOOTTIME),
		.facts = &facts.input,
		.use = use,
	};
	struct at_error err;

	at_facts_gather(&facts, &agent->workloads, AT_FACTS_ALL, &agent->machine, &agent->config);
	for (size_t i = 0; i < facts.input.nr_workloads; i++)
		use[i] = facts.sources[i]->use;
	track(agent, &agent->recording, at_recorder_append(&agent->recorder, &tick, &err), &err);
	at_facts_free(&facts);
	free(use);
}

static void follow_load(struct at_agent *agent, struct at_load load)
{
	agent->load = load;
	if (load.no_gain)
		at_trouble_raise(&agent->no_gain, "there will be no masks: %s",
				 at_reason_text(AT_REASON_NO_GAIN));
	else
		at_trouble_clear(&agent->no_gain);
	if (load.overcommitted && load.capacity)
		at_trouble_raise(
			&agent->capacity,
			"demand exceeds the %u CPUs there are to give, so masks fall short",
			load.capacity);
	else if (load.demand < RELIEF * load.capacity && at_trouble_clear(&agent->capacity))
		at_log(LOG_INFO, "demand fits the machine again");
}

static void plan_and_steer(struct at_agent *agent, struct at_entries *entries)
{
	struct at_workloads *workloads = &agent->workloads;
	const size_t lost = at_changes_count_lost(workloads, entries);
	struct at_error err;

	track(agent, &agent->fixing,
	      at_fixed_apply(&agent->link, &agent->config, &agent->tree, entries, &err), &err);
	follow_load(agent, at_masks_plan(workloads, &agent->talk, entries, &agent->machine,
					 &agent->config));
	if (agent->options->dry_run)
		return;
	if (lost && !at_trouble_is_raised(&agent->link.writing))
		at_log(LOG_INFO,
		       "restoring masks that lapsed, were cleared or went with the module: %zu",
		       lost);
	if (at_link_write(&agent->link, workloads, entries, agent->config.interval_ms))
		agent->errors++;
	else
		agent->last_good_tick = at_clock_read(CLOCK_REALTIME);
}

/* Among many workloads, walks and plans take turns, unless a workload is waiting for more CPUs. */
static bool plan_can_wait(const struct at_agent *agent)
{
	const struct at_workloads *workloads = &agent->workloads;

	if (!at_workloads_are_many(workloads) || !agent->walked ||
	    agent->link.lease_ms < 4 * (int64_t)agent->config.interval_ms)
		return false;
	for (size_t i = 0; i < workloads->count; i++) {
		const struct at_workload_state *workload = workloads->items[i];

		if (workload->use > 1 && workload->use > workload->planned_demand)
			return false;
	}
	return true;
}

/* The steps that need the module's table. */
static int work_on_table(struct at_agent *agent, struct at_error *err)
{
	const bool period_ends = period_is_over(agent);
	struct at_entries entries;
	const int ret = at_link_read(&agent->link, period_ends ? AT_WITH_STATS : AT_WITHOUT_STATS,
				     &entries, err);

	agent->errors += ret && at_trouble_is_raised(&agent->link.reading);
	agent->period.steered &= at_link_is_steering(&agent->link);
	if (period_ends)
		end_period(agent, &entries);
	if (!ret || agent->options->dry_run)
		plan_and_steer(agent, &entries);
	at_entries_free(&entries);
	return ret == -EPERM ? ret : 0;
}

int at_tick(struct at_agent *agent, struct at_error *err)
{
	int ret;

	if (at_options_config_stamp(agent->options) != agent->config_stamp)
		at_agent_reload(agent);
	follow_hotplug(agent);
	measure(agent);
	follow_talk(agent);
	at_tuning_follow(&agent->tuning, &agent->link, &agent->config.module);
	ret = plan_can_wait(agent) ? 0 : work_on_table(agent, err);
	if (ret)
		return ret;
	if (agent->options->record_path)
		record(agent);
	at_agent_report(agent);
	return 0;
}
