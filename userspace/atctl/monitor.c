// SPDX-License-Identifier: GPL-2.0
#include <errno.h>
#include <poll.h>
#include <search.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "atctl/cli/report.h"
#include "atctl/cli/session.h"
#include "lib/base/escape.h"
#include "lib/kernel/alias.h"
#include "lib/kernel/events.h"
#include "lib/machine/mask.h"

/* A mask that has been reported: its cgroup's name cannot be looked up once that is removed. */
struct known {
	struct at_entry entry;
	char *name;
};

struct monitor {
	struct session *session;
	void *known; /* a tsearch() tree of struct known, by ID */
};

struct timestamp {
	char text[sizeof("2000-01-01T00:00:00.000Z")];
};

static struct timestamp timestamp(void)
{
	struct timestamp stamp;
	struct timespec now;
	struct tm utc;
	size_t used;

	clock_gettime(CLOCK_REALTIME, &now);
	used = strftime(stamp.text, sizeof(stamp.text), "%FT%T", gmtime_r(&now.tv_sec, &utc));
	snprintf(stamp.text + used, sizeof(stamp.text) - used, ".%03ldZ", now.tv_nsec / 1000000);
	return stamp;
}

static void print_json(const char *event, const struct at_named_entry *named, const char *previous)
{
	struct json_object *object = json_object_new_object();

	json_object_object_add(object, "time", at_json_text(timestamp().text));
	json_object_object_add(object, "event", at_json_text(event));
	if (named) {
		report_add_mask(object, named);
		json_object_object_add(object, "previous_cpus", at_json_text(previous));
	}
	at_json_print_line(stdout, object);
}

static void print_text(const char *event, const struct at_named_entry *named, const char *previous)
{
	char *cpus, *name;

	if (!named) {
		printf("%s %s\n", timestamp().text, event);
		return;
	}
	cpus = at_mask_format(named->entry->cpus);
	name = at_alias_or_path(named->name);
	at_print_line(stdout, "%s %-11s %-8s %s%s%s  %s", timestamp().text, event,
		      at_owner_name(named->entry->owner), previous ? previous : "",
		      previous ? " -> " : "", cpus, name);
	free(name);
	free(cpus);
}

/* @named is NULL for news of the module itself, and @previous unless a mask was replaced. */
static void print_event(const struct monitor *monitor, const char *event,
			const struct at_named_entry *named, const char *previous)
{
	if (monitor->session->call->json)
		print_json(event, named, previous);
	else
		print_text(event, named, previous);
}

static int compare_id(const void *left, const void *right)
{
	const struct known *a = left, *b = right;

	return (a->entry.id > b->entry.id) - (a->entry.id < b->entry.id);
}

static void free_known(void *item)
{
	struct known *known = item;

	at_entry_free(&known->entry);
	free(known->name);
	free(known);
}

static void forget_all(struct monitor *monitor)
{
	tdestroy(monitor->known, free_known);
	monitor->known = NULL;
}

/* Finds what is known of the cgroup @id, or starts a record that has no mask yet. */
static struct known *recall(struct monitor *monitor, uint64_t id)
{
	struct known key = { .entry.id = id }, **node = tfind(&key, &monitor->known, compare_id);
	struct at_cgroup_tree *tree = &monitor->session->tree;
	struct known *known;

	if (node)
		return *node;
	if (!at_cgroup_path(tree, id))
		at_cgroup_scan(tree);
	known = at_calloc(1, sizeof(*known));
	*known = (struct known){ key.entry, at_cgroup_name(tree, id) };
	at_must(tsearch(known, &monitor->known, compare_id));
	return known;
}

static void remember(struct known *known, const struct at_entry *entry)
{
	at_entry_free(&known->entry);
	known->entry = *entry;
	known->entry.cpus = at_mask_dup(entry->cpus);
}

