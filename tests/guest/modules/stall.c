// SPDX-License-Identifier: GPL-2.0
/* Stalls every livepatch transition while it is loaded, with a stack that cannot be unwound. */
#include <linux/kthread.h>
#include <linux/module.h>

static struct task_struct *thread;

static noinline void sleep_without_return_address(void)
{
	unsigned long *return_address = (unsigned long *)__builtin_frame_address(0) + 1;
	unsigned long saved = xchg(return_address, 1);

	while (!kthread_should_stop())
		schedule_timeout_interruptible(HZ);
	WRITE_ONCE(*return_address, saved);
}

static int stall(void *unused)
{
	sleep_without_return_address();
	return 0;
}

static int __init stall_init(void)
{
	thread = kthread_run(stall, NULL, "stubborn");
	return PTR_ERR_OR_ZERO(thread);
}

static void __exit stall_exit(void)
{
	kthread_stop(thread);
}

module_init(stall_init);
module_exit(stall_exit);
MODULE_DESCRIPTION("A stalled livepatch transition for affinity_tailor's tests");
MODULE_LICENSE("GPL");
