// SPDX-License-Identifier: GPL-2.0
/*
 * Usage: record TRACE-INSTANCE CGROUP WARM-UP-MS WINDOW-MS WORKLOAD...
 * Thaws the workloads under CGROUP, lets them warm up, traces one window and freezes them again. It
 * leaves the trace, the window and the module's masks in the working directory; see analyse.c.
 * A shell could not do this in a busy emulated guest, where each command takes tenths of a second.
 */
#include <err.h>
#include <fcntl.h>
#include <glob.h>
#include <inttypes.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "clock.h"
#include "lib/base/file.h"
#include "lib/kernel/client.h"
#include "lib/kernel/events.h"
#include "lib/kernel/sysfs.h"
#include "lib/machine/mask.h"
#include "model.h"

/* Before the window, so that the modelled caches are full and the state of every task is known. */
#define LEAD_IN_NS (150 * NS_PER_MS)

struct workload {
	const char *name;
	uint64_t id;
	bool has_mask;
};

struct watch {
	struct at_events *events;
	struct workload *workloads;
	size_t count;
	FILE *log;
};

static FILE *open_or_die(const char *path, const char *mode)
{
	FILE *file = fopen(path, mode);

	if (!file)
		err(AT_EXIT_FAILED, "%s", path);
	return file;
}

static void close_or_die(FILE *file)
{
	if (ferror(file) || fclose(file))
		err(AT_EXIT_FAILED, "cannot save the recording");
}

static void set(const char *directory, const char *file, const char *value)
{
	char path[PATH_MAX];
	int ret;

	snprintf(path, sizeof(path), "%s/%s", directory, file);
	ret = at_file_write(path, value);
	if (ret)
		errx(AT_EXIT_FAILED, "%s: %s", path, strerror(-ret));
}

/* @cpus is NULL for an entry that was removed. */
static void log_mask(const struct watch *watch, uint64_t id, hwloc_const_bitmap_t cpus)
{
	char *list = cpus ? at_mask_format(cpus) : at_must(strdup("none"));

	for (size_t i = 0; i < watch->count; i++) {
		struct workload *workload = &watch->workloads[i];

		if (workload->id != id)
			continue;
		workload->has_mask = true;
		fprintf(watch->log, "%" PRId64 " %s %s\n", clock_ns(CLOCK_MONOTONIC),
			workload->name, list);
	}
	free(list);
}

static void on_notice(const struct at_notice *notice, void *data)
{
	if (notice->kind != AT_NOTICE_ENTRY)
		errx(AT_EXIT_FAILED, "the module has gone, or changes of masks were lost");
	log_mask(data, notice->entry.id, notice->event == AT_EVENT_SET ? notice->entry.cpus : NULL);
}

static void log_table(const struct watch *watch)
{
	struct at_entries entries;
	struct at_client *client;
	struct at_error error;

	if (at_client_open(&client, &error) ||
	    at_client_dump(client, AT_WITHOUT_STATS, &entries, &error))
		errx(AT_EXIT_FAILED, "%s", error.message);
	for (size_t i = 0; i < entries.count; i++)
		log_mask(watch, entries.items[i].id, entries.items[i].cpus);
	at_entries_free(&entries);
	at_client_close(client);
}

/* Polling the table instead would take a sixth of an emulated CPU from the arms with the module. */
static void watch_until(struct watch *watch, int64_t end)
{
	struct pollfd notices = { .fd = at_events_fd(watch->events), .events = POLLIN };
	struct at_error error;

	for (int64_t now; (now = clock_ns(CLOCK_MONOTONIC)) < end;)
		if (poll(&notices, 1, (end - now) / NS_PER_MS + 1) > 0 &&
		    at_events_read(watch->events, on_notice, watch, &error))
			errx(AT_EXIT_FAILED, "%s", error.message);
}

/* Masks come within the warm-up, unless the machine is very slow or the agent sees no gain. */
static void await_masks(struct watch *watch)
{
	const int64_t deadline = clock_ns(CLOCK_MONOTONIC) + NS_PER_S;

	for (size_t i = 0; i < watch->count; i++) {
		while (!watch->workloads[i].has_mask && clock_ns(CLOCK_MONOTONIC) < deadline)
			watch_until(watch, clock_ns(CLOCK_MONOTONIC) + NS_PER_S / 2);
		if (!watch->workloads[i].has_mask)
			warnx("the agent gave %s no mask", watch->workloads[i].name);
	}
}

