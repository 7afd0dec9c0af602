// SPDX-License-Identifier: GPL-2.0
/*
 * Usage: window CGROUP start | measure WARM-UP-MS MS | search WARM-UP-MS MS LIMIT-US
 *
 * Waits until the programs in the children of CGROUP have started up, and cues them. A child's name
 * up to its first dot is the service that it is part of.
 *
 * start	sets them going, for the agent to watch
 * measure	prints the figures of one window as JSON, and leaves the module's masks in ./masks
 * search	does so for the highest pace at which each service's p99 is within the limit
 */
#include <err.h>
#include <sched.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "bench/clock.h"
#include "bench/machine/model.h"
#include "board.h"
#include "lib/base/file.h"
#include "lib/base/json.h"
#include "lib/kernel/cgfile.h"
#include "lib/kernel/client.h"
#include "lib/kernel/sysfs.h"
#include "lib/machine/mask.h"

#define READY_WITHIN_NS (60 * NS_PER_S)
/* Halving this range so often finds the pace to within 2.2%. */
#define LEAST_PACE 0.6
#define MOST_PACE 2.4
#define SEARCH_WINDOWS 6

struct workload {
	const char *path, *name;
	char *service;
	uint64_t id;
	int64_t usage_usec; /* within the last window */
};

struct window {
	int64_t warm_up_ns, length_ns;
	struct at_entries before, after;
};

static struct board *board;
static struct workload *workloads; /* those of a service are neighbours */
static size_t nr_workloads;

static void find_workloads(const char *cgroup)
{
	static glob_t found;

	found = at_file_glob("%s/*/", cgroup);
	nr_workloads = found.gl_pathc;
	workloads = at_calloc(nr_workloads, sizeof(*workloads));
	for (size_t i = 0; i < nr_workloads; i++) {
		char *path = found.gl_pathv[i];
		const char *name = path + strlen(cgroup) + 1;
		struct stat status;

		path[strlen(path) - 1] = '\0';
		if (stat(path, &status))
			err(AT_EXIT_FAILED, "%s", path);
		workloads[i] =
			(struct workload){ path, name, at_must(strndup(name, strcspn(name, "."))),
					   status.st_ino, 0 };
	}
}

static bool is_ready(const char *service)
{
	for (unsigned int i = 0; i < board->nr_tallies; i++)
		if (board->tallies[i].ready && !strcmp(board->tallies[i].service, service))
			return true;
	return false;
}

static void await_programs(void)
{
	const int64_t deadline = clock_ns(CLOCK_MONOTONIC) + READY_WITHIN_NS;

	for (size_t i = 0; i < nr_workloads; i++) {
		while (!is_ready(workloads[i].service)) {
			if (!at_cgfile_populated(workloads[i].path, "") ||
			    clock_ns(CLOCK_MONOTONIC) > deadline)
				errx(AT_EXIT_FAILED, "%s does not start", workloads[i].name);
			usleep(1000);
		}
	}
}

/* Without a @window, nothing is counted. */
static void give_cue(double pace, const struct window *window)
{
	const int64_t now = clock_ns(CLOCK_MONOTONIC);

	board->cue.pace = pace;
	if (window) {
		board->cue.opens = now + window->warm_up_ns;
		board->cue.closes = board->cue.opens + window->length_ns;
	}
	board->cue.began = now;
}

static void read_entries(struct at_entries *entries)
{
	struct at_client *client;
	struct at_error error;

	at_entries_free(entries);
	if (access(AT_SYSFS_DIR, F_OK))
		return;
	if (at_client_open(&client, &error) ||
	    at_client_dump(client, AT_WITH_STATS, entries, &error))
		errx(AT_EXIT_FAILED, "%s", error.message);
	at_client_close(client);
}

/*
 * Adds each workload's CPU time so far, times @sign. A running task's is booked only at a tick, or
 * when it is preempted, so this visits every CPU first.
 */
static void read_usage(int sign)
{
	cpu_set_t all, one;

	if (sched_getaffinity(0, sizeof(all), &all))
		err(AT_EXIT_FAILED, "cannot list the CPUs");
	for (int cpu = 0; cpu < CPU_SETSIZE; cpu++) {
		if (!CPU_ISSET(cpu, &all))
			continue;
		CPU_ZERO(&one);
		CPU_SET(cpu, &one);
		sched_setaffinity(0, sizeof(one), &one);
	}
	sched_setaffinity(0, sizeof(all), &all);
	for (size_t i = 0; i < nr_workloads; i++)
		workloads[i].usage_usec += sign * (int64_t)at_cgfile_usage(workloads[i].path, "");
}

static void run_window(struct window *window, double pace)
{
	for (unsigned int i = 0; i < board->nr_tallies; i++) {
		board->tallies[i].requests = 0;
		board->tallies[i].latencies = (struct histogram){};
	}
	for (size_t i = 0; i < nr_workloads; i++)
		workloads[i].usage_usec = 0;
	give_cue(pace, window);
	sleep_until(board->cue.opens);
	read_usage(-1);
	read_entries(&window->before);
	model_command(MODEL_BEGIN);
	sleep_until(board->cue.closes);
	read_usage(1);
	read_entries(&window->after);
}

static void put_number(struct json_object *object, const char *key, double value)
{
	json_object_object_add(object, key, at_json_number(round(value * 1e3) / 1e3));
}

