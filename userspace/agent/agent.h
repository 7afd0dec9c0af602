/* SPDX-License-Identifier: GPL-2.0 */
/* The agent: what it holds from start to stop. */
#ifndef AT_AGENT_H
#define AT_AGENT_H

#include "agent/config/options.h"
#include "agent/measure/machine.h"
#include "agent/plan/masks.h"
#include "agent/report/recorder.h"
#include "agent/report/reporter.h"
#include "agent/steer/tuning.h"

/* A few ticks, over which load, residency and pressure are measured. */
struct at_period {
	double began; /* 0 before the first */
	bool steered; /* all along */
};

struct at_agent {
	const struct at_options *options;
	struct at_config config;
	uint64_t config_stamp;
	struct at_error config_error; /* why the last reload was refused, or "" */
	struct at_cgroup_tree tree;
	int lock_fd;
	struct at_machine machine;
	struct at_workloads workloads;
	struct at_talk talk;
	struct at_period period;
	struct at_link link;
	struct at_tuning tuning;
	struct at_reporter reporter;
	struct at_recorder recorder;
	double boot_time; /* Unix time; traces count from it, so that setting the clock does no harm */
	struct at_load load; /* at the last plan */
	double last_good_tick; /* Unix time at which the table last matched the plan; 0 if never */
	unsigned long errors; /* steps of a tick that have failed */
	bool walked; /* the tree, at the last tick */
	struct at_trouble hotplug, discovery, sampling, cpu_load, fixing, recording, capacity,
		no_gain;
};

/* Close @agent whether or not this succeeds. It must not move. */
int at_agent_open(struct at_agent *agent, const struct at_options *options, struct at_error *err);

/* Leaves the masks in force, for the next agent to adopt or else to lapse. */
void at_agent_close(struct at_agent *agent);

/* Reads the configuration again, or logs why the old one stays. */
void at_agent_reload(struct at_agent *agent);

/* Publishes what it knows, as far as that is due. */
void at_agent_report(struct at_agent *agent);

/* One line for `systemctl status`, which the caller frees. */
char *at_agent_status(const struct at_agent *agent);

#endif
