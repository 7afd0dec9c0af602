// SPDX-License-Identifier: GPL-2.0
/* Shows that KCSAN would find a race: a write to the parameter "start" has all CPUs run one. */
#include <linux/module.h>
#include <linux/smp.h>

static unsigned long shared;

static void race_on_purpose(void *unused)
{
	for (int i = 0; i < 10000; i++) {
		shared++;
		barrier();
	}
}

static int start(const char *text, const struct kernel_param *param)
{
	on_each_cpu(race_on_purpose, NULL, true);
	return 0;
}

static const struct kernel_param_ops start_ops = { .set = start };
module_param_cb(start, &start_ops, NULL, 0200);

MODULE_DESCRIPTION("A data race, for affinity_tailor's tests");
MODULE_LICENSE("GPL");
