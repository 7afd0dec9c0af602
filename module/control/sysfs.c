// SPDX-License-Identifier: GPL-2.0
#include "sysfs.h"

#include <linux/kobject.h>
#include <linux/sysfs.h>

#include "change.h"
#include "patch/report.h"
#include "patch/state.h"
#include "sched/capacity.h"

struct tunable {
	struct kobj_attribute attribute;
	unsigned int *value;
	unsigned int min;
	unsigned int max;
};

static struct kobject *directory __ro_after_init;
static atomic_t writes_to_enabled;

static ssize_t enabled_show(struct kobject *kobj, struct kobj_attribute *attribute, char *buf)
{
	return sysfs_emit(buf, "%d\n", at_state_is_enabled());
}

static ssize_t enabled_store(struct kobject *kobj, struct kobj_attribute *attribute,
			     const char *buf, size_t count)
{
	if (!sysfs_streq(buf, "0") && !sysfs_streq(buf, "1"))
		return -EINVAL;
	at_state_enable(buf[0] == '1');
	atomic_inc(&writes_to_enabled);
	return count;
}

static ssize_t enabled_writes_show(struct kobject *kobj, struct kobj_attribute *attribute,
				   char *buf)
{
	return sysfs_emit(buf, "%u\n", atomic_read(&writes_to_enabled));
}

static ssize_t state_show(struct kobject *kobj, struct kobj_attribute *attribute, char *buf)
{
	char text[AT_STATE_SIZE];

	at_state_refresh(text);
	return sysfs_emit(buf, "%s\n", text);
}

static ssize_t hooks_show(struct kobject *kobj, struct kobj_attribute *attribute, char *buf)
{
	return at_report_hooks(buf);
}

static ssize_t small_cpus_show(struct kobject *kobj, struct kobj_attribute *attribute, char *buf)
{
	cpumask_var_t cpus;
	ssize_t length;

	if (!zalloc_cpumask_var(&cpus, GFP_KERNEL))
		return -ENOMEM;
	at_capacity_get_small(cpumask_bits(cpus));
	length = sysfs_emit(buf, "%*pbl\n", cpumask_pr_args(cpus));
	free_cpumask_var(cpus);
	return length;
}

static ssize_t small_cpus_store(struct kobject *kobj, struct kobj_attribute *attribute,
				const char *buf, size_t count)
{
	cpumask_var_t cpus;
	int err;

	if (!zalloc_cpumask_var(&cpus, GFP_KERNEL))
		return -ENOMEM;
	err = bitmap_parselist(buf, cpumask_bits(cpus), nr_cpu_ids);
	if (!err)
		at_capacity_set_small(cpumask_bits(cpus));
	free_cpumask_var(cpus);
	return err ?: count;
}

static ssize_t tunable_show(struct kobject *kobj, struct kobj_attribute *attribute, char *buf)
{
	const struct tunable *tunable = container_of(attribute, struct tunable, attribute);

	return sysfs_emit(buf, "%u\n", READ_ONCE(*tunable->value));
}

static ssize_t tunable_store(struct kobject *kobj, struct kobj_attribute *attribute,
			     const char *buf, size_t count)
{
	const struct tunable *tunable = container_of(attribute, struct tunable, attribute);
	unsigned int value;
	int err = kstrtouint(buf, 10, &value);

	if (err)
		return err;
	if (value < tunable->min || value > tunable->max)
		return -ERANGE;
	WRITE_ONCE(*tunable->value, value);
	return count;
}

#define TUNABLE(name, variable, min, max)                                                          \
	struct tunable name = { __ATTR(name, 0644, tunable_show, tunable_store), &(variable), min, \
				max }

static struct kobj_attribute enabled = __ATTR_RW(enabled);
static struct kobj_attribute enabled_writes = __ATTR_RO(enabled_writes);
static struct kobj_attribute state = __ATTR_RO(state);
static struct kobj_attribute hooks = __ATTR_RO(hooks);
static struct kobj_attribute small_cpus = __ATTR_RW(small_cpus);
static TUNABLE(scan_limit, at_machine.scan_limit, 1, AT_MAX_CPUS);
static TUNABLE(pullback_interval_ms, at_machine.pullback_interval_ms, 0, 10000);
static TUNABLE(brief_waker_us, at_machine.brief_waker_us, 0, 10000);
static TUNABLE(lease_seconds, at_lease_seconds, 3, 3600);

static struct attribute *attributes[] = {
	&enabled.attr,
	&enabled_writes.attr,
	&state.attr,
	&hooks.attr,
	&small_cpus.attr,
	&scan_limit.attribute.attr,
	&pullback_interval_ms.attribute.attr,
	&brief_waker_us.attribute.attr,
	&lease_seconds.attribute.attr,
	NULL,
};

static const struct attribute_group group = { .attrs = attributes };

int __init at_sysfs_init(void)
{
	int err;

	directory = kobject_create_and_add(KBUILD_MODNAME, kernel_kobj);
	if (!directory)
		return -ENOMEM;
	err = sysfs_create_group(directory, &group);
	if (err)
		kobject_put(directory);
	return err;
}

void at_sysfs_exit(void)
{
	sysfs_remove_group(directory, &group);
	kobject_put(directory);
}
