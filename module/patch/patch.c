// SPDX-License-Identifier: GPL-2.0
#include "patch.h"

#include <linux/moduleparam.h>
#include <linux/sysfs.h>

#include "compat/symbols.h"
#include "ftrace.h"
#include "livepatch.h"

enum method {
	LIVEPATCH,
	FTRACE
};

static const char *const names[] = { [LIVEPATCH] = "livepatch", [FTRACE] = "ftrace" };
static enum method method = IS_ENABLED(CONFIG_LIVEPATCH) ? LIVEPATCH : FTRACE;

static int set_method(const char *text, const struct kernel_param *param)
{
	const int chosen = match_string(names, ARRAY_SIZE(names), text);

	if (chosen < 0) {
		pr_err("hooking is livepatch or ftrace, not '%s'\n", text);
		return -EINVAL;
	}
	method = chosen;
	return 0;
}

static int get_method(char *page, const struct kernel_param *param)
{
	return sysfs_emit(page, "%s\n", names[READ_ONCE(method)]);
}

static const struct kernel_param_ops method_ops = { .set = set_method, .get = get_method };
module_param_cb(hooking, &method_ops, NULL, 0444);
MODULE_PARM_DESC(hooking, "livepatch (the default where the kernel has it) or ftrace");

void at_patch_status(struct at_patch_status *status)
{
	*status = (struct at_patch_status){};
	at_livepatch_find_rival(status);
	/* Pairs with at_patch_maintain(): whoever sees FTRACE sees it attached. */
	if (smp_load_acquire(&method) == FTRACE)
		status->obstacle = at_ftrace_obstacle();
	else
		at_livepatch_status(status);
}

/*
 * Another livepatch would be displaced by the vendor's next, and its transition could make the
 * kernel refuse that one. Ftrace has neither trouble, so it takes over until the module is unloaded.
 */
void at_patch_maintain(void)
{
	struct at_patch_status status;

	at_patch_status(&status);
	if (status.displaced && !status.contested && !at_ftrace_attach()) {
		at_livepatch_exit();
		/* Pairs with at_patch_status(). */
		smp_store_release(&method, FTRACE);
		pr_info("hooking through ftrace from now on\n");
	}
	if (method == FTRACE)
		at_ftrace_begin_period();
}

int __init at_patch_init(void)
{
	struct at_patch_status status = {};

	if (!READ_ONCE(*at_kernel.ftrace_enabled)) {
		pr_err("%s hooking needs kernel.ftrace_enabled=1\n", names[method]);
		return -EOPNOTSUPP;
	}
	at_livepatch_find_rival(&status);
	if (status.contested) {
		pr_err("livepatch %s already replaces %s, and wrapping the stock function would undo its fix\n",
		       status.rival, status.contested);
		return -EBUSY;
	}
	at_ftrace_init();
	return method == FTRACE ? at_ftrace_attach() : at_livepatch_enable();
}

void at_patch_exit(void)
{
	if (method == FTRACE)
		at_ftrace_detach();
	else
		at_livepatch_exit();
}
