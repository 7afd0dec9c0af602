/* SPDX-License-Identifier: GPL-2.0 WITH Linux-syscall-note */
/*
 * The generic netlink contract of the affinity_tailor module.
 *
 * An entry gives one cgroup v2 directory a mask of preferred CPUs. The mask covers the cgroup's
 * descendants too, down to the next entry. An entry goes when its cgroup is removed.
 *
 * Commands that change entries need CAP_SYS_NICE in the initial user namespace (else EPERM), and
 * reach every cgroup whatever the caller's cgroup namespace. Callers without that capability can
 * read the entries within their own cgroup namespace. The family answers in every network
 * namespace; notifications go to the initial one only.
 *
 * A refused request changes nothing, and its extended ACK says why. Numbers in this file never
 * change. Skip attributes that you do not know.
 */
#ifndef _UAPI_AFFINITY_TAILOR_H
#define _UAPI_AFFINITY_TAILOR_H

#define AT_GENL_NAME "affinity_tailor"
#define AT_GENL_VERSION 1
#define AT_GENL_MCGRP_EVENTS "events"

#define AT_MAX_CPUS 8192 /* bits in AT_A_MASK; ERANGE beyond */
#define AT_MAX_ENTRIES 32768 /* entries in the table; ENOSPC beyond */
#define AT_MAX_BATCH 4096 /* AT_A_CHANGE attributes in one batch; E2BIG beyond */
#define AT_MAX_WAIT_US 100000 /* AT_A_WAIT_US; ERANGE beyond */
#define AT_WAKEUP_WINDOW_MS 1000 /* how far back AT_CMD_GET_WAKEUPS looks */

/**
 * enum at_cmd - commands
 * @AT_CMD_UNSPEC: unused
 * @AT_CMD_GET: Read the entry of AT_A_CGROUP_ID (ENOENT if the cgroup has none of its own), or
 *	with NLM_F_DUMP every entry in ascending order of ID. Takes AT_A_WANT_STATS. Each reply has
 *	AT_A_CGROUP_ID, AT_A_MASK, AT_A_OWNER, AT_A_WAIT_US unless it is 0 and, for the agent's
 *	entries, AT_A_LEASE_MS.
 * @AT_CMD_SET: Create or change the entry of AT_A_CGROUP_ID. Needs AT_A_MASK; takes AT_A_OWNER
 *	and AT_A_WAIT_US.
 *	The operator may take over the agent's entry, but the agent gets EBUSY on the operator's.
 *	The agent renews a lease by setting the entry again. ENOENT if there is no such cgroup.
 * @AT_CMD_DEL: Remove the entry of AT_A_CGROUP_ID. Takes AT_A_OWNER, with the same rule.
 *	ENOENT if there is no such entry.
 * @AT_CMD_BATCH: Apply every AT_A_CHANGE, or none. Takes AT_A_OWNER and AT_A_SKIP_STALE.
 *	EINVAL if a cgroup appears twice.
 * @AT_CMD_EVENT: Sent to the "events" group when an entry appears, changes mask, wait or
 *	owner, or goes. Has AT_A_EVENT and the attributes of a reply to AT_CMD_GET, without
 *	AT_A_STATS. Renewals send nothing.
 * @AT_CMD_GET_WAKEUPS: With NLM_F_DUMP only; EOPNOTSUPP from releases before this command. Tells
 *	which entries' tasks have woken another entry's in the last AT_WAKEUP_WINDOW_MS, estimated
 *	from samples. Each reply has AT_A_WAKER_ID, AT_A_CGROUP_ID (the woken) and AT_A_RATE. A pair
 *	can come more than once: add its rates. A wakeup from an interrupt has no waker, unless the
 *	task itself raised that softirq, as it does when it sends over loopback or veth. Nothing is
 *	sampled while the module does not steer.
 * @__AT_CMD_COUNT: not part of the contract
 */
enum at_cmd {
	AT_CMD_UNSPEC = 0,
	AT_CMD_GET = 1,
	AT_CMD_SET = 2,
	AT_CMD_DEL = 3,
	AT_CMD_BATCH = 4,
	AT_CMD_EVENT = 5,
	AT_CMD_GET_WAKEUPS = 6,
	__AT_CMD_COUNT
};

