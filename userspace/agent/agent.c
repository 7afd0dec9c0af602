// SPDX-License-Identifier: GPL-2.0
#include "agent.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/resource.h>
#include <time.h>
#include <unistd.h>

#include "agent/steer/changes.h"
#include "lib/kernel/cgfile.h"
#include "lib/kernel/metrics.h"
#include "lib/machine/mask.h"

#define METRICS_SECONDS 5
/* For the walk of the tree, the event loop, sockets and hwloc. */
#define RESERVED_FDS 64
/* Demand must fall this far below capacity before the warning can be given again. */
#define RELIEF 0.9

static double seconds(clockid_t clock)
{
	struct timespec now;

	clock_gettime(clock, &now);
	return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}

static double waking_seconds(void)
{
	return seconds(CLOCK_MONOTONIC);
}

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
							  .clock = waking_seconds,
							  .spare_fds = claim_fds() };
	return agent->options->dry_run ? 0 : take_lock(agent, err);
}

static int save_metrics(struct at_agent *agent, const char *path, struct at_error *err)
{
	struct at_status status;
	int ret;

	if (!path)
		return 0;
	ret = at_status_read(&status, agent->link.client, &agent->tree, err);
	if (!ret || ret == -ENODEV)
		ret = at_metrics_save(path, &status, err);
	at_status_free(&status);
	agent->metrics_due = waking_seconds() + METRICS_SECONDS;
	return ret;
}

static void log_settings(const struct at_agent *agent, const char *occasion)
{
	const struct at_config *config = &agent->config;

	at_log(LOG_INFO, "%s %s: algorithm %s, demand is p%g of %u samples %u ms apart", occasion,
	       at_options_config_path(agent->options) ?: "the defaults",
	       at_algorithm_name(config->algorithm), config->percentile, config->window_samples,
	       config->interval_ms);
}

static void log_machine(const struct at_agent *agent)
{
	const struct at_topology *topology = agent->machine.topology;
	hwloc_bitmap_t usable = at_machine_usable(&agent->machine, agent->config.reserved);
	char *cpus = at_mask_format(usable);

	if (*cpus)
		at_log(LOG_INFO, "online CPUs: %d, cores: %u, LLCs: %u; masks are drawn from %s",
		       hwloc_bitmap_weight(topology->cpus), topology->nr_cores, topology->nr_llcs,
		       cpus);
	else
		at_log(LOG_WARNING, "every CPU is reserved or isolated, so there will be no masks");
	free(cpus);
	hwloc_bitmap_free(usable);
}

int at_agent_open(struct at_agent *agent, const struct at_options *options, struct at_error *err)
{
	*agent = (struct at_agent){
		.options = options,
		.lock_fd = -1,
		.link.read_only = options->dry_run,
		.recorder.fd = -1,
		.boot_time = seconds(CLOCK_REALTIME) - seconds(CLOCK_BOOTTIME),
	};
	if (at_options_load_config(options, &agent->config, err) || open_tree(agent, err) ||
	    at_machine_refresh(&agent->machine, err) < 0 ||
	    at_client_open(&agent->link.client, err) ||
	    save_metrics(agent, agent->config.metrics_file, err) ||
	    (options->record_path && at_recorder_open(&agent->recorder, options->record_path, err)))
		return -1;

	log_settings(agent, "version " AT_VERSION ", with");
	log_machine(agent);
	if (options->dry_run)
		at_log(LOG_INFO, "dry run: no mask below is really set");
	return 0;
}

void at_agent_close(struct at_agent *agent)
{
	at_recorder_close(&agent->recorder);
	if (agent->link.client)
		at_client_close(agent->link.client);
	at_workloads_free(&agent->workloads);
	at_machine_free(&agent->machine);
	if (agent->lock_fd >= 0)
		close(agent->lock_fd);
	at_cgroup_close(&agent->tree);
	at_config_free(&agent->config);
}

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
		log_machine(agent);
	/* The kernel rewrites cpusets a little after the CPUs change. */
	if (ret > 0 || settling)
		at_workloads_review(&agent->workloads, &agent->config);
}