static void watch_open(struct watch *watch, const char *cgroup, char **names, size_t count)
{
	struct at_error error;

	*watch = (struct watch){ .count = count, .log = open_or_die("masks", "ae") };
	if (!at_events_reach_us())
		errx(AT_EXIT_FAILED,
		     "mask changes are announced in the initial network namespace only");
	if (at_events_open(&watch->events, &error))
		errx(AT_EXIT_FAILED, "%s", error.message);
	watch->workloads = at_calloc(count, sizeof(*watch->workloads));
	for (size_t i = 0; i < count; i++) {
		char path[PATH_MAX];
		struct stat status;

		snprintf(path, sizeof(path), "%s/%s", cgroup, names[i]);
		if (stat(path, &status))
			err(AT_EXIT_FAILED, "%s", path);
		watch->workloads[i] = (struct workload){ names[i], status.st_ino, false };
	}
}

static void measure(struct watch *watch, int64_t length)
{
	int64_t began, ended;
	FILE *window;

	model_command(MODEL_WARM);
	watch_until(watch, clock_ns(CLOCK_MONOTONIC) + LEAD_IN_NS);
	began = clock_ns(CLOCK_MONOTONIC);
	model_command(MODEL_BEGIN);
	watch_until(watch, began + length);
	model_command(MODEL_END);
	ended = clock_ns(CLOCK_MONOTONIC);

	window = open_or_die("window", "we");
	fprintf(window, "%" PRId64 " %" PRId64 "\n", began, ended);
	close_or_die(window);
}

/* This also makes a CPU that has run one task all along log a switch, which names the task. */
static void stop_workloads(const char *cgroup)
{
	char events[128];

	set(cgroup, "cgroup.freeze", "1");
	for (int tries = 0; tries < 3000; tries++) {
		if (at_file_read(events, sizeof(events), "%s/cgroup.events", cgroup) >= 0 &&
		    strstr(events, "frozen 1"))
			return;
		usleep(10000);
	}
	errx(AT_EXIT_FAILED, "%s does not freeze", cgroup);
}

static void save_pages(const char *cpu_directory)
{
	char path[PATH_MAX], page[4096];
	ssize_t size;
	FILE *out;
	int fd;

	snprintf(path, sizeof(path), "%s.raw", basename(cpu_directory));
	out = open_or_die(path, "we");
	snprintf(path, sizeof(path), "%s/trace_pipe_raw", cpu_directory);
	fd = open(path, O_RDONLY | O_NONBLOCK | O_CLOEXEC);
	if (fd < 0 && errno != ENODEV) /* a possible CPU that was never online */
		err(AT_EXIT_FAILED, "%s", path);
	if (fd >= 0) {
		while ((size = read(fd, page, sizeof(page))) > 0)
			fwrite(page, size, 1, out);
		close(fd);
	}
	close_or_die(out);
}

static void save_trace(const char *instance)
{
	char pattern[PATH_MAX];
	glob_t cpus;

	snprintf(pattern, sizeof(pattern), "%s/per_cpu/cpu*", instance);
	if (glob(pattern, 0, NULL, &cpus))
		errx(AT_EXIT_FAILED, "there is no %s", pattern);
	for (size_t i = 0; i < cpus.gl_pathc; i++)
		save_pages(cpus.gl_pathv[i]);
	globfree(&cpus);
}

int main(int argc, char **argv)
{
	const bool steered = !access(AT_SYSFS_DIR, F_OK);
	const char *instance, *cgroup;
	static struct watch watch;
	int64_t warm;

	if (argc < 6)
		errx(AT_EXIT_USAGE,
		     "usage: record TRACE-INSTANCE CGROUP WARM-UP-MS WINDOW-MS WORKLOAD...");
	instance = argv[1];
	cgroup = argv[2];
	watch_open(&watch, cgroup, argv + 5, argc - 5);
	if (steered)
		log_table(&watch);

	warm = clock_ns(CLOCK_MONOTONIC) + strtol(argv[3], NULL, 10) * NS_PER_MS;
	set(cgroup, "cgroup.freeze", "0");
	watch_until(&watch, warm);
	if (steered)
		await_masks(&watch);
	set(instance, "tracing_on", "1");
	measure(&watch, strtol(argv[4], NULL, 10) * NS_PER_MS);
	stop_workloads(cgroup);
	set(instance, "tracing_on", "0");

	close_or_die(watch.log);
	save_trace(instance);
	return AT_EXIT_DONE;
}
