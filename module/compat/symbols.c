// SPDX-License-Identifier: GPL-2.0
/* Finds the unexported symbols in one pass over kallsyms, and uses none that is in doubt. */
#include "symbols.h"

#include <linux/bitmap.h>
#include <linux/hash.h>
#include <linux/kallsyms.h>
#include <linux/kprobes.h>
#include <linux/string.h>
#include <linux/uaccess.h>

#include <probed.h>

#include "arch.h"

#define BEGINNING_BITS 12

DEFINE_STATIC_CALL_NULL(at_stock_select, at_select_fn);
DEFINE_STATIC_CALL_NULL(at_stock_can_migrate, at_can_migrate_fn);
DEFINE_STATIC_CALL_NULL(at_stock_tick, at_tick_fn);
DEFINE_STATIC_CALL_NULL(at_stock_active_balance, at_active_balance_fn);
DEFINE_STATIC_CALL_NULL(at_stock_numa_move, at_numa_move_fn);
DEFINE_STATIC_CALL_NULL(at_stock_numa_swap, at_numa_swap_fn);
DEFINE_STATIC_CALL_NULL(at_stock_find_group, at_find_group_fn);
DEFINE_STATIC_CALL_NULL(at_stock_cache_work, at_cache_work_fn);
DEFINE_STATIC_CALL_NULL(at_migration_cpu_stop, at_migration_stop_fn);
DEFINE_STATIC_CALL_NULL(at_stop_one_cpu_nowait, stop_one_cpu_nowait);
DEFINE_STATIC_CALL_NULL(at_kernfs_find_by_id, kernfs_find_and_get_node_by_id);
DEFINE_STATIC_CALL_NULL(at_get_btf_vmlinux, bpf_get_btf_vmlinux);
DEFINE_STATIC_CALL_NULL(at_btf_find, btf_find_by_name_kind);
DEFINE_STATIC_CALL_NULL(at_btf_name, btf_name_by_offset);
DEFINE_STATIC_CALL_NULL(at_btf_resolve, btf_type_skip_modifiers);
DEFINE_STATIC_CALL_NULL(at_ftrace_location, ftrace_location);
DEFINE_STATIC_CALL_NULL(at_each_symbol, kallsyms_on_each_symbol);

struct at_kernel_data at_kernel __ro_after_init;

struct symbol {
	const char *name;
	const char *newer_name;
	struct static_call_key *key; /* for a function: its static call */
	void *trampoline;
	void *slot; /* for what is never called: the pointer in at_kernel */
	unsigned int arity; /* for a hook */
	bool by_pointer; /* the kernel calls it so, and therefore never calls a clone instead */

	const char *found_name;
	const char *absence;
	unsigned long address;
	unsigned long stock;
	unsigned int matches;
	bool cloned;
};

#define CALL(call) .key = &STATIC_CALL_KEY(call), .trampoline = STATIC_CALL_TRAMP_ADDR(call)