static void measure(struct at_agent *agent)
{
	const unsigned int nr_cpus = hwloc_bitmap_weight(agent->machine.topology->cpus);
	const bool numa = at_machine_is_numa(&agent->machine);
	const double time = agent->boot_time + seconds(CLOCK_BOOTTIME);
	struct at_workloads *workloads = &agent->workloads;
	struct at_error err;

	agent->walked = !agent->walked || !at_workloads_are_many(workloads);
	if (agent->walked)
		track(agent, &agent->discovery,
		      at_workloads_discover(workloads, &agent->config, numa, &err), &err);
	track(agent, &agent->sampling,
	      at_workloads_sample(workloads, &agent->config, nr_cpus, &err), &err);
	if (agent->recorder.fd >= 0)
		track(agent, &agent->recording,
		      at_recorder_write(&agent->recorder, workloads, time, &err), &err);
}

static void follow_load(struct at_agent *agent, struct at_load load)
{
	agent->load = load;
	if (load.overcommitted && load.capacity)
		at_trouble_raise(
			&agent->capacity,
			"demand exceeds the %u CPUs there are to give, so masks fall short",
			load.capacity);
	else if (load.demand < RELIEF * load.capacity && at_trouble_clear(&agent->capacity))
		at_log(LOG_INFO, "demand fits the machine again");
}

static void steer(struct at_agent *agent, const struct at_entries *entries)
{
	struct at_workloads *workloads = &agent->workloads;
	const size_t lost = at_changes_count_lost(workloads, entries);

	follow_load(agent, at_masks_plan(workloads, entries, &agent->machine, &agent->config));
	if (agent->options->dry_run)
		return;
	if (lost && !at_trouble_is_raised(&agent->link.writing))
		at_log(LOG_INFO,
		       "restoring masks that lapsed, were cleared or went with the module: %zu",
		       lost);
	if (at_link_write(&agent->link, workloads, entries, agent->config.interval_ms))
		agent->errors++;
	else
		agent->last_good_tick = seconds(CLOCK_REALTIME);
}

int at_agent_tick(struct at_agent *agent, struct at_error *err)
{
	struct at_entries entries;
	int ret;

	follow_hotplug(agent);
	measure(agent);
	ret = at_link_read(&agent->link, &entries, err);
	agent->errors += ret && at_trouble_is_raised(&agent->link.reading);
	if (!ret || agent->options->dry_run)
		steer(agent, &entries);
	at_entries_free(&entries);
	if (ret == -EPERM)
		return ret;

	if (waking_seconds() >= agent->metrics_due)
		track(agent, &agent->metrics, save_metrics(agent, agent->config.metrics_file, err),
		      err);
	return 0;
}

static int load_again(struct at_agent *agent, struct at_config *config, struct at_error *err)
{
	int ret;

	if (!strcmp(agent->options->config_path ?: "", "-"))
		return at_fail(err, ESPIPE, "standard input cannot be read again");
	ret = at_options_load_config(agent->options, config, err);
	if (ret)
		return ret;
	ret = save_metrics(agent, config->metrics_file, err);
	if (ret)
		at_config_free(config);
	return ret;
}

void at_agent_reload(struct at_agent *agent)
{
	struct at_config config;
	struct at_error err;

	if (load_again(agent, &config, &err)) {
		at_log(LOG_ERR, "%s; keeping the old settings", err.message);
		return;
	}
	at_config_free(&agent->config);
	agent->config = config;
	at_workloads_review(&agent->workloads, &agent->config);
	log_settings(agent, "reloaded");
	log_machine(agent);
}

char *at_agent_status(const struct at_agent *agent)
{
	const char *state = agent->link.loaded ? agent->link.state.name : "waiting for the module";

	return at_format("%s; workloads: %zu", agent->options->dry_run ? "dry run" : state,
			 agent->workloads.count);
}
