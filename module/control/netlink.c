// SPDX-License-Identifier: GPL-2.0
#include "netlink.h"

#include <net/genetlink.h>

#include "table/account.h"
#include "table/cgroups.h"

#define MASK_BYTES (AT_MAX_CPUS / BITS_PER_BYTE)
#define REPLY_SIZE (MASK_BYTES + 256)

#define ID_POLICY NLA_POLICY_MIN(NLA_U64, 1)
#define MASK_POLICY NLA_POLICY_RANGE(NLA_BINARY, sizeof(u32), MASK_BYTES)
#define OWNER_POLICY NLA_POLICY_MAX(NLA_U32, AT_OWNER_AGENT)

unsigned int at_lease_seconds __read_mostly = 30;

static struct genl_family family;

static const struct nla_policy get_policy[AT_A_MAX + 1] = {
	[AT_A_CGROUP_ID] = ID_POLICY,
	[AT_A_WANT_STATS] = { .type = NLA_FLAG },
};

static const struct nla_policy set_policy[AT_A_MAX + 1] = {
	[AT_A_CGROUP_ID] = ID_POLICY,
	[AT_A_MASK] = MASK_POLICY,
	[AT_A_OWNER] = OWNER_POLICY,
};

static const struct nla_policy del_policy[AT_A_MAX + 1] = {
	[AT_A_CGROUP_ID] = ID_POLICY,
	[AT_A_OWNER] = OWNER_POLICY,
};

static const struct nla_policy change_policy[AT_A_MAX + 1] = {
	[AT_A_CGROUP_ID] = ID_POLICY,
	[AT_A_MASK] = MASK_POLICY,
	[AT_A_DELETE] = { .type = NLA_FLAG },
};

static const struct nla_policy batch_policy[AT_A_MAX + 1] = {
	[AT_A_OWNER] = OWNER_POLICY,
	[AT_A_CHANGE] = NLA_POLICY_NESTED(change_policy),
	[AT_A_SKIP_STALE] = { .type = NLA_FLAG },
};

/* Puts a literal message, and the attribute at fault if any, in the extended ACK. */
#define refuse(info, err, attr, message)                            \
	({                                                          \
		NL_SET_ERR_MSG_ATTR((info)->extack, attr, message); \
		(err);                                              \
	})

static int put_stats(struct sk_buff *skb, const struct at_entry *entry)
{
	const struct at_residency residency = at_account_residency(entry);
	const struct at_counters counters = at_account_counters(entry);
	struct nlattr *nest = nla_nest_start(skb, AT_A_STATS);

	if (!nest || nla_put_u64_64bit(skb, AT_STAT_INSIDE_NS, residency.inside_ns, AT_STAT_PAD) ||
	    nla_put_u64_64bit(skb, AT_STAT_OUTSIDE_NS, residency.outside_ns, AT_STAT_PAD) ||
	    nla_put_u64_64bit(skb, AT_STAT_PREFERRED, counters.preferred, AT_STAT_PAD) ||
	    nla_put_u64_64bit(skb, AT_STAT_SPILLS, counters.spills, AT_STAT_PAD) ||
	    nla_put_u64_64bit(skb, AT_STAT_VETOES, counters.vetoes, AT_STAT_PAD) ||
	    nla_put_u64_64bit(skb, AT_STAT_PULLBACKS, counters.pullbacks, AT_STAT_PAD))
		return -EMSGSIZE;
	nla_nest_end(skb, nest);
	return 0;
}

static int put_entry(struct sk_buff *skb, const struct at_entry *entry)
{
	struct nlattr *mask = nla_reserve(skb, AT_A_MASK, BITS_TO_U32(nr_cpu_ids) * sizeof(u32));
	long lease = max_t(long, entry->expires - jiffies, 0);

	if (!mask || nla_put_u64_64bit(skb, AT_A_CGROUP_ID, entry->id, AT_A_PAD) ||
	    nla_put_u32(skb, AT_A_OWNER, entry->owner) ||
	    (entry->owner == AT_OWNER_AGENT &&
	     nla_put_u32(skb, AT_A_LEASE_MS, jiffies_to_msecs(lease))))
		return -EMSGSIZE;
	bitmap_to_arr32(nla_data(mask), at_entry_mask_locked(&at_table, entry)->cpus, nr_cpu_ids);
	return 0;
}

static int put_reply(struct sk_buff *skb, const struct at_entry *entry, u32 port, u32 seq,
		     int flags, bool with_stats)
{
	void *header = genlmsg_put(skb, port, seq, &family, flags, AT_CMD_GET);

	if (!header || put_entry(skb, entry) || (with_stats && put_stats(skb, entry))) {
		genlmsg_cancel(skb, header);
		return -EMSGSIZE;
	}
	genlmsg_end(skb, header);
	return 0;
}

