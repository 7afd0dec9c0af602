// SPDX-License-Identifier: GPL-2.0
#include "livepatch.h"

#include <linux/livepatch.h>

#include "exiting.h"
#include "sched/hooks.h"

static struct klp_func funcs[AT_NR_HOOKS + 1] = {
	[AT_HOOK_SELECT].new_func = at_hook_select,
	[AT_HOOK_CAN_MIGRATE].new_func = at_hook_can_migrate,
	[AT_HOOK_TICK].new_func = at_hook_tick,
	[AT_HOOK_ACTIVE_BALANCE].new_func = at_hook_active_balance,
#ifdef CONFIG_NUMA_BALANCING
	[AT_HOOK_NUMA_MOVE].new_func = at_hook_numa_move,
	[AT_HOOK_NUMA_SWAP].new_func = at_hook_numa_swap,
#endif
};

static struct klp_object objects[] = { { .funcs = funcs }, {} };

/* Never .replace: that would switch off the host's security patches. */
static struct klp_patch patch = { .mod = THIS_MODULE, .objs = objects };

static const char *contested_hook(const struct klp_patch *other)
{
	struct klp_object *object;
	struct klp_func *func;
	enum at_hook hook;

	klp_for_each_object(other, object) {
		klp_for_each_func(object, func) {
			for (hook = 0; hook < AT_NR_HOOKS; hook++) {
				if ((unsigned long)func->old_func == at_hook_address(hook))
					return at_hook_name(hook);
			}
		}
	}
	return NULL;
}

/* Livepatch does not say when a later patch hides or replaces an earlier one, so go and look. */
void at_patch_status(struct at_patch_status *status)
{
	const struct klp_patch *other;

	*status = (struct at_patch_status){};
	mutex_lock(at_kernel.klp_mutex);
	list_for_each_entry(other, at_kernel.klp_patches, list) {
		if (other == &patch) {
			status->enabled = patch.enabled;
		} else if (!status->contested) {
			status->contested = contested_hook(other);
			if (status->contested)
				strscpy(status->rival, other->mod->name, sizeof(status->rival));
		}
	}
	status->in_transition = *at_kernel.klp_transition_patch == &patch;
	mutex_unlock(at_kernel.klp_mutex);
}

int __init at_patch_enable(void)
{
	struct at_patch_status status;
	enum at_hook hook;
	int err;

	if (!READ_ONCE(*at_kernel.ftrace_enabled)) {
		pr_err("livepatch needs ftrace: set kernel.ftrace_enabled=1\n");
		return -EOPNOTSUPP;
	}
	at_patch_status(&status);
	if (status.contested) {
		pr_err("livepatch %s already replaces %s, and wrapping the stock function would undo its fix\n",
		       status.rival, status.contested);
		return -EBUSY;
	}

	for (hook = 0; hook < AT_NR_HOOKS; hook++)
		funcs[hook].old_name = at_hook_name(hook);
	err = at_exiting_init();
	if (err)
		return err;
	err = klp_enable_patch(&patch);
	if (!err)
		return 0;

	if (err == -EBUSY)
		pr_err("another livepatch is in transition, or a kprobe with a post handler holds a hooked function\n");
	else
		pr_err("cannot enable the livepatch: error %d\n", err);
	at_exiting_exit();
	return err;
}

void at_patch_exit(void)
{
	at_exiting_exit();
}
