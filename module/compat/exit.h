/* SPDX-License-Identifier: GPL-2.0 */
#ifndef AT_COMPAT_EXIT_H
#define AT_COMPAT_EXIT_H

#include <linux/ftrace.h>
#include <linux/livepatch.h>
#include <linux/pid.h>

#include <probed.h>

#ifdef KLP_TRANSITION_IDLE
#define AT_KLP_NO_STATE KLP_TRANSITION_IDLE
#define AT_KLP_PATCHED KLP_TRANSITION_PATCHED
#else
#define AT_KLP_NO_STATE KLP_UNDEFINED
#define AT_KLP_PATCHED KLP_PATCHED
#endif

#ifdef AT_HAVE_DETACH_PID_ARRAY
#define AT_DETACHED_TASK_ARGUMENT 1
#else
#define AT_DETACHED_TASK_ARGUMENT 0
static_assert(__same_type(&detach_pid, void (*)(struct task_struct *, enum pid_type)));
#endif

/* What an ftrace callback must ask for to see arguments. Newer kernels always show them. */
#ifdef ftrace_regs_get_argument
#define AT_FTRACE_ARGUMENTS 0
#else
#define AT_FTRACE_ARGUMENTS FTRACE_OPS_FL_SAVE_REGS
#define ftrace_regs_get_argument(regs, n) regs_get_kernel_argument(ftrace_get_regs(regs), n)
#endif

/* The task that detach_pid() was called for, from such a callback. */
static __always_inline struct task_struct *at_detached_task(struct ftrace_regs *regs)
{
	return (void *)ftrace_regs_get_argument(regs, AT_DETACHED_TASK_ARGUMENT);
}

#endif
