/* SPDX-License-Identifier: GPL-2.0 */
/* Ftrace's direct calls. */
#ifndef AT_COMPAT_DIRECT_H
#define AT_COMPAT_DIRECT_H

#include <linux/ftrace.h>

#include <probed.h>

/* An ops_func. Unless it agrees, the kernel refuses every livepatch of the same functions. */
#ifdef AT_HAVE_OPS_FUNC_IP
static inline int at_direct_share(struct ftrace_ops *ops, unsigned long ip, enum ftrace_ops_cmd cmd)
#else
static inline int at_direct_share(struct ftrace_ops *ops, enum ftrace_ops_cmd cmd)
#endif
{
	return 0;
}

static inline int at_direct_register(struct ftrace_ops *ops, void (*trampoline)(void))
{
#ifdef AT_HAVE_DIRECT_MULTI
	return register_ftrace_direct_multi(ops, (unsigned long)trampoline);
#else
	return register_ftrace_direct(ops, (unsigned long)trampoline);
#endif
}

/* Leaves the filter to be freed. */
static inline int at_direct_unregister(struct ftrace_ops *ops, void (*trampoline)(void))
{
#ifdef AT_HAVE_DIRECT_MULTI
	return unregister_ftrace_direct_multi(ops, (unsigned long)trampoline);
#else
	return unregister_ftrace_direct(ops, (unsigned long)trampoline, false);
#endif
}

#endif
