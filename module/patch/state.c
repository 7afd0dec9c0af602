// SPDX-License-Identifier: GPL-2.0
#include "state.h"

#include <linux/completion.h>
#include <linux/jump_label.h>
#include <linux/moduleparam.h>
#include <linux/workqueue.h>

#include "compat/symbols.h"
#include "patch.h"
#include "sched/machine.h"
#include "selftest.h"
#include "table/cgroups.h"

#define WATCH_PERIOD HZ
#define STARTING_PERIOD (HZ / 20)
#define START_WAIT (5 * HZ)

enum phase {
	STEERING,
	DISABLED,
	STARTING,
	PAUSED,
	STOPPED
};

static bool enabled = true;
module_param(enabled, bool, 0);
MODULE_PARM_DESC(enabled, "the first value of the sysfs file of that name (1)");

static bool started;
static DEFINE_MUTEX(refresh_lock);
static DECLARE_COMPLETION(settled);
static struct workqueue_struct *queue __ro_after_init;

static __printf(3, 4) enum phase say(char *text, enum phase phase, const char *fmt, ...)
{
	static const char *const names[] = { "steering", "disabled",
					     "starting: ", "paused: ", "stopped: " };
	ssize_t length = strscpy(text, names[phase], AT_STATE_SIZE);
	va_list args;

	va_start(args, fmt);
	vscnprintf(text + length, AT_STATE_SIZE - length, fmt, args);
	va_end(args);
	return phase;
}

static enum phase assess(char *text)
{
	const char *reason = at_steering_fault(), *hook;
	struct at_patch_status patch;

	if (reason)
		return say(text, STOPPED, "%s", reason);
	/* Pairs with at_state_start(), so that the patch is not taken for one that has gone. */
	if (!smp_load_acquire(&started))
		return say(text, STARTING, "the hooks are being attached");
	if (READ_ONCE(*at_kernel.ftrace_disabled))
		return say(text, STOPPED, "ftrace has shut itself down");

	at_patch_status(&patch);
	if (patch.withdrawn)
		return say(text, STOPPED, "the livepatch was disabled");
	if (patch.contested)
		return say(text, PAUSED, "livepatch %s also replaces %s", patch.rival,
			   patch.contested);
	if (patch.displaced)
		return say(text, PAUSED,
			   "a cumulative livepatch replaced ours, and ftrace has yet to take over");
	if (patch.obstacle)
		return say(text, PAUSED, "%s", patch.obstacle);
	if (at_kernel.sched_ext_enabled && static_key_count(at_kernel.sched_ext_enabled))
		return say(text, PAUSED, "a sched_ext scheduler is loaded");
	if (patch.in_transition)
		return say(text, STARTING, "the livepatch transition has not ended");

	hook = at_selftest_pending();
	if (hook)
		return say(text, STARTING, "the scheduler has not called %s yet", hook);
	return say(text, READ_ONCE(enabled) ? STEERING : DISABLED, "%s", "");
}

/* After a crash the log is the only evidence, so steering starts after its line and ends before it. */
static enum phase refresh(char *text)
{
	static char logged[AT_STATE_SIZE];
	enum phase phase;

	mutex_lock(&refresh_lock);
	phase = assess(text);
	if (phase != STEERING)
		at_steering_hold(true);
	if (strcmp(text, logged)) {
		strscpy(logged, text, sizeof(logged));
		if (at_steering_fault())
			pr_err("%s; the stock scheduler decides from now on\n", text);
		else
			pr_info("%s\n", text);
	}
	at_steering_hold(phase != STEERING);
	mutex_unlock(&refresh_lock);
	return phase;
}

void at_state_refresh(char text[AT_STATE_SIZE])
{
	refresh(text);
}

bool at_state_is_enabled(void)
{
	return READ_ONCE(enabled);
}

void at_state_enable(bool on)
{
	char text[AT_STATE_SIZE];

	WRITE_ONCE(enabled, on);
	if (!on)
		at_steering_hold(true); /* a fresh look may have to wait for the livepatch core */
	refresh(text);
}

static void watch(struct work_struct *work)
{
	char text[AT_STATE_SIZE];
	enum phase phase;

	at_patch_maintain();
	phase = refresh(text);
	if (phase == STARTING)
		at_selftest_run();
	else
		complete_all(&settled);
	at_table_sweep(&at_table, jiffies);
	queue_delayed_work(queue, to_delayed_work(work),
			   phase == STARTING ? STARTING_PERIOD : WATCH_PERIOD);
}

static DECLARE_DELAYED_WORK(watcher, watch);

void __init at_state_start(void)
{
	/* Pairs with assess(). */
	smp_store_release(&started, true);
	queue_delayed_work(queue, &watcher, 0);
	wait_for_completion_killable_timeout(&settled, START_WAIT);
}

int __init at_state_init(void)
{
	/* Unbound, so that the watcher stays off isolated CPUs. */
	queue = alloc_workqueue(KBUILD_MODNAME, WQ_UNBOUND | WQ_FREEZABLE, 1);
	return queue ? 0 : -ENOMEM;
}

void at_state_exit(void)
{
	cancel_delayed_work_sync(&watcher);
	destroy_workqueue(queue);
}