void at_netlink_notify(const struct at_entry *entry, enum at_event event)
{
	struct sk_buff *skb;
	void *header;

	if (!genl_has_listeners(&family, &init_net, 0))
		return;

	skb = genlmsg_new(BITS_TO_LONGS(nr_cpu_ids) * sizeof(long) + 64, GFP_KERNEL);
	header = skb ? genlmsg_put(skb, 0, 0, &family, 0, AT_CMD_EVENT) : NULL;
	if (!header || put_entry(skb, entry) || nla_put_u32(skb, AT_A_EVENT, event)) {
		nlmsg_free(skb);
		/* Listeners learn that they missed something. */
		genl_set_err(&family, &init_net, 0, 0, -ENOBUFS);
		return;
	}
	genlmsg_end(skb, header);
	genlmsg_multicast(&family, skb, 0, 0, GFP_KERNEL);
}

static bool may_read(const struct sk_buff *request, const struct at_entry *entry)
{
	return at_cgroup_is_visible(entry->cgroup) || netlink_capable(request, CAP_SYS_NICE);
}

static int get_one(struct sk_buff *request, struct genl_info *info)
{
	const struct nlattr *id = info->attrs[AT_A_CGROUP_ID];
	const struct at_entry *entry;
	struct sk_buff *reply;
	int err;

	if (!id)
		return refuse(info, -EINVAL, NULL, "the cgroup ID is missing");
	reply = genlmsg_new(REPLY_SIZE, GFP_KERNEL);
	if (!reply)
		return -ENOMEM;

	mutex_lock(at_table.lock);
	entry = at_table_find(&at_table, nla_get_u64(id));
	if (entry && may_read(request, entry))
		err = put_reply(reply, entry, info->snd_portid, info->snd_seq, 0,
				info->attrs[AT_A_WANT_STATS]);
	else
		err = refuse(info, -ENOENT, id, "the cgroup has no mask of its own");
	mutex_unlock(at_table.lock);

	if (err) {
		nlmsg_free(reply);
		return err;
	}
	return genlmsg_reply(reply, info);
}

/* The lock is dropped between entries, so that a long dump holds up no mkdir or container start. */
static int get_all(struct sk_buff *skb, struct netlink_callback *cb)
{
	bool with_stats = nlmsg_find_attr(cb->nlh, GENL_HDRLEN, AT_A_WANT_STATS);
	const struct at_entry *entry;
	int err = 0;

	do {
		mutex_lock(at_table.lock);
		entry = at_table_find_from(&at_table, cb->args[0]);
		if (entry && may_read(cb->skb, entry))
			err = put_reply(skb, entry, NETLINK_CB(cb->skb).portid, cb->nlh->nlmsg_seq,
					NLM_F_MULTI, with_stats);
		if (entry && !err)
			cb->args[0] = entry->id + 1;
		mutex_unlock(at_table.lock);
	} while (entry && !err);

	return skb->len ?: err;
}

static int parse_mask(struct genl_info *info, const struct nlattr *attr, struct at_change *change)
{
	struct at_mask *mask;

	if (nla_len(attr) % sizeof(u32))
		return refuse(info, -EINVAL, attr,
			      "the mask is not a whole number of 32-bit words");

	mask = at_mask_from_words(&at_table, nla_data(attr), nla_len(attr) / sizeof(u32));
	if (mask == ERR_PTR(-ENOMEM))
		return -ENOMEM;
	if (mask == ERR_PTR(-EINVAL))
		return refuse(info, -EINVAL, attr, "the mask is empty");
	if (!IS_ERR(mask)) {
		change->mask = mask;
		if (bitmap_subset(mask->cpus, cpumask_bits(cpu_possible_mask), nr_cpu_ids))
			return 0;
	}
	return refuse(info, -ERANGE, attr, "the mask names a CPU that this machine cannot have");
}

static int parse_change(struct genl_info *info, struct nlattr *const *attrs, bool delete,
			struct at_change *change)
{
	const struct nlattr *id = attrs[AT_A_CGROUP_ID], *mask = attrs[AT_A_MASK];

	if (!id)
		return refuse(info, -EINVAL, NULL, "the cgroup ID is missing");
	change->id = nla_get_u64(id);
	change->origin = id;

	if (delete)
		return mask ? refuse(info, -EINVAL, mask, "a deletion takes no mask") : 0;
	return mask ? parse_mask(info, mask, change) :
		      refuse(info, -EINVAL, id, "the mask is missing");
}

