// SPDX-License-Identifier: GPL-2.0
#include "metrics.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "lib/base/escape.h"
#include "lib/machine/mask.h"

#define PREFIX "affinity_tailor_"
#define NS_PER_S 1000000000

struct counter {
	const char *name;
	enum at_stat stat;
	const char *help;
};

/* The entries, each with its cgroup's name made fit for a label. */
struct series {
	const struct at_named_entry *named;
	char **labels;
	size_t count;
};

static const struct counter time_counters[] = {
	{ "inside_seconds_total", AT_STAT_INSIDE_NS, "CPU time spent inside the mask." },
	{ "outside_seconds_total", AT_STAT_OUTSIDE_NS, "CPU time spent outside the mask." },
};

static const struct counter event_counters[] = {
	{ "preferred_total", AT_STAT_PREFERRED,
	  "Wakeups, forks and execs placed inside the mask." },
	{ "spills_total", AT_STAT_SPILLS, "Wakeups, forks and execs placed outside the mask." },
	{ "vetoes_total", AT_STAT_VETOES,
	  "Moves out of the mask that were refused to a balancer." },
	{ "pullbacks_total", AT_STAT_PULLBACKS, "Running tasks moved back into the mask." },
};

static void describe(FILE *out, const char *name, const char *type, const char *help)
{
	fprintf(out, "# HELP " PREFIX "%s %s\n# TYPE " PREFIX "%s %s\n", name, help, name, type);
}

static void print_module(FILE *out, const struct at_module_state *module)
{
	static const char *const states[] = { "steering", "disabled", "starting", "paused",
					      "stopped" };

	describe(out, "enabled", "gauge", "Whether steering is switched on.");
	fprintf(out, PREFIX "enabled %d\n", module->enabled);
	describe(out, "state", "gauge", "1 for the state that the module is in.");
	for (size_t i = 0; i < ARRAY_SIZE(states); i++)
		fprintf(out, PREFIX "state{state=\"%s\"} %d\n", states[i],
			!strcmp(states[i], module->name));
}

static void print_mask_counts(FILE *out, const struct at_entries *entries)
{
	size_t agent = 0;

	for (size_t i = 0; i < entries->count; i++)
		agent += entries->items[i].owner == AT_OWNER_AGENT;
	describe(out, "masks", "gauge", "Cgroups that have a mask of their own.");
	fprintf(out, PREFIX "masks{owner=\"agent\"} %zu\n", agent);
	fprintf(out, PREFIX "masks{owner=\"operator\"} %zu\n", entries->count - agent);
}

static void print_masks(FILE *out, const struct series *series)
{
	describe(out, "mask_info", "gauge", "The cgroup's preferred CPUs, and who set them.");
	for (size_t i = 0; i < series->count; i++) {
		const struct at_entry *entry = series->named[i].entry;
		char *cpus = at_mask_format(entry->cpus);

		fprintf(out, PREFIX "mask_info{cgroup=\"%s\",cpus=\"%s\",owner=\"%s\"} 1\n",
			series->labels[i], cpus, at_owner_name(entry->owner));
		free(cpus);
	}
	describe(out, "mask_cpus", "gauge", "Number of CPUs in the cgroup's mask.");
	for (size_t i = 0; i < series->count; i++)
		fprintf(out, PREFIX "mask_cpus{cgroup=\"%s\"} %d\n", series->labels[i],
			hwloc_bitmap_weight(series->named[i].entry->cpus));
}

static void print_counter(FILE *out, const struct series *series, const struct counter *counter,
			  bool in_seconds)
{
	describe(out, counter->name, "counter", counter->help);
	for (size_t i = 0; i < series->count; i++) {
		const uint64_t value = series->named[i].entry->stats[counter->stat];

		fprintf(out, PREFIX "%s{cgroup=\"%s\"} ", counter->name, series->labels[i]);
		if (in_seconds)
			fprintf(out, "%" PRIu64 ".%09" PRIu64 "\n", value / NS_PER_S,
				value % NS_PER_S);
		else
			fprintf(out, "%" PRIu64 "\n", value);
	}
}

static void print_cgroups(FILE *out, const struct at_status *status)
{
	struct series series = { .named = status->named, .count = status->entries.count };

	series.labels = at_calloc(series.count, sizeof(*series.labels));
	for (size_t i = 0; i < series.count; i++)
		series.labels[i] = at_escape_label(series.named[i].name);
	print_masks(out, &series);
	for (size_t i = 0; i < ARRAY_SIZE(time_counters); i++)
		print_counter(out, &series, &time_counters[i], true);
	for (size_t i = 0; i < ARRAY_SIZE(event_counters); i++)
		print_counter(out, &series, &event_counters[i], false);
	for (size_t i = 0; i < series.count; i++)
		free(series.labels[i]);
	free(series.labels);
}

void at_metrics_print(FILE *out, const struct at_status *status)
{
	describe(out, "loaded", "gauge", "Whether the module is loaded.");
	fprintf(out, PREFIX "loaded %d\n", status->loaded);
	if (!status->loaded)
		return;
	print_module(out, &status->module);
	print_mask_counts(out, &status->entries);
	if (status->entries.count)
		print_cgroups(out, status);
}

/* Closes @fd. There is no fsync(): after a crash the figures are worthless anyway. */
static int fill_file(int fd, const struct at_status *status)
{
	FILE *file = at_must(fdopen(fd, "w"));
	bool failed;

	at_metrics_print(file, status);
	failed = fflush(file) || ferror(file) || fchmod(fd, 0644);
	return fclose(file) || failed ? -1 : 0;
}

static int replace_file(const char *path, const struct at_status *status)
{
	/* node_exporter reads only names that end in .prom, so it passes over this one. */
	char *temporary = at_format("%s.XXXXXX", path);
	const int fd = mkostemp(temporary, O_CLOEXEC);
	int ret = 0;

	if (fd < 0 || fill_file(fd, status) || rename(temporary, path))
		ret = -errno;
	if (ret && fd >= 0)
		unlink(temporary);
	free(temporary);
	return ret;
}

int at_metrics_save(const char *path, const struct at_status *status, struct at_error *err)
{
	struct stat st;
	int ret;

	/* Renaming over /dev/null or the link /dev/stdout would break the host. */
	if (!lstat(path, &st) && !S_ISREG(st.st_mode))
		return at_fail(err, EINVAL, "cannot write metrics to '%s': it is not a plain file",
			       path);
	ret = replace_file(path, status);
	if (ret)
		return at_fail(err, -ret, "cannot write metrics to '%s': %s", path, strerror(-ret));
	return 0;
}
