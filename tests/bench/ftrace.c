// SPDX-License-Identifier: GPL-2.0
#include "ftrace.h"

#include <err.h>
#include <stdio.h>
#include <stdlib.h>
#include <traceevent/event-parse.h>
#include <traceevent/kbuffer.h>

#include "lib/machine/mask.h"

#define TRACE_PAGE_SIZE 4096
#define SLEEP_STATES 0xff /* the bit above them marks a preemption */

struct formats {
	struct tep_handle *tep;
	struct tep_format_field *type;
	struct tep_event *context_switch, *wakeup, *migrate;
};

static struct tep_event *load_format(struct tep_handle *tep, const char *path)
{
	FILE *file = fopen(path, "re");
	struct tep_event *event;
	char text[8192];
	size_t size;

	if (!file)
		err(AT_EXIT_FAILED, "%s", path);
	size = fread(text, 1, sizeof(text), file);
	fclose(file);
	if (tep_parse_format(tep, &event, text, size, "sched"))
		errx(AT_EXIT_FAILED, "%s is not the format of a trace event", path);
	return event;
}

static int value_of(struct tep_format_field *field, const void *record)
{
	unsigned long long value;

	if (!field || tep_read_number_field(field, record, &value))
		errx(AT_EXIT_FAILED, "the scheduler's trace events lack a field");
	return value;
}

static int field(struct tep_event *format, const char *name, const void *record)
{
	return value_of(tep_find_field(format, name), record);
}

/* @event comes with the time and the CPU on which it was logged. */
static void decode(const struct formats *formats, const void *record, struct event *event)
{
	const int type = value_of(formats->type, record);

	if (type == formats->context_switch->id) {
		const int state = field(formats->context_switch, "prev_state", record);

		event->kind = state & SLEEP_STATES ? EVENT_SLEEP : EVENT_PREEMPT;
		event->pid = field(formats->context_switch, "prev_pid", record);
		event->next = field(formats->context_switch, "next_pid", record);
	} else if (type == formats->wakeup->id) {
		event->kind = EVENT_WAKEUP;
		event->pid = field(formats->wakeup, "pid", record);
		event->cpu = field(formats->wakeup, "target_cpu", record);
	} else if (type == formats->migrate->id) {
		event->kind = EVENT_MIGRATE;
		event->pid = field(formats->migrate, "pid", record);
		event->cpu = field(formats->migrate, "dest_cpu", record);
	} else {
		errx(AT_EXIT_FAILED, "the trace holds an event of unknown type %d", type);
	}
}

static void load_page(const struct formats *formats, struct kbuffer *page, int cpu, FILE *events)
{
	unsigned long long time;

	if (kbuffer_missed_events(page))
		errx(AT_EXIT_FAILED, "the trace buffer of CPU %d overflowed; raise TRACE_KIB", cpu);
	for (const void *record = kbuffer_read_event(page, &time); record;
	     record = kbuffer_next_event(page, &time)) {
		struct event event = { .time = time, .cpu = cpu };

		decode(formats, record, &event);
		fwrite(&event, sizeof(event), 1, events);
	}
}

static void load_cpu(const struct formats *formats, int cpu, FILE *events)
{
	struct kbuffer *page = at_must(kbuffer_alloc(KBUFFER_LSIZE_8, KBUFFER_ENDIAN_LITTLE));
	uint64_t bytes[TRACE_PAGE_SIZE / sizeof(uint64_t)];
	char path[32];
	FILE *file;

	snprintf(path, sizeof(path), "cpu%d.raw", cpu);
	file = fopen(path, "re");
	if (!file)
		err(AT_EXIT_FAILED, "%s", path);
	while (fread(bytes, sizeof(bytes), 1, file)) {
		if (kbuffer_load_subbuffer(page, bytes))
			errx(AT_EXIT_FAILED, "%s is damaged", path);
		load_page(formats, page, cpu, events);
	}
	fclose(file);
	kbuffer_free(page);
}

static int by_time(const void *a, const void *b)
{
	const struct event *left = a, *right = b;

	return (left->time > right->time) - (left->time < right->time);
}

void ftrace_load(struct recording *recording)
{
	struct formats formats = { .tep = at_must(tep_alloc()) };
	char *bytes;
	size_t size;
	FILE *events = at_must(open_memstream(&bytes, &size));

	tep_set_loglevel(TEP_LOG_NONE);
	formats.context_switch = load_format(formats.tep, "sched_switch.format");
	formats.wakeup = load_format(formats.tep, "sched_wakeup.format");
	formats.migrate = load_format(formats.tep, "sched_migrate_task.format");
	formats.type = tep_find_common_field(formats.wakeup, "common_type");
	at_for_each_bit(cpu, recording->topo->cpus)
		load_cpu(&formats, cpu, events);
	tep_free(formats.tep);
	if (fclose(events))
		err(AT_EXIT_FAILED, "cannot hold the trace");

	recording->events = (struct event *)bytes;
	recording->event_count = size / sizeof(struct event);
	qsort(recording->events, recording->event_count, sizeof(struct event), by_time);
}
