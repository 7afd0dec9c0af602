// SPDX-License-Identifier: GPL-2.0
/* The smallest sched_ext scheduler: a name, and the kernel's defaults for all the rest. */
#define SECTION(name) __attribute__((section(name), used))

struct sched_ext_ops {
	unsigned int timeout_ms;
	char name[128];
};

SECTION(".struct_ops")
struct sched_ext_ops bystander = { .timeout_ms = 30000, .name = "bystander" };
SECTION("license") const char licence[] = "GPL";
