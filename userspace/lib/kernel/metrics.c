// SPDX-License-Identifier: GPL-2.0
#include "metrics.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "alias.h"
#include "lib/base/escape.h"
#include "lib/machine/mask.h"

#define PREFIX AT_METRIC_PREFIX
#define NS_PER_S 1000000000

struct counter {
	const char *name;
	enum at_stat stat;
	const char *help;
};

/* The entries, each with the labels that name its cgroup. */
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

char *at_metrics_labels(const char *path)
{
	char *cgroup = at_escape_label(path), *alias = at_alias_find(path), *labels;

	if (alias) {
		char *name = at_escape_label(at_alias_split(alias));

		labels = at_format("cgroup=\"%s\",kind=\"%s\",name=\"%s\"", cgroup, alias, name);
		free(name);
	} else {
		labels = at_format("cgroup=\"%s\"", cgroup);
	}
	free(alias);
	free(cgroup);
	return labels;
}

void at_metrics_describe(FILE *out, const char *name, const char *type, const char *help)
{
	fprintf(out, "# HELP " PREFIX "%s %s\n# TYPE " PREFIX "%s %s\n", name, help, name, type);
}

static void print_module(FILE *out, const struct at_module_state *module)
{
	static const char *const states[] = { "steering", "disabled", "starting", "paused",
					      "stopped" };

	at_metrics_describe(out, "enabled", "gauge", "Whether steering is switched on.");
	fprintf(out, PREFIX "enabled %d\n", module->enabled);
	at_metrics_describe(out, "state", "gauge", "1 for the state that the module is in.");
	for (size_t i = 0; i < ARRAY_SIZE(states); i++)
		fprintf(out, PREFIX "state{state=\"%s\"} %d\n", states[i],
			!strcmp(states[i], module->name));
}

static void print_mask_counts(FILE *out, const struct at_entries *entries)
{
	size_t agent = 0;

	for (size_t i = 0; i < entries->count; i++)
		agent += entries->items[i].owner == AT_OWNER_AGENT;
	at_metrics_describe(out, "masks", "gauge", "Cgroups that have a mask of their own.");
	fprintf(out, PREFIX "masks{owner=\"agent\"} %zu\n", agent);
	fprintf(out, PREFIX "masks{owner=\"operator\"} %zu\n", entries->count - agent);
}

static void print_masks(FILE *out, const struct series *series)
{
	at_metrics_describe(out, "mask_info", "gauge",
			    "The cgroup's preferred CPUs, and who set them.");
	for (size_t i = 0; i < series->count; i++) {
		const struct at_entry *entry = series->named[i].entry;
		char *cpus = at_mask_format(entry->cpus);

		fprintf(out, PREFIX "mask_info{%s,cpus=\"%s\",owner=\"%s\"} 1\n", series->labels[i],
			cpus, at_owner_name(entry->owner));
		free(cpus);
	}
	at_metrics_describe(out, "mask_cpus", "gauge", "Number of CPUs in the cgroup's mask.");
	for (size_t i = 0; i < series->count; i++)
		fprintf(out, PREFIX "mask_cpus{%s} %d\n", series->labels[i],
			hwloc_bitmap_weight(series->named[i].entry->cpus));
}

static void print_counter(FILE *out, const struct series *series, const struct counter *counter,
			  bool in_seconds)
{
	at_metrics_describe(out, counter->name, "counter", counter->help);
	for (size_t i = 0; i < series->count; i++) {
		const uint64_t value = series->named[i].entry->stats[counter->stat];

		if (in_seconds)
			fprintf(out, PREFIX "%s{%s} %" PRIu64 ".%09" PRIu64 "\n", counter->name,
				series->labels[i], value / NS_PER_S, value % NS_PER_S);
		else
			fprintf(out, PREFIX "%s{%s} %" PRIu64 "\n", counter->name,
				series->labels[i], value);
	}
}

static void print_cgroups(FILE *out, const struct at_status *status)
{
	struct series series = { .named = status->named, .count = status->entries.count };

	series.labels = at_calloc(series.count, sizeof(*series.labels));
	for (size_t i = 0; i < series.count; i++)
		series.labels[i] = at_metrics_labels(series.named[i].name);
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
	at_metrics_describe(out, "loaded", "gauge", "Whether the module is loaded.");
	fprintf(out, PREFIX "loaded %d\n", status->loaded);
	if (!status->loaded)
		return;
	print_module(out, &status->module);
	print_mask_counts(out, &status->entries);
	if (status->entries.count)
		print_cgroups(out, status);
}
