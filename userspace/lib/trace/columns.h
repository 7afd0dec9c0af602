/* SPDX-License-Identifier: GPL-2.0 */
/* The columns of traces and demand files, in the order in which they are recorded. */
#ifndef AT_COLUMNS_H
#define AT_COLUMNS_H

#include "lib/plan/workload.h"

enum at_column {
	AT_COLUMN_TIME, /* not in a demand file */
	AT_COLUMN_WORKLOAD,
	AT_COLUMN_CPUS,
	AT_COLUMN_GROUP, /* the first optional one */
	AT_COLUMN_THREADS,
	AT_COLUMN_ALLOWED,
	AT_COLUMN_AVOID,
	AT_COLUMN_MEMORY_NODE,
	AT_COLUMN_MEMORY_BOUND,
	AT_COLUMN_BACKGROUND,
	AT_COLUMN_CACHE,
	AT_COLUMN_QUOTA,
	AT_COLUMN_MIN_CPUS,
	AT_COLUMN_FOREIGN,
	AT_COLUMN_EXCLUSIVE,
	AT_NR_COLUMNS
};

#define AT_MOST_CPUS 1e6 /* in any column that counts CPUs */

extern const char *const at_column_titles[AT_NR_COLUMNS];

/* The values of AT_COLUMN_CACHE. */
extern const char *const at_cache_choice_names[AT_CACHE_SMALL + 1];

#endif