static int apply(struct genl_info *info, struct at_change *changes, unsigned int count)
{
	const struct nlattr *owner = info->attrs[AT_A_OWNER];
	struct at_request request = {
		.changes = changes,
		.count = count,
		.owner = owner ? nla_get_u32(owner) : AT_OWNER_OPERATOR,
		.skip_stale = info->attrs[AT_A_SKIP_STALE],
		.expires = jiffies + (unsigned long)READ_ONCE(at_lease_seconds) * HZ,
	};
	int err = at_table_apply(&at_table, &request);
	const struct nlattr *id = request.failed ? request.failed->origin : NULL;

	switch (err) {
	case -ENOENT:
		if (request.failed->mask)
			return refuse(info, err, id, "there is no such cgroup in the v2 hierarchy");
		return refuse(info, err, id, "the cgroup has no mask of its own");
	case -EBUSY:
		return refuse(info, err, id, "the entry belongs to the operator");
	case -EINVAL:
		return refuse(info, err, id, "the batch names a cgroup twice");
	case -ENOSPC:
		return refuse(info, err, id,
			      "the table holds at most " __stringify(AT_MAX_ENTRIES) " entries");
	default:
		return err;
	}
}

static int check_privilege(const struct sk_buff *request, struct genl_info *info)
{
	if (netlink_capable(request, CAP_SYS_NICE))
		return 0;
	return refuse(info, -EPERM, NULL,
		      "changes need CAP_SYS_NICE in the initial user namespace");
}

static int change_one(struct sk_buff *request, struct genl_info *info)
{
	struct at_change change = {};
	int err = check_privilege(request, info);

	if (!err)
		err = parse_change(info, info->attrs, info->genlhdr->cmd == AT_CMD_DEL, &change);
	if (!err)
		err = apply(info, &change, 1);
	kfree(change.mask);
	return err;
}

static unsigned int count_changes(const struct genl_info *info)
{
	const struct nlattr *attr;
	unsigned int count = 0;
	int left;

	nlmsg_for_each_attr(attr, info->nlhdr, GENL_HDRLEN, left)
		count += nla_type(attr) == AT_A_CHANGE;
	return count;
}

static int parse_changes(struct genl_info *info, struct at_change *changes)
{
	struct nlattr *attrs[AT_A_MAX + 1];
	const struct nlattr *attr;
	int left, err;

	nlmsg_for_each_attr(attr, info->nlhdr, GENL_HDRLEN, left) {
		if (nla_type(attr) != AT_A_CHANGE)
			continue;
		err = nla_parse_nested(attrs, AT_A_MAX, attr, change_policy, info->extack);
		if (!err)
			err = parse_change(info, attrs, attrs[AT_A_DELETE], changes++);
		if (err)
			return err;
	}
	return 0;
}

static int change_many(struct sk_buff *request, struct genl_info *info)
{
	int err = check_privilege(request, info);
	struct at_change *changes;
	unsigned int i, count;

	if (err)
		return err;
	count = count_changes(info);
	if (count > AT_MAX_BATCH)
		return refuse(info, -E2BIG, NULL,
			      "a batch holds at most " __stringify(AT_MAX_BATCH) " changes");
	changes = kvcalloc(count, sizeof(*changes), GFP_KERNEL);
	if (!changes)
		return -ENOMEM;

	err = parse_changes(info, changes) ?: apply(info, changes, count);
	for (i = 0; i < count; i++)
		kfree(changes[i].mask);
	kvfree(changes);
	return err;
}

static const struct genl_ops ops[] = {
	{ .cmd = AT_CMD_GET,
	  .doit = get_one,
	  .dumpit = get_all,
	  .policy = get_policy,
	  .maxattr = AT_A_MAX },
	{ .cmd = AT_CMD_SET, .doit = change_one, .policy = set_policy, .maxattr = AT_A_MAX },
	{ .cmd = AT_CMD_DEL, .doit = change_one, .policy = del_policy, .maxattr = AT_A_MAX },
	{ .cmd = AT_CMD_BATCH, .doit = change_many, .policy = batch_policy, .maxattr = AT_A_MAX },
};

static const struct genl_multicast_group groups[] = { { .name = AT_GENL_MCGRP_EVENTS } };

static struct genl_family family __ro_after_init = {
	.name = AT_GENL_NAME,
	.version = AT_GENL_VERSION,
	.netnsok = true,
	.parallel_ops = true,
	.module = THIS_MODULE,
	.ops = ops,
	.n_ops = ARRAY_SIZE(ops),
	.mcgrps = groups,
	.n_mcgrps = ARRAY_SIZE(groups),
};

int __init at_netlink_init(void)
{
	return genl_register_family(&family);
}

void at_netlink_exit(void)
{
	genl_unregister_family(&family);
}
