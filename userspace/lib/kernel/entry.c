// SPDX-License-Identifier: GPL-2.0
#include "entry.h"

#include <errno.h>
#include <linux/genetlink.h>
#include <math.h>
#include <stdlib.h>

#include "lib/base/error.h"

#define WORD_BITS 32

void at_entry_free(struct at_entry *entry)
{
	hwloc_bitmap_free(entry->cpus);
	entry->cpus = NULL;
}

void at_entries_free(struct at_entries *entries)
{
	for (size_t i = 0; i < entries->count; i++)
		at_entry_free(&entries->items[i]);
	free(entries->items);
	*entries = (struct at_entries){ 0 };
}

static int compare_id(const void *key, const void *item)
{
	const uint64_t *id = key;
	const struct at_entry *entry = item;

	return (*id > entry->id) - (*id < entry->id);
}

const struct at_entry *at_entries_find(const struct at_entries *entries, uint64_t id)
{
	if (!entries->count)
		return NULL;
	return bsearch(&id, entries->items, entries->count, sizeof(*entries->items), compare_id);
}

const char *at_owner_name(enum at_owner owner)
{
	return owner == AT_OWNER_AGENT ? "agent" : "operator";
}

double at_residency(uint64_t inside_ns, uint64_t outside_ns)
{
	const double total = (double)inside_ns + (double)outside_ns;

	return total > 0 ? (double)inside_ns / total : NAN;
}

static hwloc_bitmap_t decode_mask(const struct nlattr *attr)
{
	const uint32_t *words = mnl_attr_get_payload(attr);
	const size_t count = mnl_attr_get_payload_len(attr) / sizeof(*words);
	hwloc_bitmap_t cpus = at_must(hwloc_bitmap_alloc());

	for (size_t i = 0; i < count; i++)
		for (uint32_t rest = words[i]; rest; rest &= rest - 1)
			hwloc_bitmap_set(cpus, i * WORD_BITS + __builtin_ctz(rest));
	return cpus;
}

static void decode_stats(const struct nlattr *nest, uint64_t *stats)
{
	const struct nlattr *attr;

	mnl_attr_for_each_nested(attr, nest) {
		const uint16_t type = mnl_attr_get_type(attr);

		if (type <= AT_STAT_MAX && !mnl_attr_validate(attr, MNL_TYPE_U64))
			stats[type] = mnl_attr_get_u64(attr);
	}
}

static int collect(const struct nlattr *attr, void *data)
{
	static const enum mnl_attr_data_type types[AT_A_MAX + 1] = {
		[AT_A_CGROUP_ID] = MNL_TYPE_U64, [AT_A_OWNER] = MNL_TYPE_U32,
		[AT_A_LEASE_MS] = MNL_TYPE_U32,	 [AT_A_STATS] = MNL_TYPE_NESTED,
		[AT_A_EVENT] = MNL_TYPE_U32,	 [AT_A_WAIT_US] = MNL_TYPE_U32,
	};
	const uint16_t type = mnl_attr_get_type(attr);
	const struct nlattr **attrs = data;

	if (type > AT_A_MAX)
		return MNL_CB_OK;
	attrs[type] = attr;
	return mnl_attr_validate(attr, types[type]) ? MNL_CB_ERROR : MNL_CB_OK;
}

int at_entry_decode(const struct nlmsghdr *message, struct at_entry *entry, enum at_event *event)
{
	const struct nlattr *attrs[AT_A_MAX + 1] = { 0 };

	if (mnl_attr_parse(message, GENL_HDRLEN, collect, attrs) == MNL_CB_ERROR ||
	    !attrs[AT_A_CGROUP_ID] || !attrs[AT_A_MASK] || !attrs[AT_A_OWNER] ||
	    (event && !attrs[AT_A_EVENT]))
		return -EBADMSG;
	*entry = (struct at_entry){
		.id = mnl_attr_get_u64(attrs[AT_A_CGROUP_ID]),
		.cpus = decode_mask(attrs[AT_A_MASK]),
		.owner = mnl_attr_get_u32(attrs[AT_A_OWNER]),
		.lease_ms = AT_NO_LEASE,
	};
	if (attrs[AT_A_WAIT_US])
		entry->wait_us = mnl_attr_get_u32(attrs[AT_A_WAIT_US]);
	if (attrs[AT_A_LEASE_MS])
		entry->lease_ms = mnl_attr_get_u32(attrs[AT_A_LEASE_MS]);
	if (attrs[AT_A_STATS])
		decode_stats(attrs[AT_A_STATS], entry->stats);
	if (event)
		*event = mnl_attr_get_u32(attrs[AT_A_EVENT]);
	return 0;
}

void at_entry_put_mask(struct nlmsghdr *message, hwloc_const_bitmap_t cpus)
{
	uint32_t words[AT_MAX_CPUS / WORD_BITS] = { 0 };
	size_t count = 1;

	for (int cpu = hwloc_bitmap_first(cpus); cpu >= 0 && cpu < AT_MAX_CPUS;
	     cpu = hwloc_bitmap_next(cpus, cpu)) {
		words[cpu / WORD_BITS] |= 1U << cpu % WORD_BITS;
		count = cpu / WORD_BITS + 1;
	}
	mnl_attr_put(message, AT_A_MASK, count * sizeof(*words), words);
}