/* The hooks come first, indexed by enum at_hook. */
static struct symbol symbols[] __ro_after_init = {
	[AT_HOOK_SELECT] = { "select_task_rq_fair", CALL(at_stock_select), .arity = 3,
			     .by_pointer = true },
	[AT_HOOK_CAN_MIGRATE] = { "can_migrate_task", CALL(at_stock_can_migrate), .arity = 2 },
	[AT_HOOK_TICK] = { "task_tick_fair", CALL(at_stock_tick), .arity = 3, .by_pointer = true },
	[AT_HOOK_ACTIVE_BALANCE] = { "need_active_balance", CALL(at_stock_active_balance),
				     .arity = 1 },
#ifdef CONFIG_NUMA_BALANCING
	[AT_HOOK_NUMA_MOVE] = { "migrate_task_to", CALL(at_stock_numa_move), .arity = 2 },
	[AT_HOOK_NUMA_SWAP] = { "migrate_swap", CALL(at_stock_numa_swap), .arity = 4 },
#endif
	[AT_HOOK_FIND_GROUP] = { "find_busiest_group", "sched_balance_find_src_group",
				 CALL(at_stock_find_group), .arity = 1 },
#ifdef CONFIG_SCHED_CACHE
	[AT_HOOK_CACHE_WORK] = { "task_cache_work", CALL(at_stock_cache_work), .arity = 1,
				 .by_pointer = true },
#endif
	{ "migration_cpu_stop", CALL(at_migration_cpu_stop) },
	{ "stop_one_cpu_nowait", CALL(at_stop_one_cpu_nowait) },
	{ "kernfs_find_and_get_node_by_id", CALL(at_kernfs_find_by_id) },
	{ "bpf_get_btf_vmlinux", CALL(at_get_btf_vmlinux) },
	{ "btf_find_by_name_kind", CALL(at_btf_find) },
	{ "btf_name_by_offset", CALL(at_btf_name) },
	{ "btf_type_skip_modifiers", CALL(at_btf_resolve) },
	{ "ftrace_location", CALL(at_ftrace_location) },
	{ "runqueues", .slot = &at_kernel.runqueues },
	{ "sd_llc", .slot = &at_kernel.sd_llc },
	{ "fair_sched_class", .slot = &at_kernel.fair_class },
	{ "cgroup_mutex", .slot = &at_kernel.cgroup_mutex },
#ifdef CONFIG_LIVEPATCH
	{ "klp_mutex", .slot = &at_kernel.klp_mutex },
	{ "klp_patches", .slot = &at_kernel.klp_patches },
	{ "klp_transition_patch", .slot = &at_kernel.klp_transition_patch },
	{ "detach_pid", .slot = &at_kernel.detach_pid },
#endif
	{ "ftrace_enabled", .slot = &at_kernel.ftrace_enabled },
	{ "ftrace_disabled", .slot = &at_kernel.ftrace_disabled },
#ifdef CONFIG_SCHED_CLASS_EXT
	{ "__scx_ops_enabled", "__scx_enabled", .slot = &at_kernel.sched_ext_enabled },
#endif
};

const char *at_hook_name(enum at_hook hook)
{
	return symbols[hook].found_name ?: symbols[hook].newer_name ?: symbols[hook].name;
}

unsigned int at_hook_arity(enum at_hook hook)
{
	return symbols[hook].arity;
}

unsigned long at_hook_address(enum at_hook hook)
{
	return symbols[hook].address;
}

unsigned long at_hook_stock(enum at_hook hook)
{
	return symbols[hook].stock;
}

const char *at_hook_absence(enum at_hook hook)
{
	return symbols[hook].absence;
}

int __init at_hook_give_up(enum at_hook hook, const char *reason)
{
	symbols[hook].absence = reason;
	if (hook != AT_HOOK_SELECT)
		return 0;
	pr_err("cannot hook %s: %s\n", at_hook_name(hook), reason);
	return -EOPNOTSUPP;
}

static void __init match(struct symbol *symbol, const char *wanted, const char *name,
			 unsigned long address)
{
	const size_t length = wanted ? str_has_prefix(name, wanted) : 0;

	if (!length)
		return;

	if (!name[length]) {
		symbol->found_name = wanted;
		symbol->address = address;
		symbol->matches++;
	} else if (name[length] == '.' && !strstarts(name + length, ".cold")) {
		/* Unlike a cold section, a .part or .isra copy has callers of its own. */
		symbol->cloned = !symbol->by_pointer;
	}
}

/* The kernel has some 200,000 symbols, and few of them begin like one of ours. */
static DECLARE_BITMAP(beginnings, 1 << BEGINNING_BITS) __initdata;

static u32 __init beginning_of(const char *name)
{
	u32 letters = 0;
	size_t i;

	for (i = 0; i < sizeof(letters) && name[i]; i++)
		letters = letters << BITS_PER_BYTE | name[i];
	return hash_32(letters, BEGINNING_BITS);
}

