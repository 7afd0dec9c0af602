// SPDX-License-Identifier: GPL-2.0
#include "change.h"

#include "table/cgroups.h"

unsigned int at_lease_seconds __read_mostly = 30;

static int parse_mask(struct genl_info *info, const struct nlattr *attr, struct at_change *change)
{
	struct at_mask *mask;

	if (nla_len(attr) % sizeof(u32))
		return at_refuse(info, -EINVAL, attr,
				 "the mask is not a whole number of 32-bit words");

	mask = at_mask_from_words(&at_table, nla_data(attr), nla_len(attr) / sizeof(u32));
	if (mask == ERR_PTR(-ENOMEM))
		return -ENOMEM;
	if (mask == ERR_PTR(-EINVAL))
		return at_refuse(info, -EINVAL, attr, "the mask is empty");
	if (!IS_ERR(mask)) {
		change->mask = mask;
		if (bitmap_subset(mask->cpus, cpumask_bits(cpu_possible_mask), nr_cpu_ids))
			return 0;
	}
	return at_refuse(info, -ERANGE, attr, "the mask names a CPU that this machine cannot have");
}

static int parse_wait(struct genl_info *info, const struct nlattr *attr, struct at_mask *mask)
{
	mask->wait_us = attr ? nla_get_u32(attr) : 0;
	if (mask->wait_us <= AT_MAX_WAIT_US)
		return 0;
	return at_refuse(info, -ERANGE, attr,
			 "a wait is at most " __stringify(AT_MAX_WAIT_US) " microseconds");
}

static int parse_change(struct genl_info *info, struct nlattr *const *attrs, bool removes,
			struct at_change *change)
{
	const struct nlattr *id = attrs[AT_A_CGROUP_ID], *mask = attrs[AT_A_MASK];
	const struct nlattr *wait = attrs[AT_A_WAIT_US];

	if (!id)
		return at_refuse(info, -EINVAL, NULL, "the cgroup ID is missing");
	change->id = nla_get_u64(id);
	change->origin = id;

	if (removes && wait)
		return at_refuse(info, -EINVAL, wait, "a deletion takes no wait");
	if (removes)
		return mask ? at_refuse(info, -EINVAL, mask, "a deletion takes no mask") : 0;
	if (!mask)
		return at_refuse(info, -EINVAL, id, "the mask is missing");
	return parse_mask(info, mask, change) ?: parse_wait(info, wait, change->mask);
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
			return at_refuse(info, err, id,
					 "there is no such cgroup in the v2 hierarchy");
		return at_refuse(info, err, id, "the cgroup has no mask of its own");
	case -EBUSY:
		return at_refuse(info, err, id, "the entry belongs to the operator");
	case -EINVAL:
		return at_refuse(info, err, id, "the batch names a cgroup twice");
	case -ENOSPC:
		return at_refuse(info, err, id,
				 "the table holds at most " __stringify(AT_MAX_ENTRIES) " entries");
	default:
		return err;
	}
}

static int check_privilege(const struct sk_buff *request, struct genl_info *info)
{
	if (netlink_capable(request, CAP_SYS_NICE))
		return 0;
	return at_refuse(info, -EPERM, NULL,
			 "changes need CAP_SYS_NICE in the initial user namespace");
}

int at_change_one(struct sk_buff *request, struct genl_info *info)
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
		/* The family's policy has checked the nest already. */
		err = nla_parse_nested(attrs, AT_A_MAX, attr, NULL, info->extack);
		if (!err)
			err = parse_change(info, attrs, attrs[AT_A_DELETE], changes++);
		if (err)
			return err;
	}
	return 0;
}

int at_change_many(struct sk_buff *request, struct genl_info *info)
{
	int err = check_privilege(request, info);
	struct at_change *changes;
	unsigned int i, count;

	if (err)
		return err;
	count = count_changes(info);
	if (count > AT_MAX_BATCH)
		return at_refuse(info, -E2BIG, NULL,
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
