// SPDX-License-Identifier: GPL-2.0
#include "livepatch.h"

#include <linux/livepatch.h>

#include "exiting.h"
#include "sched/hooks.h"

static bool unpatched; /* under klp_mutex */

/* The kernel does not call this for a patch that a cumulative one displaces. */
static void note_unpatched(struct klp_object *object)
{
	unpatched = true;
}

static struct klp_func funcs[AT_NR_HOOKS + 1];
static struct klp_object objects[] = {
	{ .funcs = funcs, .callbacks.post_unpatch = note_unpatched },
	{},
};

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

/* Livepatch does not say when a later patch hides an earlier one, so go and look. */
void at_livepatch_find_rival(struct at_patch_status *status)
{
	const struct klp_patch *other;

	mutex_lock(at_kernel.klp_mutex);
	list_for_each_entry(other, at_kernel.klp_patches, list) {
		status->contested = other == &patch ? NULL : contested_hook(other);
		if (status->contested) {
			strscpy(status->rival, other->mod->name, sizeof(status->rival));
			break;
		}
	}
	mutex_unlock(at_kernel.klp_mutex);
}

void at_livepatch_status(struct at_patch_status *status)
{
	mutex_lock(at_kernel.klp_mutex);
	status->in_transition = *at_kernel.klp_transition_patch == &patch;
	if (!patch.enabled) {
		status->withdrawn = status->in_transition || unpatched;
		status->displaced = !status->withdrawn;
	}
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
		func->new_func = at_hooks[hook];
		func++;
	}
}

int __init at_livepatch_enable(void)
{
	int err;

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

void at_livepatch_exit(void)
{
	at_exiting_exit();
}

MODULE_INFO(livepatch, "Y");
