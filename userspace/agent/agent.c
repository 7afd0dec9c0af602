// SPDX-License-Identifier: GPL-2.0
#include "agent.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/resource.h>
#include <unistd.h>

#include "agent/report/check.h"
#include "lib/base/clock.h"
#include "lib/kernel/cgfile.h"

/* For the walk of the tree, the event loop, sockets and hwloc. */
#define RESERVED_FDS 64

static unsigned long claim_fds(void)
{
	struct rlimit limit;

	if (getrlimit(RLIMIT_NOFILE, &limit))
		return 0;
	if (!setrlimit(RLIMIT_NOFILE, &(struct rlimit){ limit.rlim_max, limit.rlim_max }))
		limit.rlim_cur = limit.rlim_max;
	return limit.rlim_cur > RESERVED_FDS ? limit.rlim_cur - RESERVED_FDS : 0;
}

/* The tree's root is the one file that agents share whichever container they run in. */
static int take_lock(struct at_agent *agent, struct at_error *err)
{
	const char *root = agent->tree.mount;

	agent->lock_fd = open(root, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
	if (agent->lock_fd >= 0 && !flock(agent->lock_fd, LOCK_EX | LOCK_NB))
		return 0;
	if (errno != EWOULDBLOCK)
		return at_fail(err, errno, "cannot lock %s: %s", root, strerror(errno));
	return at_fail(
		err, EBUSY,
		"another agent is already running ('lslocks' shows who has locked %s); stop it, or use --dry-run",
		root);
}

static int open_tree(struct at_agent *agent, struct at_error *err)
{
	const char *root = agent->tree.mount;
	const int ret = at_cgroup_open(&agent->tree, agent->options->cgroup_root, err);

	if (ret)
		return ret;
	if (!at_cgfile_exists(root, "", "cgroup.controllers"))
		return at_fail(
			err, ENOTDIR,
			"%s is not a cgroup v2 tree; 'findmnt -t cgroup2' shows where that is",
			root);
	if (at_cgfile_exists(root, "", "cgroup.type"))
		at_log(LOG_WARNING,
		       "%s is only part of the cgroup tree; in a container, mount the host's and name it with --cgroup-root",
		       root);
	agent->workloads.metering = (struct at_metering){ .tree = &agent->tree,
							  .clock = at_clock_seconds,
							  .proc = "/proc",
							  .read_thread = at_thread_read,
							  .spare_fds = claim_fds() };
	return agent->options->dry_run ? 0 : take_lock(agent, err);
}

static void log_settings(const struct at_agent *agent, const char *occasion)
{
	const struct at_config *config = &agent->config;

	at_log(LOG_INFO, "%s %s: algorithm %s, demand is p%g of %u samples %u ms apart", occasion,
	       at_options_config_path(agent->options) ?: "the defaults",
	       at_algorithm_name(config->algorithm), config->percentile, config->window_samples,
	       config->interval_ms);
}

int at_agent_open(struct at_agent *agent, const struct at_options *options, struct at_error *err)
{
	*agent = (struct at_agent){
		.options = options,
		.lock_fd = -1,
		.link.read_only = options->dry_run,
		.recorder = { .fd = -1, .keep_days = options->record_days },
		.config_stamp = at_options_config_stamp(options),
		.boot_time = at_clock_read(CLOCK_REALTIME) - at_clock_read(CLOCK_BOOTTIME),
	};
	if (at_options_load_config(options, &agent->config, err) || open_tree(agent, err) ||
	    at_machine_refresh(&agent->machine, err) < 0 ||
	    at_client_open(&agent->link.client, err) ||
	    (options->record_path && at_recorder_open(&agent->recorder, options->record_path, err)))
		return -1;

	at_check_log_unmatched(&agent->config, &agent->tree);
	at_agent_report(agent);
	log_settings(agent, "version " AT_VERSION ", with");
	at_machine_log(&agent->machine, agent->config.reserved);
	if (options->dry_run)
		at_log(LOG_INFO, "dry run: no mask below is really set");
	return 0;
}

void at_agent_close(struct at_agent *agent)
{
	at_reporter_close(&agent->reporter, agent->link.client, &agent->tree);
	at_recorder_close(&agent->recorder);
	if (agent->link.client)
		at_client_close(agent->link.client);
	at_talk_free(&agent->talk);
	at_workloads_free(&agent->workloads);
	at_machine_free(&agent->machine);
	if (agent->lock_fd >= 0)
		close(agent->lock_fd);
	at_cgroup_close(&agent->tree);
	at_config_free(&agent->config);
}

static int load_again(struct at_agent *agent, struct at_config *config, struct at_error *err)
{
	if (!strcmp(agent->options->config_path ?: "", "-"))
		return at_fail(err, ESPIPE, "standard input cannot be read again");
	return at_options_load_config(agent->options, config, err);
}

void at_agent_reload(struct at_agent *agent)
{
	struct at_config config;
	struct at_error err;

	agent->config_stamp = at_options_config_stamp(agent->options);
	at_reporter_refresh(&agent->reporter);
	if (load_again(agent, &config, &err)) {
		agent->config_error = err;
		at_log(LOG_ERR, "%s; keeping the old settings", err.message);
		return;
	}
	at_config_free(&agent->config);
	agent->config = config;
	agent->config_error.message[0] = '\0';
	at_check_log_unmatched(&agent->config, &agent->tree);
	at_workloads_review(&agent->workloads, &agent->config);
	log_settings(agent, "reloaded");
	at_machine_log(&agent->machine, agent->config.reserved);
}

void at_agent_report(struct at_agent *agent)
{
	const struct at_agent_facts facts = {
		.config = &agent->config,
		.config_path = at_options_main_file(agent->options),
		.config_error = agent->config_error.message,
		.workloads = &agent->workloads,
		.demand = agent->load.demand,
		.capacity = agent->load.capacity,
		.last_good_tick = agent->last_good_tick,
		.errors = agent->errors,
		.dry_run = agent->options->dry_run,
	};

	at_reporter_tick(&agent->reporter, &facts, agent->link.client, &agent->tree);
}

char *at_agent_status(const struct at_agent *agent)
{
	const char *state = agent->link.loaded ? agent->link.state.name : "waiting for the module";

	return at_format("%s; workloads: %zu", agent->options->dry_run ? "dry run" : state,
			 agent->workloads.count);
}
