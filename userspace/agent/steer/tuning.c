// SPDX-License-Identifier: GPL-2.0
#include "tuning.h"

#include <errno.h>

void at_tuning_follow(struct at_tuning *tuning, const struct at_link *link,
		      const struct at_tunables *wanted)
{
	struct at_error err;
	int ret;

	if (link->read_only)
		return;
	ret = at_client_probe(link->client, &err);
	if (ret < 0)
		return;
	if (ret != tuning->load) {
		*tuning = (struct at_tuning){ .load = ret };
	} else if (wanted->off_by_atctl) {
		/* atctl has switched it off itself, and the operator may have switched it on since. */
		tuning->applied.given[AT_TUNABLE_ENABLED] = true;
		tuning->applied.values[AT_TUNABLE_ENABLED] = 0;
	}
	ret = at_tunables_apply_changes(wanted, &tuning->applied, "", &err);
	if (ret == -ENODEV)
		return;
	if (ret)
		at_log(LOG_WARNING, "[module] is not in force until 'atctl apply' succeeds: %s",
		       err.message);
	tuning->applied = *wanted;
}
