// SPDX-License-Identifier: GPL-2.0
#include "columns.h"

const char *const at_column_titles[] = {
	[AT_COLUMN_TIME] = "time",
	[AT_COLUMN_WORKLOAD] = "workload",
	[AT_COLUMN_CPUS] = "cpus",
	[AT_COLUMN_GROUP] = "group",
	[AT_COLUMN_THREADS] = "threads",
	[AT_COLUMN_ALLOWED] = "allowed_cpus",
	[AT_COLUMN_AVOID] = "avoid_cpus",
	[AT_COLUMN_MEMORY_NODE] = "memory_node",
	[AT_COLUMN_MEMORY_BOUND] = "memory_bound",
	[AT_COLUMN_BACKGROUND] = "background",
	[AT_COLUMN_CACHE] = "cache_hint",
	[AT_COLUMN_QUOTA] = "quota_cpus",
	[AT_COLUMN_MIN_CPUS] = "min_cpus",
	[AT_COLUMN_FOREIGN] = "foreign",
	[AT_COLUMN_EXCLUSIVE] = "exclusive",
};

const char *const at_cache_choice_names[] = {
	[AT_CACHE_AUTO] = "auto",
	[AT_CACHE_LARGE] = "large",
	[AT_CACHE_SMALL] = "small",
};
