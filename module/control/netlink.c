// SPDX-License-Identifier: GPL-2.0
#include "netlink.h"

#include "change.h"
#include "read.h"
#include "wakeups.h"

#define MASK_BYTES (AT_MAX_CPUS / BITS_PER_BYTE)

#define ID_POLICY NLA_POLICY_MIN(NLA_U64, 1)
#define MASK_POLICY NLA_POLICY_RANGE(NLA_BINARY, sizeof(u32), MASK_BYTES)
#define OWNER_POLICY NLA_POLICY_MAX(NLA_U32, AT_OWNER_AGENT)

static const struct nla_policy get_policy[AT_A_MAX + 1] = {
	[AT_A_CGROUP_ID] = ID_POLICY,
	[AT_A_WANT_STATS] = { .type = NLA_FLAG },
};

static const struct nla_policy set_policy[AT_A_MAX + 1] = {
	[AT_A_CGROUP_ID] = ID_POLICY,
	[AT_A_MASK] = MASK_POLICY,
	[AT_A_WAIT_US] = { .type = NLA_U32 },
	[AT_A_OWNER] = OWNER_POLICY,
};

static const struct nla_policy del_policy[AT_A_MAX + 1] = {
	[AT_A_CGROUP_ID] = ID_POLICY,
	[AT_A_OWNER] = OWNER_POLICY,
};

static const struct nla_policy change_policy[AT_A_MAX + 1] = {
	[AT_A_CGROUP_ID] = ID_POLICY,
	[AT_A_MASK] = MASK_POLICY,
	[AT_A_WAIT_US] = { .type = NLA_U32 },
	[AT_A_DELETE] = { .type = NLA_FLAG },
};

static const struct nla_policy batch_policy[AT_A_MAX + 1] = {
	[AT_A_OWNER] = OWNER_POLICY,
	[AT_A_CHANGE] = NLA_POLICY_NESTED(change_policy),
	[AT_A_SKIP_STALE] = { .type = NLA_FLAG },
};

static const struct genl_ops ops[] = {
	{ .cmd = AT_CMD_GET,
	  .doit = at_read_one,
	  .dumpit = at_read_all,
	  .policy = get_policy,
	  .maxattr = AT_A_MAX },
	{ .cmd = AT_CMD_SET, .doit = at_change_one, .policy = set_policy, .maxattr = AT_A_MAX },
	{ .cmd = AT_CMD_DEL, .doit = at_change_one, .policy = del_policy, .maxattr = AT_A_MAX },
	{ .cmd = AT_CMD_BATCH,
	  .doit = at_change_many,
	  .policy = batch_policy,
	  .maxattr = AT_A_MAX },
	{ .cmd = AT_CMD_GET_WAKEUPS, .dumpit = at_wakeups_dump },
};

static const struct genl_multicast_group groups[] = { { .name = AT_GENL_MCGRP_EVENTS } };

struct genl_family at_family __ro_after_init = {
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
	return genl_register_family(&at_family);
}

void at_netlink_exit(void)
{
	genl_unregister_family(&at_family);
}
