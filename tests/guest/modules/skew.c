// SPDX-License-Identifier: GPL-2.0
/* Injects a fault: makes affinity_tailor read the balancer's destination CPU as its source. */
#include <linux/module.h>

#include "compat/layout.h"

static unsigned long offsets;
module_param(offsets, ulong, 0);
MODULE_PARM_DESC(offsets, "the address of at_offsets");

static int __init skew_init(void)
{
	unsigned int *table = (unsigned int *)offsets;

	if (!table)
		return -EINVAL;
	WRITE_ONCE(table[AT_ENV_SRC_CPU], table[AT_ENV_DST_CPU]);
	return 0;
}

module_init(skew_init);
MODULE_DESCRIPTION("Fault injection for affinity_tailor's tests");
MODULE_LICENSE("GPL");
