/* SPDX-License-Identifier: GPL-2.0 */
/* The agent's command line. */
#ifndef AT_OPTIONS_H
#define AT_OPTIONS_H

#include <stdint.h>
#include <stdio.h>

#include "keys.h"

enum at_action {
	AT_ACTION_RUN,
	AT_ACTION_CHECK,
	AT_ACTION_HELP,
	AT_ACTION_VERSION,
};

/* A key of [agent] given as a flag. */
struct at_override {
	const struct at_key *key;
	const char *value;
};

/* The strings are those of argv; NULL if not given. */
struct at_options {
	enum at_action action;
	bool dry_run;
	bool watch_config;
	const char *config_path;
	const char *cgroup_root;
	const char *record_path;
	unsigned int record_days;
	struct at_override *overrides;
	size_t override_count;
};

/* Free @options whether or not this succeeds. */
int at_options_parse(struct at_options *options, int argc, char **argv, struct at_error *err);
void at_options_free(struct at_options *options);
void at_options_help(FILE *out);

/* The main file of the configuration, whether or not it exists. */
const char *at_options_main_file(const struct at_options *options);

/* The same, but NULL if none was named and there is no file to read. */
const char *at_options_config_path(const struct at_options *options);

/* Reload when this changes: after `atctl --persist`, or with --watch-config after any edit. */
uint64_t at_options_config_stamp(const struct at_options *options);

/* The defaults, then the files, then the flags. A failure leaves nothing to free. */
int at_options_load_config(const struct at_options *options, struct at_config *config,
			   struct at_error *err);

#endif
