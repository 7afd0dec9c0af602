// SPDX-License-Identifier: GPL-2.0
#include "workload.h"

#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "lib/base/clock.h"
#include "lib/base/file.h"
#include "lib/machine/bitmap.h"

static double stalled_seconds(const struct workload *workload)
{
	char text[256];
	const char *total;

	if (at_file_read(text, sizeof(text), "%s/cpu.pressure", workload->directory))
		return NAN;
	total = strstr(text, "total=");
	return total ? strtod(total + strlen("total="), NULL) / 1e6 : NAN;
}

static void open_counters(struct workload *workload)
{
	const int fd = open(workload->directory, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
	hwloc_bitmap_t online = at_mask_new();

	at_file_read_cpus(online, "/sys/devices/system/cpu/online");
	for (int kind = 0; kind < COUNTER_KINDS; kind++)
		counter_open(&workload->counters[kind], kind, fd, online);
	hwloc_bitmap_free(online);
	if (fd >= 0)
		close(fd);
}

void workload_open(struct workload *workload, const char *mount, const char *path,
		   const struct at_entry *entry, size_t rounds)
{
	*workload = (struct workload){
		.path = at_must(strdup(path)),
		.directory = at_format("%s%s", mount, path),
		.id = entry->id,
		.operators = entry->owner == AT_OWNER_OPERATOR,
	};
	for (int quantity = 0; quantity < QUANTITIES; quantity++)
		workload->rounds[quantity] = at_calloc(rounds, sizeof(struct pair));
	workload->last.stalled_seconds = stalled_seconds(workload);
	open_counters(workload);
}

void workload_close(struct workload *workload)
{
	for (int kind = 0; kind < COUNTER_KINDS; kind++)
		counter_close(&workload->counters[kind]);
	for (int quantity = 0; quantity < QUANTITIES; quantity++)
		free(workload->rounds[quantity]);
	free(workload->directory);
	free(workload->path);
}

/* Running code causes each of these events, so none at all means a counter that does not count. */
static double hardware_ratio(double events, double per)
{
	return events > 0 && per > 0 ? events / per : NAN;
}

void derive_figures(const struct totals *before, const struct totals *after,
		    const double events[COUNTER_KINDS], double figures[QUANTITIES])
{
	const double seconds = after->seconds - before->seconds;
	const double inside = after->inside_ns - before->inside_ns;
	const double outside = after->outside_ns - before->outside_ns;
	const double instructions = events[COUNTER_INSTRUCTIONS];

	/* Without one entry all through the span, nothing was steered, or the cgroup has gone. */
	if (!(inside >= 0 && outside >= 0)) {
		for (int quantity = 0; quantity < QUANTITIES; quantity++)
			figures[quantity] = NAN;
		return;
	}
	figures[QUANTITY_IPC] = hardware_ratio(instructions, events[COUNTER_CYCLES]);
	figures[QUANTITY_LLC_MPKI] =
		hardware_ratio(events[COUNTER_LLC_MISSES], instructions / 1000);
	figures[QUANTITY_BRANCH_MPKI] =
		hardware_ratio(events[COUNTER_BRANCH_MISSES], instructions / 1000);
	figures[QUANTITY_MIGRATIONS] = events[COUNTER_MIGRATIONS] / seconds;
	figures[QUANTITY_PRESSURE] = (after->stalled_seconds - before->stalled_seconds) / seconds;
	figures[QUANTITY_RESIDENCY] = at_residency(inside, outside);
}

void workload_measure(struct workload *workload, const struct at_entries *entries,
		      double figures[QUANTITIES])
{
	const struct at_entry *entry = at_entries_find(entries, workload->id);
	const struct totals now = {
		.seconds = at_clock_seconds(),
		.stalled_seconds = stalled_seconds(workload),
		.inside_ns = entry ? (double)entry->stats[AT_STAT_INSIDE_NS] : NAN,
		.outside_ns = entry ? (double)entry->stats[AT_STAT_OUTSIDE_NS] : NAN,
	};
	double events[COUNTER_KINDS];

	for (int kind = 0; kind < COUNTER_KINDS; kind++)
		events[kind] = counter_take(&workload->counters[kind]);
	derive_figures(&workload->last, &now, events, figures);
	workload->last = now;
}

static const char *trouble_with(const struct workload *workload, enum counter_kind kind)
{
	/* Every machine has this counter, so it is the cgroup that the kernel did not find. */
	if (workload->counters[COUNTER_MIGRATIONS].error == ENOENT)
		return "cgroup v2 lacks the perf_event controller";
	return counter_trouble(&workload->counters[kind]);
}

static const char *ratio_trouble(const struct workload *workload, enum counter_kind other)
{
	const char *trouble = trouble_with(workload, COUNTER_INSTRUCTIONS);

	return trouble ? trouble : trouble_with(workload, other);
}

const char *workload_trouble(const struct workload *workload, enum quantity quantity)
{
	switch (quantity) {
	case QUANTITY_IPC:
		return ratio_trouble(workload, COUNTER_CYCLES);
	case QUANTITY_LLC_MPKI:
		return ratio_trouble(workload, COUNTER_LLC_MISSES);
	case QUANTITY_BRANCH_MPKI:
		return ratio_trouble(workload, COUNTER_BRANCH_MISSES);
	case QUANTITY_MIGRATIONS:
		return trouble_with(workload, COUNTER_MIGRATIONS);
	case QUANTITY_PRESSURE:
		return isnan(workload->last.stalled_seconds) ? "cannot read its cpu.pressure" :
							       NULL;
	default:
		return NULL;
	}
}
