// SPDX-License-Identifier: GPL-2.0
/*
 * Anybody may read, and a reader may be throttled at any moment. So it never sleeps on, or can be
 * preempted in, a lock that others need.
 */
#include "read.h"

#include <linux/cgroup.h>

#include "table/account.h"
#include "table/cgroups.h"

#define REPLY_SIZE (AT_MAX_CPUS / BITS_PER_BYTE + 256)

/**
 * struct reader - a request for one entry, or for a buffer's worth of them
 * @request: whose it is
 * @header: its header
 * @flags: of each reply
 * @cpus: a copy of the mask, if statistics are wanted; else NULL
 * @tally: for those
 */
struct reader {
	const struct sk_buff *request;
	const struct nlmsghdr *header;
	int flags;
	unsigned long *cpus;
	struct at_tally tally;
};

static int open_reader(struct reader *reader, const struct sk_buff *request,
		       const struct nlmsghdr *header, int flags)
{
	*reader = (struct reader){ request, header, flags };
	if (!nlmsg_find_attr(header, GENL_HDRLEN, AT_A_WANT_STATS))
		return 0;
	reader->cpus = bitmap_alloc(nr_cpu_ids, GFP_KERNEL);
	if (!reader->cpus)
		return -ENOMEM;
	at_tally_init(&reader->tally, &cgrp_dfl_root.cgrp);
	return 0;
}

static void close_reader(struct reader *reader)
{
	at_tally_free(&reader->tally);
	bitmap_free(reader->cpus);
}

static int put_stats(struct sk_buff *skb, const struct at_residency *residency,
		     const struct at_counters *counters)
{
	struct nlattr *nest = nla_nest_start(skb, AT_A_STATS);

	if (!nest || nla_put_u64_64bit(skb, AT_STAT_INSIDE_NS, residency->inside_ns, AT_STAT_PAD) ||
	    nla_put_u64_64bit(skb, AT_STAT_OUTSIDE_NS, residency->outside_ns, AT_STAT_PAD) ||
	    nla_put_u64_64bit(skb, AT_STAT_PREFERRED, counters->preferred, AT_STAT_PAD) ||
	    nla_put_u64_64bit(skb, AT_STAT_SPILLS, counters->spills, AT_STAT_PAD) ||
	    nla_put_u64_64bit(skb, AT_STAT_VETOES, counters->vetoes, AT_STAT_PAD) ||
	    nla_put_u64_64bit(skb, AT_STAT_PULLBACKS, counters->pullbacks, AT_STAT_PAD))
		return -EMSGSIZE;
	nla_nest_end(skb, nest);
	return 0;
}

/* The caller has preemption off. */
static int put_entry(struct sk_buff *skb, const struct at_entry *entry)
{
	struct nlattr *mask = nla_reserve(skb, AT_A_MASK, BITS_TO_U32(nr_cpu_ids) * sizeof(u32));
	long lease = max_t(long, READ_ONCE(entry->expires) - jiffies, 0);
	const struct at_mask *asked = at_entry_mask(entry);

	if (!mask || nla_put_u64_64bit(skb, AT_A_CGROUP_ID, entry->id, AT_A_PAD) ||
	    nla_put_u32(skb, AT_A_OWNER, entry->owner) ||
	    (asked->wait_us && nla_put_u32(skb, AT_A_WAIT_US, asked->wait_us)) ||
	    (entry->owner == AT_OWNER_AGENT &&
	     nla_put_u32(skb, AT_A_LEASE_MS, jiffies_to_msecs(lease))))
		return -EMSGSIZE;
	bitmap_to_arr32(nla_data(mask), asked->cpus, nr_cpu_ids);
	return 0;
}

/* Finds the first entry from @id on, and returns with the tree locked and no change half made. */
static const struct at_entry *lock_entry_from(const struct reader *reader, u64 id)
{
	for (;;) {
		const struct at_entry *entry;

		at_tree_lock();
		entry = at_table_find_from(&at_table, id);
		if (!entry || !entry->changing || !reader->cpus)
			return entry;
		at_tree_unlock();
		schedule_timeout_idle(1);
	}
}

