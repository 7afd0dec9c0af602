// SPDX-License-Identifier: GPL-2.0
/* Looks the scheduler's private layout up in BTF, and refuses what differs from expectation. */
#include "layout.h"

#include <linux/string.h>

#define ANY_SIZE 0

int at_offsets[AT_NR_FIELDS] __read_mostly;
bool at_group_queues_are_percpu __read_mostly;

struct field {
	const char *type;
	const char *name;
	size_t size;
	const char *newer_name;
	bool optional;
};

static const struct field fields[AT_NR_FIELDS] __initconst = {
	[AT_RQ_CPU] = { "rq", "cpu", sizeof(int) },
	[AT_RQ_NR_RUNNING] = { "rq", "nr_running", sizeof(int) },
	[AT_RQ_TTWU_PENDING] = { "rq", "ttwu_pending", sizeof(int) },
	[AT_RQ_NR_SWITCHES] = { "rq", "nr_switches", sizeof(long) },
	[AT_RQ_CURR] = { "rq", "curr", sizeof(void *) },
	[AT_RQ_SD] = { "rq", "sd", sizeof(void *) },
	[AT_RQ_CFS] = { "rq", "cfs", ANY_SIZE },
	[AT_RQ_CLOCK] = { "rq", "clock", sizeof(u64) },
	[AT_RQ_CLOCK_TASK] = { "rq", "clock_task", sizeof(u64) },
	[AT_RQ_AVG_RT] = { "rq", "avg_rt", sizeof(struct sched_avg) },
	[AT_RQ_AVG_DL] = { "rq", "avg_dl", sizeof(struct sched_avg) },
#ifdef CONFIG_SCHED_CORE
	[AT_RQ_CORE_ENABLED] = { "rq", "core_enabled", sizeof(int) },
	[AT_RQ_CORE_TREE] = { "rq", "core_tree", sizeof(struct rb_root) },
#endif
#ifdef CONFIG_CFS_BANDWIDTH
	[AT_GROUP_QUEUES] = { "task_group", "cfs_rq", sizeof(void *) },
	[AT_CFS_THROTTLE_COUNT] = { "cfs_rq", "throttle_count", sizeof(int) },
#endif
	[AT_CFS_DELAYED] = { "cfs_rq", "h_nr_delayed", sizeof(int), .optional = true },
	[AT_CFS_RUNNABLE] = { "cfs_rq", "h_nr_runnable", sizeof(int), .optional = true },
	[AT_CFS_LOAD] = { "cfs_rq", "load", sizeof(struct load_weight) },
	[AT_CFS_AVG] = { "cfs_rq", "avg", sizeof(struct sched_avg) },
	[AT_CFS_GROUP] = { "cfs_rq", "tg", sizeof(void *) },
	[AT_CFS_QUEUED] = { "cfs_rq", "h_nr_running", sizeof(int), "h_nr_queued" },
	[AT_CFS_IDLE_QUEUED] = { "cfs_rq", "idle_h_nr_running", sizeof(int), "h_nr_idle" },
	[AT_CFS_IS_IDLE] = { "cfs_rq", "idle", sizeof(int) },
	[AT_ENV_SD] = { "lb_env", "sd", sizeof(void *) },
	[AT_ENV_SRC_CPU] = { "lb_env", "src_cpu", sizeof(int) },
	[AT_ENV_DST_CPU] = { "lb_env", "dst_cpu", sizeof(int) },
	[AT_ENV_CPUS] = { "lb_env", "cpus", sizeof(void *) },
	[AT_ENV_FLAGS] = { "lb_env", "flags", sizeof(int) },
	[AT_GROUP_NEXT] = { "sched_group", "next", sizeof(void *) },
	[AT_GROUP_SPAN] = { "sched_group", "cpumask", ANY_SIZE },
	[AT_ARG_TASK] = { "migration_arg", "task", sizeof(void *) },
	[AT_ARG_DEST_CPU] = { "migration_arg", "dest_cpu", sizeof(int) },
	[AT_ARG_PENDING] = { "migration_arg", "pending", sizeof(void *) },
};

static const struct btf *btf;

static const struct btf_type *__init resolve(u32 id)
{
	return static_call(at_btf_resolve)(btf, id, NULL);
}

