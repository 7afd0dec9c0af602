/* SPDX-License-Identifier: GPL-2.0 */
/* An entry of the module's table, and its form in netlink messages. Nothing here does I/O. */
#ifndef AT_ENTRY_H
#define AT_ENTRY_H

#include <hwloc.h>
#include <libmnl/libmnl.h>
#include <stdint.h>

#include <uapi/affinity_tailor.h>

#define AT_NO_LEASE (-1)

struct at_entry {
	uint64_t id; /* of the cgroup */
	hwloc_bitmap_t cpus;
	uint32_t wait_us;
	enum at_owner owner;
	int64_t lease_ms; /* until it lapses, or AT_NO_LEASE */
	uint64_t stats[AT_STAT_MAX + 1]; /* by enum at_stat; 0 unless they were asked for */
};

/* In ascending order of ID. */
struct at_entries {
	struct at_entry *items;
	size_t count;
};

void at_entry_free(struct at_entry *entry);
void at_entries_free(struct at_entries *entries);

/* NULL if the cgroup has no entry of its own. */
const struct at_entry *at_entries_find(const struct at_entries *entries, uint64_t id);

/* "operator" or "agent". */
const char *at_owner_name(enum at_owner owner);

/* The share of CPU time spent inside the mask, from 0 to 1; NAN if there was none at all. */
double at_residency(uint64_t inside_ns, uint64_t outside_ns);

/* Reads a reply or, with @event not NULL, a notification. -EBADMSG leaves nothing to free. */
int at_entry_decode(const struct nlmsghdr *message, struct at_entry *entry, enum at_event *event);

/* Appends AT_A_MASK, no longer than its last CPU needs. @cpus must end below AT_MAX_CPUS. */
void at_entry_put_mask(struct nlmsghdr *message, hwloc_const_bitmap_t cpus);

#endif
