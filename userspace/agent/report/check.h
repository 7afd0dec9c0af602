/* SPDX-License-Identifier: GPL-2.0 */
/* Whether a configuration that is well formed will also do its job on this host. */
#ifndef AT_CHECK_H
#define AT_CHECK_H

#include "agent/config/options.h"
#include "lib/kernel/cgroup.h"

/* All of --check-config: the settings go to @out, and warnings to the log. */
int at_check_config(const struct at_options *options, FILE *out, struct at_error *err);

/* Logs a warning for each pattern that matches no cgroup. */
void at_check_log_unmatched(const struct at_config *config, struct at_cgroup_tree *tree);

#endif
