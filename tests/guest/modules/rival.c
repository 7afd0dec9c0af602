// SPDX-License-Identifier: GPL-2.0
/*
 * Somebody else's fix, which makes one function return 0. Given a name it is a livepatch, and given
 * an address it uses ftrace by itself.
 */
#include <linux/ftrace.h>
#include <linux/livepatch.h>
#include <linux/module.h>

#if defined(CONFIG_X86) && !defined(ftrace_regs_set_instruction_pointer)
#define ftrace_regs_set_instruction_pointer ftrace_instruction_pointer_set
#endif

static unsigned long address, calls;
module_param(address, ulong, 0);
module_param(calls, ulong, 0644);

static int return_zero(void)
{
	calls++;
	return 0;
}

static void notrace redirect(unsigned long ip, unsigned long parent_ip, struct ftrace_ops *ops,
			     struct ftrace_regs *regs)
{
	ftrace_regs_set_instruction_pointer(regs, (unsigned long)return_zero);
}

static struct ftrace_ops ops = { .func = redirect, .flags = FTRACE_OPS_FL_IPMODIFY };

#ifdef CONFIG_LIVEPATCH
static struct klp_func funcs[] = { { .new_func = return_zero }, {} };
static struct klp_object objects[] = { { .funcs = funcs }, {} };
static struct klp_patch patch = { .mod = THIS_MODULE, .objs = objects };

static char *function;
module_param(function, charp, 0);
module_param_named(cumulative, patch.replace, bool, 0);
MODULE_INFO(livepatch, "Y");
#endif

static int __init rival_init(void)
{
#ifdef CONFIG_LIVEPATCH
	funcs[0].old_name = function;
	if (function)
		return klp_enable_patch(&patch);
#endif
	return ftrace_set_filter_ip(&ops, address, 0, 0) ?: register_ftrace_function(&ops);
}

static void __exit rival_exit(void)
{
	if (address) {
		unregister_ftrace_function(&ops);
		ftrace_free_filter(&ops);
	}
}

module_init(rival_init);
module_exit(rival_exit);
MODULE_DESCRIPTION("A competing patch for affinity_tailor's tests");
MODULE_LICENSE("GPL");
