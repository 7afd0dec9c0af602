// SPDX-License-Identifier: GPL-2.0
/* Injects a fault, into affinity_tailor or into the kernel. */
#include <linux/module.h>

#include "compat/layout.h"

static unsigned long offsets, flag;
module_param(offsets, ulong, 0);
MODULE_PARM_DESC(offsets, "the address of at_offsets, to read the destination CPU as the source");
module_param(flag, ulong, 0);
MODULE_PARM_DESC(flag, "the address of an int to set");

static int __init skew_init(void)
{
	unsigned int *table = (unsigned int *)offsets;

	if (table)
		WRITE_ONCE(table[AT_ENV_SRC_CPU], table[AT_ENV_DST_CPU]);
	if (flag)
		WRITE_ONCE(*(int *)flag, 1);
	return table || flag ? 0 : -EINVAL;
}

static void __exit skew_exit(void)
{
}

module_init(skew_init);
module_exit(skew_exit);
MODULE_DESCRIPTION("Fault injection for affinity_tailor's tests");
MODULE_LICENSE("GPL");