static const struct btf_type *__init find_type(const char *name, u8 kind)
{
	s32 id = static_call(at_btf_find)(btf, name, kind);

	return id > 0 ? resolve(id) : NULL;
}

static bool __init is_field(const struct field *field, const char *name,
			    const struct btf_type *type)
{
	if (strcmp(name, field->name) && (!field->newer_name || strcmp(name, field->newer_name)))
		return false;
	return field->size == ANY_SIZE ||
	       field->size == (btf_type_is_ptr(type) ? sizeof(void *) : type->size);
}

/* The offset of @field in @parent or in its anonymous members, or -ENOENT. Sets *@found. */
static int __init find_offset(const struct btf_type *parent, const struct field *field,
			      const struct btf_type **found)
{
	const struct btf_member *member = btf_type_member(parent);
	unsigned int i;

	for (i = 0; i < btf_type_vlen(parent); i++, member++) {
		const char *name = static_call(at_btf_name)(btf, member->name_off);
		const struct btf_type *type = resolve(member->type);
		int offset = __btf_member_bit_offset(parent, member) / BITS_PER_BYTE;

		if (__btf_member_bitfield_size(parent, member))
			continue;
		*found = type;
		if (is_field(field, name, type))
			return offset;
		if (!*name && btf_type_is_struct(type)) {
			int inner = find_offset(type, field, found);

			if (inner >= 0)
				return offset + inner;
		}
	}
	return -ENOENT;
}

static int __init find_fields(void)
{
	size_t i;

	for (i = 0; i < AT_NR_FIELDS; i++) {
		const struct btf_type *type = find_type(fields[i].type, BTF_KIND_STRUCT);
		int offset = type ? find_offset(type, &fields[i], &type) : -ENOENT;

		if (offset < 0 && !fields[i].optional) {
			pr_err("struct %s has no member %s of the expected size in this kernel\n",
			       fields[i].type, fields[i].name);
			return -EOPNOTSUPP;
		}
		at_offsets[i] = offset;
#ifdef CONFIG_CFS_BANDWIDTH
		/* It is an array of pointers in older kernels. */
		if (i == AT_GROUP_QUEUES)
			at_group_queues_are_percpu = !btf_type_is_ptr(resolve(type->type));
#endif
	}
	return 0;
}

static int __init check_migration_arg(void)
{
	if (find_type("migration_arg", BTF_KIND_STRUCT)->size == sizeof(struct at_migration_arg) &&
	    at_offsets[AT_ARG_TASK] == offsetof(struct at_migration_arg, task) &&
	    at_offsets[AT_ARG_DEST_CPU] == offsetof(struct at_migration_arg, dest_cpu) &&
	    at_offsets[AT_ARG_PENDING] == offsetof(struct at_migration_arg, pending))
		return 0;

	pr_err("struct migration_arg has an unknown layout in this kernel\n");
	return -EOPNOTSUPP;
}

static int __init check_prototypes(void)
{
	enum at_hook hook;
	int err = 0;

	for (hook = 0; !err && hook < AT_NR_HOOKS; hook++) {
		const struct btf_type *function = find_type(at_hook_name(hook), BTF_KIND_FUNC);

		if (!at_hook_absence(hook) &&
		    (!function || btf_type_vlen(resolve(function->type)) != at_hook_arity(hook)))
			err = at_hook_give_up(hook, "BTF does not show the expected arguments");
	}
	return err;
}

static int __init check_runqueues(void)
{
	int cpu;

	for_each_possible_cpu(cpu) {
		if (at_read_uint(at_cpu_rq(cpu), AT_RQ_CPU) != cpu) {
			pr_err("the runqueue of CPU %d is not laid out as BTF says\n", cpu);
			return -EOPNOTSUPP;
		}
	}
	return 0;
}

int __init at_layout_init(void)
{
	btf = static_call(at_get_btf_vmlinux)();
	if (IS_ERR_OR_NULL(btf)) {
		pr_err("cannot read this kernel's BTF\n");
		return btf ? PTR_ERR(btf) : -EOPNOTSUPP;
	}
	return find_fields() ?: check_migration_arg() ?: check_prototypes() ?: check_runqueues();
}
