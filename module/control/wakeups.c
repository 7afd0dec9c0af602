// SPDX-License-Identifier: GPL-2.0
#include "wakeups.h"

#include "sched/wakeups.h"
#include "table/cgroups.h"

/* Entries can have gone since the sample. */
static bool may_tell(const struct sk_buff *request, u64 id)
{
	const struct at_entry *entry;
	bool readable;

	rcu_read_lock();
	entry = at_table_find(&at_table, id);
	readable = entry && at_may_read(request, entry);
	rcu_read_unlock();
	return readable;
}

static int put_pair(struct sk_buff *skb, struct netlink_callback *cb, const struct at_pair *pair)
{
	const u32 rate = at_pair_rate(pair, jiffies);
	void *header;

	if (!rate || !may_tell(cb->skb, pair->waker) || !may_tell(cb->skb, pair->wakee))
		return 0;
	header = genlmsg_put(skb, NETLINK_CB(cb->skb).portid, cb->nlh->nlmsg_seq, &at_family,
			     NLM_F_MULTI, AT_CMD_GET_WAKEUPS);
	if (!header || nla_put_u64_64bit(skb, AT_A_WAKER_ID, pair->waker, AT_A_PAD) ||
	    nla_put_u64_64bit(skb, AT_A_CGROUP_ID, pair->wakee, AT_A_PAD) ||
	    nla_put_u32(skb, AT_A_RATE, rate)) {
		genlmsg_cancel(skb, header);
		return -EMSGSIZE;
	}
	genlmsg_end(skb, header);
	return 0;
}

int at_wakeups_dump(struct sk_buff *skb, struct netlink_callback *cb)
{
	long *cpu = &cb->args[0], *index = &cb->args[1];
	struct at_pair pair;

	for (; *cpu < nr_cpu_ids; ++*cpu, *index = 0) {
		if (!cpu_possible(*cpu) || !at_sample_is_recent(*cpu))
			continue;
		for (; *index < AT_NR_PAIRS; ++*index) {
			pair = at_sample_read(*cpu, *index);
			if (put_pair(skb, cb, &pair))
				return skb->len ?: -EMSGSIZE;
		}
	}
	return skb->len;
}
