// SPDX-License-Identifier: GPL-2.0
/*
 * A transition begins by giving a patch state to each task on the task list, and livepatch warns if
 * it then finds a task without one in a patched function. But an exiting task runs on for a moment
 * after it has left the list, and a tick or a wakeup can take it into a hook.
 *
 * So each task gets a state as it leaves. That cannot be done sooner, as livepatch also warns of a
 * listed task that has a state between transitions. Nor can it wait until the patch is disabled:
 * the module hears of that only once the transition has begun.
 */
#include "exiting.h"

#include <linux/rcupdate.h>

#include "compat/exit.h"
#include "compat/symbols.h"

/*
 * Runs with tasklist_lock held for writing, so a transition finds the task either listed or marked.
 * Livepatch takes no state to mean "patched", so the task runs the same code as it would have.
 */
static void notrace give_state(unsigned long ip, unsigned long parent_ip, struct ftrace_ops *ops,
			       struct ftrace_regs *regs)
{
	struct task_struct *task = at_detached_task(regs);

	if (READ_ONCE(task->patch_state) == AT_KLP_NO_STATE)
		WRITE_ONCE(task->patch_state, AT_KLP_PATCHED);
}

static struct ftrace_ops exit_ops = {
	.func = give_state,
	.flags = AT_FTRACE_ARGUMENTS | FTRACE_OPS_FL_PERMANENT,
};

int __init at_exiting_init(void)
{
	int err = ftrace_set_filter_ip(&exit_ops, (unsigned long)at_kernel.detach_pid, 0, 0);

	if (!err)
		err = register_ftrace_function(&exit_ops);
	if (err) {
		pr_err("cannot trace detach_pid: error %d\n", err);
		ftrace_free_filter(&exit_ops);
		return err;
	}
	/* Waits for the tasks that had already left. */
	synchronize_rcu_tasks();
	return 0;
}

void at_exiting_exit(void)
{
	unregister_ftrace_function(&exit_ops);
	ftrace_free_filter(&exit_ops);
}
