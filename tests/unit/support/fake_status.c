// SPDX-License-Identifier: GPL-2.0
#include "fake_status.h"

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
