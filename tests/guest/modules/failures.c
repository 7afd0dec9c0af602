// SPDX-License-Identifier: GPL-2.0
/* Tells the longest run of failures that the load balancer has counted in any domain. */
#include <linux/kprobes.h>
#include <linux/module.h>
#include <linux/sched/topology.h>

static unsigned int most;
module_param(most, uint, 0644);

static int on_balance(struct kprobe *probe, struct pt_regs *regs)
{
	const struct sched_domain *domain = (void *)regs_get_kernel_argument(regs, 2);

	if (domain->nr_balance_failed > READ_ONCE(most))
		WRITE_ONCE(most, domain->nr_balance_failed);
	return 0;
}

static struct kprobe probe = { .symbol_name = "sched_balance_rq", .pre_handler = on_balance };

static int __init failures_init(void)
{
	if (!register_kprobe(&probe))
		return 0;
	probe = (struct kprobe){ .symbol_name = "load_balance", .pre_handler = on_balance };
	return register_kprobe(&probe);
}

static void __exit failures_exit(void)
{
	unregister_kprobe(&probe);
}

module_init(failures_init);
module_exit(failures_exit);
MODULE_DESCRIPTION("The balancer's failure count, for affinity_tailor's tests");
MODULE_LICENSE("GPL");