/**
 * enum at_attr - attributes
 * @AT_A_UNSPEC: unused
 * @AT_A_PAD: alignment of 64-bit values, in replies
 * @AT_A_CGROUP_ID: u64, not 0. The cgroup's ID: the inode number of its cgroup v2 directory.
 * @AT_A_MASK: Array of u32 in host byte order, 4 to AT_MAX_CPUS / 8 bytes. CPU n is bit n % 32 of
 *	word n / 32; missing words are 0. It must name at least one CPU (EINVAL), and only possible
 *	ones (ERANGE). Offline CPUs count from when they come online.
 * @AT_A_OWNER: u32, enum at_owner. In a request, who is asking; the operator when absent.
 * @AT_A_LEASE_MS: u32, replies only. Milliseconds until the entry lapses; never, when absent.
 * @AT_A_WANT_STATS: Flag. Add AT_A_STATS to each reply. This reads one counter per CPU and
 *	covered cgroup, so ask only when you need them.
 * @AT_A_STATS: Nest of enum at_stat, replies only.
 * @AT_A_CHANGE: Nest, repeated, with NLA_F_NESTED. Holds AT_A_CGROUP_ID and either AT_A_MASK, with
 *	an optional AT_A_WAIT_US, to set the entry or AT_A_DELETE to remove it.
 * @AT_A_DELETE: Flag, inside AT_A_CHANGE.
 * @AT_A_SKIP_STALE: Flag. Pass over changes that would fail with ENOENT or EBUSY, as cgroups
 *	vanish and operators act while a batch is being planned. When absent they fail the batch.
 * @AT_A_EVENT: u32, enum at_event, notifications only.
 * @AT_A_WAKER_ID: u64, replies only. The ID of the entry whose tasks did the waking.
 * @AT_A_RATE: u32, replies only. Wakeups per second.
 * @AT_A_WAIT_US: u32, 0 when absent. The longest that a task stays queued inside the mask while a
 *	CPU outside it is idle, in microseconds. Releases before this attribute refuse it (EINVAL).
 * @__AT_A_COUNT: not part of the contract
 */
enum at_attr {
	AT_A_UNSPEC = 0,
	AT_A_PAD = 1,
	AT_A_CGROUP_ID = 2,
	AT_A_MASK = 3,
	AT_A_OWNER = 4,
	AT_A_LEASE_MS = 5,
	AT_A_WANT_STATS = 6,
	AT_A_STATS = 7,
	AT_A_CHANGE = 8,
	AT_A_DELETE = 9,
	AT_A_SKIP_STALE = 10,
	AT_A_EVENT = 11,
	AT_A_WAKER_ID = 12,
	AT_A_RATE = 13,
	AT_A_WAIT_US = 14,
	__AT_A_COUNT
};

#define AT_A_MAX (__AT_A_COUNT - 1)

/**
 * enum at_stat - counters, all u64, from the entry's creation and across changes of its mask
 * @AT_STAT_UNSPEC: unused
 * @AT_STAT_PAD: alignment
 * @AT_STAT_INSIDE_NS: CPU time of the covered cgroups on CPUs in the mask, in nanoseconds. It is
 *	the time that cpu.stat reports, and is counted whether or not steering is enabled.
 * @AT_STAT_OUTSIDE_NS: the same, on all other CPUs
 * @AT_STAT_PREFERRED: wakeups, forks and execs placed inside the mask
 * @AT_STAT_SPILLS: wakeups, forks and execs placed outside it
 * @AT_STAT_VETOES: moves out of the mask, or to a worse CPU, that the module refused to a balancer
 * @AT_STAT_PULLBACKS: running tasks moved back into the mask
 * @__AT_STAT_COUNT: not part of the contract
 */
enum at_stat {
	AT_STAT_UNSPEC = 0,
	AT_STAT_PAD = 1,
	AT_STAT_INSIDE_NS = 2,
	AT_STAT_OUTSIDE_NS = 3,
	AT_STAT_PREFERRED = 4,
	AT_STAT_SPILLS = 5,
	AT_STAT_VETOES = 6,
	AT_STAT_PULLBACKS = 7,
	__AT_STAT_COUNT
};

#define AT_STAT_MAX (__AT_STAT_COUNT - 1)

/**
 * enum at_owner - whom an entry belongs to
 * @AT_OWNER_OPERATOR: stays until it is removed
 * @AT_OWNER_AGENT: lapses unless renewed within lease_seconds (sysfs; 30 by default)
 */
enum at_owner {
	AT_OWNER_OPERATOR = 0,
	AT_OWNER_AGENT = 1,
};

/**
 * enum at_event - what happened to an entry
 * @AT_EVENT_SET: it was created, or its mask, wait or owner changed
 * @AT_EVENT_DELETED: a request removed it
 * @AT_EVENT_LAPSED: its lease ran out
 * @AT_EVENT_CGROUP_GONE: its cgroup was removed
 */
enum at_event {
	AT_EVENT_SET = 0,
	AT_EVENT_DELETED = 1,
	AT_EVENT_LAPSED = 2,
	AT_EVENT_CGROUP_GONE = 3,
};

#endif /* _UAPI_AFFINITY_TAILOR_H */
