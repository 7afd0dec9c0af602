// SPDX-License-Identifier: GPL-2.0
/*
 * Fails one allocation of affinity_tailor's next load, on kernels with fault injection. Counting
 * starts where its own allocations do, so that the failure does not land in the module loader.
 */
#include <linux/kprobes.h>
#include <linux/module.h>

static unsigned int nth, loads;
module_param(nth, uint, 0644);
MODULE_PARM_DESC(nth, "which allocation fails");
module_param(loads, uint, 0644);
MODULE_PARM_DESC(loads, "attempts seen");

static int on_load(struct kprobe *probe, struct pt_regs *regs)
{
#ifdef CONFIG_FAULT_INJECTION
	current->fail_nth = xchg(&nth, 0);
#endif
	loads++;
	return 0;
}

static struct kprobe probe = { .symbol_name = "for_each_kernel_tracepoint",
			       .pre_handler = on_load };

static int __init starve_init(void)
{
	return register_kprobe(&probe);
}

module_init(starve_init);
MODULE_DESCRIPTION("Allocation failures for affinity_tailor's torture test");
MODULE_LICENSE("GPL");