/* Ends the locked section that @entry was found in. */
static int put_reply_and_unlock(struct reader *reader, struct sk_buff *skb,
				const struct at_entry *entry)
{
	void *header =
		genlmsg_put(skb, NETLINK_CB(reader->request).portid, reader->header->nlmsg_seq,
			    &at_family, reader->flags, AT_CMD_GET);
	int err = header ? put_entry(skb, entry) : -EMSGSIZE;
	const bool with_stats = !err && reader->cpus;
	struct at_counters counters;

	if (with_stats) {
		counters = at_account_counters(entry);
		at_account_begin_reading(&reader->tally, entry, reader->cpus);
	}
	at_tree_unlock();
	if (with_stats) {
		const struct at_residency residency = at_account_end_reading(&reader->tally);

		err = put_stats(skb, &residency, &counters);
	}
	if (err)
		genlmsg_cancel(skb, header);
	else
		genlmsg_end(skb, header);
	return err;
}

/* Puts the first entry from *@id to @last, if the reader may see it, and moves *@id past it. */
static int put_next(struct reader *reader, struct sk_buff *skb, u64 *id, u64 last)
{
	const struct at_entry *entry = lock_entry_from(reader, *id);
	const u64 found = entry && entry->id <= last ? entry->id : 0;
	int err = found ? 0 : -ENOENT;

	if (found && at_may_read(reader->request, entry))
		err = put_reply_and_unlock(reader, skb, entry);
	else
		at_tree_unlock();
	if (!err)
		*id = found + 1;
	return err;
}

int at_read_one(struct sk_buff *request, struct genl_info *info)
{
	const struct nlattr *attr = info->attrs[AT_A_CGROUP_ID];
	struct sk_buff *reply;
	struct reader reader;
	u64 id;
	int err;

	if (!attr)
		return at_refuse(info, -EINVAL, NULL, "the cgroup ID is missing");
	id = nla_get_u64(attr);
	err = open_reader(&reader, request, info->nlhdr, 0);
	if (err)
		return err;
	reply = genlmsg_new(REPLY_SIZE, GFP_KERNEL);
	err = reply ? put_next(&reader, reply, &id, id) : -ENOMEM;
	close_reader(&reader);
	if (!err && reply->len)
		return genlmsg_reply(reply, info);

	nlmsg_free(reply);
	if (err && err != -ENOENT)
		return err;
	return at_refuse(info, -ENOENT, attr, "the cgroup has no mask of its own");
}

int at_read_all(struct sk_buff *skb, struct netlink_callback *cb)
{
	u64 id = cb->args[0];
	struct reader reader;
	int err = open_reader(&reader, cb->skb, cb->nlh, NLM_F_MULTI);

	while (!err)
		err = put_next(&reader, skb, &id, U64_MAX);
	close_reader(&reader);
	cb->args[0] = id;
	return skb->len ?: err == -ENOENT ? 0 : err;
}

static int put_event(struct sk_buff *skb, const struct at_entry *entry, enum at_event event)
{
	void *header = genlmsg_put(skb, 0, 0, &at_family, 0, AT_CMD_EVENT);
	int err;

	preempt_disable();
	err = header ? put_entry(skb, entry) : -EMSGSIZE;
	preempt_enable();
	if (err || nla_put_u32(skb, AT_A_EVENT, event))
		return -EMSGSIZE;
	genlmsg_end(skb, header);
	return 0;
}

void at_read_notify(const struct at_entry *entry, enum at_event event)
{
	struct sk_buff *skb;

	if (!genl_has_listeners(&at_family, &init_net, 0))
		return;

	skb = genlmsg_new(BITS_TO_LONGS(nr_cpu_ids) * sizeof(long) + 64, GFP_KERNEL);
	if (skb && !put_event(skb, entry, event)) {
		genlmsg_multicast(&at_family, skb, 0, 0, GFP_KERNEL);
		return;
	}
	nlmsg_free(skb);
	/* Listeners learn that they missed something. */
	genl_set_err(&at_family, &init_net, 0, 0, -ENOBUFS);
}
