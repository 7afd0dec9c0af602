// SPDX-License-Identifier: GPL-2.0
#include "livepatch.h"

#include <linux/livepatch.h>

#include "exiting.h"
#include "sched/hooks.h"

static void *const replacements[AT_NR_HOOKS] __initconst = {
	[AT_HOOK_SELECT] = at_hook_select,
	[AT_HOOK_CAN_MIGRATE] = at_hook_can_migrate,
	[AT_HOOK_TICK] = at_hook_tick,
	[AT_HOOK_ACTIVE_BALANCE] = at_hook_active_balance,
#ifdef CONFIG_NUMA_BALANCING
	[AT_HOOK_NUMA_MOVE] = at_hook_numa_move,
	[AT_HOOK_NUMA_SWAP] = at_hook_numa_swap,
#endif
	[AT_HOOK_FIND_GROUP] = at_hook_find_group,
#ifdef CONFIG_SCHED_CACHE
	[AT_HOOK_CACHE_WORK] = at_hook_cache_work,
#endif
};

static struct klp_func funcs[AT_NR_HOOKS + 1];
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
				if (!at_hook_absence(hook) &&
				    (unsigned long)func->old_func == at_hook_address(hook))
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

static void __init list_functions(void)
{
	struct klp_func *func = funcs;
	enum at_hook hook;

	for (hook = 0; hook < AT_NR_HOOKS; hook++) {
		if (at_hook_absence(hook))
			continue;
		func->old_name = at_hook_name(hook);
		func->new_func = replacements[hook];
		func++;
	}
}

int __init at_patch_enable(void)
{
	struct at_patch_status status;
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

	list_functions();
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
