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
#include "lib/machine/mask.h"

static double stalled_seconds(const struct subject *subject)
{
	char text[256];
	const char *total;

	if (at_file_read(text, sizeof(text), "%s/cpu.pressure", subject->directory))
		return NAN;
	total = strstr(text, "total=");
	return total ? strtod(total + strlen("total="), NULL) / 1e6 : NAN;
}

static void open_counters(struct subject *subject)
{
	const int fd = open(subject->directory, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
	hwloc_bitmap_t online = at_mask_new();

	at_file_read_cpus(online, "/sys/devices/system/cpu/online");
	for (int kind = 0; kind < COUNTER_KINDS; kind++)
		counter_open(&subject->counters[kind], kind, fd, online);
	hwloc_bitmap_free(online);
	if (fd >= 0)
		close(fd);
}

void subject_open(struct subject *subject, const char *mount, const char *path, uint64_t id,
		  size_t rounds)
{
	*subject = (struct subject){
		.path = at_must(strdup(path)),
		.directory = at_format("%s%s", mount, path),
		.id = id,
	};
	for (int quantity = 0; quantity < QUANTITIES; quantity++)
		subject->rounds[quantity] = at_calloc(rounds, sizeof(struct pair));
	subject->last.stalled_seconds = stalled_seconds(subject);
	open_counters(subject);
}

void subject_close(struct subject *subject)
{
	for (int kind = 0; kind < COUNTER_KINDS; kind++)
		counter_close(&subject->counters[kind]);
	for (int quantity = 0; quantity < QUANTITIES; quantity++)
		free(subject->rounds[quantity]);
	free(subject->directory);
	free(subject->path);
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

void subject_measure(struct subject *subject, const struct at_entries *entries,
		     double figures[QUANTITIES])
{
	const struct at_entry *entry = at_entries_find(entries, subject->id);
	const struct totals now = {
		.seconds = at_clock_seconds(),
		.stalled_seconds = stalled_seconds(subject),
		.inside_ns = entry ? (double)entry->stats[AT_STAT_INSIDE_NS] : NAN,
		.outside_ns = entry ? (double)entry->stats[AT_STAT_OUTSIDE_NS] : NAN,
	};
	double events[COUNTER_KINDS];

	for (int kind = 0; kind < COUNTER_KINDS; kind++)
		events[kind] = counter_take(&subject->counters[kind]);
	derive_figures(&subject->last, &now, events, figures);
	subject->last = now;
}

static const char *trouble_with(const struct subject *subject, enum counter_kind kind)
{
	/* Every machine has this counter, so it is the cgroup that the kernel did not find. */
	if (subject->counters[COUNTER_MIGRATIONS].error == ENOENT)
		return "cgroup v2 lacks the perf_event controller";
	return counter_trouble(&subject->counters[kind]);
}

static const char *ratio_trouble(const struct subject *subject, enum counter_kind other)
{
	const char *trouble = trouble_with(subject, COUNTER_INSTRUCTIONS);

	return trouble ? trouble : trouble_with(subject, other);
}

const char *subject_trouble(const struct subject *subject, enum quantity quantity)
{
	switch (quantity) {
	case QUANTITY_IPC:
		return ratio_trouble(subject, COUNTER_CYCLES);
	case QUANTITY_LLC_MPKI:
		return ratio_trouble(subject, COUNTER_LLC_MISSES);
	case QUANTITY_BRANCH_MPKI:
		return ratio_trouble(subject, COUNTER_BRANCH_MISSES);
	case QUANTITY_MIGRATIONS:
		return trouble_with(subject, COUNTER_MIGRATIONS);
	case QUANTITY_PRESSURE:
		return isnan(subject->last.stalled_seconds) ? "cannot read its cpu.pressure" : NULL;
	default:
		return NULL;
	}
}
