// SPDX-License-Identifier: GPL-2.0
#include "tuning.h"

#include <errno.h>
#include <string.h>

void at_tuning_follow(struct at_tuning *tuning, const struct at_link *link,
		      const struct at_tunables *wanted)
{
	struct at_error err;
	int ret;

	if (link->read_only || !memchr(wanted->given, true, sizeof(wanted->given))) {
		tuning->applied = (struct at_tunables){};
		return;
	}
	ret = at_client_probe(link->client, &err);
	if (ret < 0)
		return;
	if (ret != tuning->load)
		*tuning = (struct at_tuning){ .load = ret };
	ret = at_tunables_apply_changes(wanted, &tuning->applied, "", &err);
	if (ret == -ENODEV)
		return;
	if (ret)
		at_log(LOG_WARNING, "[module] is not in force until 'atctl apply' succeeds: %s",
		       err.message);
	tuning->applied = *wanted;
}