static void take_set(struct monitor *monitor, const struct at_entry *entry)
{
	struct known *known = recall(monitor, entry->id);
	char *previous = known->entry.cpus ? at_mask_format(known->entry.cpus) : NULL;

	/* A change made while the table was being listed is both in the list and notified. */
	if (!previous || known->entry.owner != entry->owner ||
	    !hwloc_bitmap_isequal(known->entry.cpus, entry->cpus))
		print_event(monitor, "set", &(struct at_named_entry){ entry, known->name },
			    previous);
	remember(known, entry);
	free(previous);
}

static void take_removal(struct monitor *monitor, const char *event, const struct at_entry *entry)
{
	struct known *known = recall(monitor, entry->id);

	print_event(monitor, event, &(struct at_named_entry){ entry, known->name }, NULL);
	tdelete(known, &monitor->known, compare_id);
	free_known(known);
}

/* Starts afresh from the module's table, and reports each entry as set if @announce. */
static void list_table(struct monitor *monitor, bool announce)
{
	struct at_entries entries;
	struct at_error err;
	int ret = at_client_dump(monitor->session->client, AT_WITHOUT_STATS, &entries, &err);

	if (ret && ret != -ENODEV)
		remark("%s", err.message);
	forget_all(monitor);
	for (size_t i = 0; i < entries.count; i++) {
		if (announce)
			take_set(monitor, &entries.items[i]);
		else
			remember(recall(monitor, entries.items[i].id), &entries.items[i]);
	}
	at_entries_free(&entries);
}

static void take_notice(const struct at_notice *notice, void *data)
{
	static const char *const removals[] = {
		[AT_EVENT_DELETED] = "cleared",
		[AT_EVENT_LAPSED] = "lapsed",
		[AT_EVENT_CGROUP_GONE] = "cgroup-gone",
	};
	struct monitor *monitor = data;

	if (notice->kind == AT_NOTICE_UNLOADED) {
		print_event(monitor, "unloaded", NULL, NULL);
		forget_all(monitor);
	} else if (notice->kind != AT_NOTICE_ENTRY) {
		print_event(monitor, notice->kind == AT_NOTICE_LOADED ? "loaded" : "overrun", NULL,
			    NULL);
		list_table(monitor, true);
	} else if (notice->event == AT_EVENT_SET) {
		take_set(monitor, &notice->entry);
	} else if (notice->event < ARRAY_SIZE(removals)) {
		take_removal(monitor, removals[notice->event], &notice->entry);
	}
}

static int follow(struct monitor *monitor, struct at_events *events, struct at_error *err)
{
	struct pollfd readable = { .fd = at_events_fd(events), .events = POLLIN };
	int ret = 0;

	list_table(monitor, false);
	remark("watching for changes; end with Ctrl-C");
	/* main() reports output that cannot be written. */
	while (!ret && !fflush(stdout)) {
		poll(&readable, 1, -1);
		ret = at_events_read(events, take_notice, monitor, err);
	}
	forget_all(monitor);
	return ret;
}

static int watch(struct session *session, void *data AT_UNUSED, struct at_error *err)
{
	struct at_events *events;
	int ret;

	if (!at_events_reach_us())
		return at_fail(
			err, ENOTSUP,
			"changes are announced only in the host's network namespace; run this there, as with 'nsenter -t 1 -n atctl monitor'");
	ret = at_events_open(&events, err);
	if (!ret)
		ret = follow(&(struct monitor){ .session = session }, events, err);
	at_events_close(events);
	return ret;
}

static enum at_exit run_monitor(const struct invocation *call, struct at_error *err)
{
	return exit_status(session_run(call, watch, NULL, err));
}

const struct command monitor_command = {
	.name = "monitor",
	.summary = "print changes of masks as they happen",
	.details =
		"Prints one line for each change, or with --json one object on a line, until it\n"
		"is interrupted. It goes on when the module is unloaded and loaded again.\n",
	.run = run_monitor,
};
