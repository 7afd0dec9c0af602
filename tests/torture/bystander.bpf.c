// SPDX-License-Identifier: GPL-2.0
/* The smallest sched_ext scheduler: a name, and the kernel's defaults for all the rest. */
#define SECTION(name) __attribute__((section(name), used))

struct sched_ext_ops {
	void (*running)(void *task);
	unsigned int timeout_ms;
	char name[128];
};

/* Older versions of libbpf crash on a scheduler without any program. */
SECTION("struct_ops/running") int running(void *context)
{
	return 0;
}

SECTION(".struct_ops")
struct sched_ext_ops bystander = { .running = (void *)running,
				   .timeout_ms = 30000,
				   .name = "bystander" };

SECTION("license") const char licence[] = "GPL";