static struct json_object *describe_workload(const struct workload *workload,
					     const struct window *window)
{
	const struct at_entry *before = at_entries_find(&window->before, workload->id);
	const struct at_entry *after = at_entries_find(&window->after, workload->id);
	struct json_object *object = json_object_new_object();
	char *mask;

	json_object_object_add(object, "name", at_json_text(workload->name));
	put_number(object, "cpus", workload->usage_usec * 1e3 / window->length_ns);
	if (!before || !after)
		return object;
	mask = at_mask_format(after->cpus);
	json_object_object_add(object, "mask", at_json_text(mask));
	put_number(
		object, "residency",
		at_residency(after->stats[AT_STAT_INSIDE_NS] - before->stats[AT_STAT_INSIDE_NS],
			     after->stats[AT_STAT_OUTSIDE_NS] - before->stats[AT_STAT_OUTSIDE_NS]));
	free(mask);
	return object;
}

/* Of all the tallies of @service, or of every service if that is NULL. */
static struct tally add_up(const char *service)
{
	struct tally sum = {};

	for (unsigned int i = 0; i < board->nr_tallies; i++) {
		const struct tally *tally = &board->tallies[i];

		if (service && strcmp(tally->service, service))
			continue;
		sum.offered_per_s += tally->offered_per_s;
		sum.requests += tally->requests;
		histogram_merge(&sum.latencies, &tally->latencies);
	}
	return sum;
}

/* The service whose first workload is at *@next, which moves on to the next service's. */
static struct json_object *describe_service(size_t *next, const struct window *window,
					    double *worst_p99_us)
{
	struct json_object *object = json_object_new_object(), *parts = json_object_new_array();
	const char *name = workloads[*next].service;
	const struct tally sum = add_up(name);
	const double p99_us = histogram_percentile(&sum.latencies, 99) / 1e3;
	double usage_usec = 0;

	for (; *next < nr_workloads && !strcmp(workloads[*next].service, name); ++*next) {
		usage_usec += workloads[*next].usage_usec;
		json_object_array_add(parts, describe_workload(&workloads[*next], window));
	}
	json_object_object_add(object, "name", at_json_text(name));
	put_number(object, "requests_per_s", sum.requests * NS_PER_S / window->length_ns);
	put_number(object, "cpu_us", usage_usec / sum.requests);
	put_number(object, "p50_us", histogram_percentile(&sum.latencies, 50) / 1e3);
	put_number(object, "p99_us", p99_us);
	json_object_object_add(object, "workloads", parts);
	*worst_p99_us = isnan(p99_us) ? INFINITY : fmax(*worst_p99_us, p99_us);
	return object;
}

static struct json_object *measure(struct window *window, double pace, double *worst_p99_us)
{
	struct json_object *object = json_object_new_object(), *services = json_object_new_array();

	run_window(window, pace);
	*worst_p99_us = 0;
	for (size_t next = 0; next < nr_workloads;)
		json_object_array_add(services, describe_service(&next, window, worst_p99_us));
	json_object_object_add(object, "services", services);
	return object;
}

/* If no pace passes, the capacity is 0 and the other figures are those of the lowest. */
static struct json_object *search(struct window *window, double limit_us)
{
	double low = LEAST_PACE, high = MOST_PACE, passed = 0, worst_p99_us;
	struct json_object *kept = NULL;

	for (int i = 0; i < SEARCH_WINDOWS; i++) {
		const double pace = sqrt(low * high);
		struct json_object *figures = measure(window, pace, &worst_p99_us);

		if (worst_p99_us <= limit_us)
			low = passed = pace;
		else
			high = pace;
		if (passed == pace || !passed) {
			json_object_put(kept);
			kept = figures;
		} else {
			json_object_put(figures);
		}
	}
	put_number(kept, "capacity_per_s", passed * add_up(NULL).offered_per_s);
	put_number(kept, "limit_us", limit_us);
	return kept;
}

static void save_masks(const struct at_entries *entries)
{
	FILE *file = fopen("masks", "we");

	for (size_t i = 0; file && i < nr_workloads; i++) {
		const struct at_entry *entry = at_entries_find(entries, workloads[i].id);
		char *mask = entry ? at_mask_format(entry->cpus) : NULL;

		if (mask)
			fprintf(file, "%s %s\n", workloads[i].name, mask);
		free(mask);
	}
	if (!file || fclose(file))
		err(AT_EXIT_FAILED, "masks");
}

static bool is_command(int argc, char **argv, const char *name, int nr_arguments)
{
	return argc == 3 + nr_arguments && !strcmp(argv[2], name);
}

int main(int argc, char **argv)
{
	const bool starts = is_command(argc, argv, "start", 0);
	const bool searches = is_command(argc, argv, "search", 3);
	const struct sched_param lowest = { .sched_priority = 1 };
	static struct window window;
	struct json_object *figures;
	double worst_p99_us;

	if (!starts && !searches && !is_command(argc, argv, "measure", 2))
		errx(AT_EXIT_USAGE,
		     "usage: window CGROUP start | measure WARM-UP-MS MS | search WARM-UP-MS MS LIMIT-US");
	/* So that it reads the CPU times promptly on a full machine. */
	if (sched_setscheduler(0, SCHED_FIFO, &lowest))
		err(AT_EXIT_FAILED, "SCHED_FIFO");
	board = board_open();
	find_workloads(argv[1]);
	await_programs();
	if (starts) {
		give_cue(1, NULL);
		return AT_EXIT_DONE;
	}

	window.warm_up_ns = strtol(argv[3], NULL, 10) * NS_PER_MS;
	window.length_ns = strtol(argv[4], NULL, 10) * NS_PER_MS;
	figures = searches ? search(&window, strtod(argv[5], NULL)) :
			     measure(&window, 1, &worst_p99_us);
	model_command(MODEL_END);
	at_json_print_line(stdout, figures);
	save_masks(&window.after);
	return AT_EXIT_DONE;
}
