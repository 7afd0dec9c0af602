// SPDX-License-Identifier: GPL-2.0
/* Somebody else's livepatch. It makes one function return 0. */
#include <linux/livepatch.h>
#include <linux/module.h>

static int return_zero(void)
{
	return 0;
}

static struct klp_func funcs[] = { { .new_func = return_zero }, {} };
static struct klp_object objects[] = { { .funcs = funcs }, {} };
static struct klp_patch patch = { .mod = THIS_MODULE, .objs = objects };

static char *function;
module_param(function, charp, 0);
module_param_named(cumulative, patch.replace, bool, 0);

static int __init rival_init(void)
{
	funcs[0].old_name = function;
	return klp_enable_patch(&patch);
}

static void __exit rival_exit(void)
{
}

module_init(rival_init);
module_exit(rival_exit);
MODULE_DESCRIPTION("A competing livepatch for affinity_tailor's tests");
MODULE_LICENSE("GPL");
MODULE_INFO(livepatch, "Y");
