// SPDX-License-Identifier: GPL-2.0
#include "fake_status.h"

#include "lib/base/clock.h"
#include "lib/machine/mask.h"
#include "scratch.h"

struct at_status fake_status(void)
{
	return (struct at_status){
		.loaded = true,
		.module = { .enabled = true, .name = "steering" },
		.entries.items = at_calloc(MAX_FAKE_ENTRIES, sizeof(struct at_entry)),
		.named = at_calloc(MAX_FAKE_ENTRIES, sizeof(struct at_named_entry)),
	};
}

struct at_entry *fake_entry(struct at_status *status, const char *name, const char *cpus)
{
	const size_t index = status->entries.count++;
	struct at_entry *entry = &status->entries.items[index];

	assert_true(index < MAX_FAKE_ENTRIES);
	*entry = (struct at_entry){ .id = index + 1,
				    .cpus = at_mask_new(),
				    .lease_ms = AT_NO_LEASE };
	assert_int_equal(hwloc_bitmap_list_sscanf(entry->cpus, cpus), 0);
	status->named[index] = (struct at_named_entry){ entry, at_must(strdup(name)) };
	return entry;
}

struct at_workload_report *fake_reported(struct at_report *report, const char *path,
					 const char *why)
{
	struct at_workload_report *workload = at_report_add(report);

	report->state = AT_AGENT_RUNNING;
	report->version = report->version ?: at_must(strdup(AT_VERSION));
	report->written_at = at_clock_seconds();
	workload->id = report->count;
	workload->path = at_must(strdup(path));
	workload->why = at_must(strdup(why));
	return workload;
}

struct at_workload_report *fake_talker(struct at_report *report, const char *path,
				       const char *partner)
{
	struct at_workload_report *workload = fake_reported(report, path, "joined its group");

	workload->group = at_must(strdup("shop"));
	workload->group_cause = at_must(strdup("wakeups"));
	workload->partner = at_must(strdup(partner));
	workload->wakeups = 1200;
	return workload;
}