#ifdef AT_HAVE_KALLSYMS_MODULE_ARGUMENT
static int __init visit(void *data, const char *name, struct module *module, unsigned long address)
#else
static int __init visit(void *data, const char *name, unsigned long address)
#endif
{
	struct symbol *symbol;

	if (!test_bit(beginning_of(name), beginnings))
		return 0;
	for (symbol = symbols; symbol < symbols + ARRAY_SIZE(symbols); symbol++) {
		match(symbol, symbol->name, name, address);
		match(symbol, symbol->newer_name, name, address);
	}
	return 0;
}

/* Registering a kprobe, even one that is never armed, tells a function's address. */
static int __init walk_kallsyms(void)
{
	struct kprobe probe = {
		.symbol_name = "kallsyms_on_each_symbol",
		.flags = KPROBE_FLAG_DISABLED,
	};
	const struct symbol *symbol;
	int err = register_kprobe(&probe);

	if (err) {
		pr_err("cannot find %s with a kprobe: error %d\n", probe.symbol_name, err);
		return err;
	}
	static_call_update(at_each_symbol, (typeof(&kallsyms_on_each_symbol))probe.addr);
	unregister_kprobe(&probe);

	for (symbol = symbols; symbol < symbols + ARRAY_SIZE(symbols); symbol++) {
		__set_bit(beginning_of(symbol->name), beginnings);
		__set_bit(beginning_of(symbol->newer_name ?: symbol->name), beginnings);
	}
	return static_call(at_each_symbol)(visit, NULL);
}

static int __init bind(const struct symbol *symbol)
{
	if (symbol->matches != 1) {
		pr_err("this kernel has %s symbol named %s\n",
		       symbol->matches ? "more than one" : "no", symbol->name);
		return -EOPNOTSUPP;
	}
	if (symbol->key)
		__static_call_update(symbol->key, symbol->trampoline, (void *)symbol->address);
	else
		memcpy(symbol->slot, &symbol->address, sizeof(void *));
	return 0;
}

static bool __init aim_past_ftrace_site(struct symbol *hook)
{
	unsigned long site = static_call(at_ftrace_location)(hook->address);
	u8 code[MCOUNT_INSN_SIZE];

	if (site - hook->address > AT_MAX_SITE_OFFSET ||
	    copy_from_kernel_nofault(code, (void *)site, sizeof(code)) || !at_is_call_or_nop(code))
		return false;
	hook->stock = site + MCOUNT_INSN_SIZE;
	__static_call_update(hook->key, hook->trampoline, (void *)hook->stock);
	return true;
}

static int __init bind_hook(enum at_hook hook)
{
	struct symbol *symbol = &symbols[hook];

	if (symbol->cloned)
		return at_hook_give_up(hook, "the compiler split or cloned it");
	if (!symbol->matches)
		return at_hook_give_up(hook, "it has no symbol, so it was inlined or renamed");
	if (symbol->matches > 1)
		return at_hook_give_up(hook, "more than one symbol has its name");
#if defined(CONFIG_SCHED_CACHE) && !defined(AT_HAVE_SCHED_CACHE_GROUP)
	if (hook == AT_HOOK_CACHE_WORK)
		return at_hook_give_up(hook, "it keeps its state in an unknown form");
#endif
	if (!aim_past_ftrace_site(symbol))
		return at_hook_give_up(hook, "it does not begin with an ftrace site");
	return 0;
}

int __init at_symbols_init(void)
{
	int err = walk_kallsyms();
	size_t i;

	for (i = AT_NR_HOOKS; !err && i < ARRAY_SIZE(symbols); i++)
		err = bind(&symbols[i]);
	for (i = 0; !err && i < AT_NR_HOOKS; i++)
		err = bind_hook(i);
	return err;
}
