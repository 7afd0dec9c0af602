// SPDX-License-Identifier: GPL-2.0
#include "tunables.h"

#include <uapi/affinity_tailor.h>

#include "lib/kernel/sysfs.h"

const struct at_tunable_file at_tunable_files[AT_NR_TUNABLES] = {
	[AT_TUNABLE_ENABLED] = { "enabled", 0, 1 },
	[AT_TUNABLE_SCAN_LIMIT] = { "scan_limit", 1, AT_MAX_CPUS },
	[AT_TUNABLE_PULLBACK_INTERVAL] = { "pullback_interval_ms", 0, 10000 },
	[AT_TUNABLE_BRIEF_WAKER] = { "brief_waker_us", 0, 10000 },
	[AT_TUNABLE_LEASE] = { "lease_seconds", 3, 3600 },
};

bool at_tunables_disable(const struct at_tunables *tunables)
{
	return tunables->given[AT_TUNABLE_ENABLED] && !tunables->values[AT_TUNABLE_ENABLED];
}

int at_tunables_apply_changes(const struct at_tunables *tunables, const struct at_tunables *old,
			      const char *root, struct at_error *err)
{
	struct at_error later;
	int status = 0;

	for (int i = 0; i < AT_NR_TUNABLES; i++) {
		const unsigned int value = tunables->values[i];
		int ret;

		if (!tunables->given[i] || (old->given[i] && old->values[i] == value))
			continue;
		if (i == AT_TUNABLE_ENABLED && value)
			continue;
		ret = at_module_tune(root, at_tunable_files[i].name, value, status ? &later : err);
		status = status ?: ret;
	}
	return status;
}

int at_tunables_apply(const struct at_tunables *tunables, const char *root, struct at_error *err)
{
	at_module_name_small_cpus(root);
	return at_tunables_apply_changes(tunables, &(struct at_tunables){}, root, err);
}
