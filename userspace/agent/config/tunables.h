/* SPDX-License-Identifier: GPL-2.0 */
/* The [module] section: values for the module's files in sysfs, which forget them at each load. */
#ifndef AT_TUNABLES_H
#define AT_TUNABLES_H

#include <stdbool.h>

#include "lib/base/error.h"

enum at_tunable {
	AT_TUNABLE_ENABLED,
	AT_TUNABLE_SCAN_LIMIT,
	AT_TUNABLE_PULLBACK_INTERVAL,
	AT_TUNABLE_BRIEF_WAKER,
	AT_TUNABLE_LEASE,
	AT_NR_TUNABLES
};

struct at_tunable_file {
	const char *name;
	unsigned int min, max;
};

extern const struct at_tunable_file at_tunable_files[AT_NR_TUNABLES];

struct at_tunables {
	bool given[AT_NR_TUNABLES];
	unsigned int values[AT_NR_TUNABLES];
	bool off_by_atctl; /* `enabled = no` is what 'atctl disable --persist' wrote */
};

/* Whether @tunables say `enabled = no`. */
bool at_tunables_disable(const struct at_tunables *tunables);

/*
 * Writes each value that was given, and reports the first failure. Steering is never switched on:
 * the module starts that way, so if it is off, somebody wanted it off. @root is as for sysfs.h.
 */
int at_tunables_apply(const struct at_tunables *tunables, const char *root, struct at_error *err);

/* Writes only what differs from @old, so that a reload undoes nothing done by hand. */
int at_tunables_apply_changes(const struct at_tunables *tunables, const struct at_tunables *old,
			      const char *root, struct at_error *err);

#endif
