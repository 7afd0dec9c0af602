// SPDX-License-Identifier: GPL-2.0
#include "check.h"

#include <errno.h>
#include <fnmatch.h>
#include <unistd.h>

#include "agent/config/print.h"
#include "agent/config/unmatched.h"
#include "lib/base/escape.h"
#include "lib/base/log.h"
#include "publish.h"

static void warn(const char *message, void *data AT_UNUSED)
{
	at_log(LOG_WARNING, "%s", message);
}

void at_check_log_unmatched(const struct at_config *config, struct at_cgroup_tree *tree)
{
	at_unmatched_find(&config->rules, tree, warn, NULL);
}

static void check_rules(const struct at_options *options, const struct at_config *config)
{
	struct at_cgroup_tree tree;
	struct at_error err;

	if (!config->rules.count)
		return;
	if (at_cgroup_open(&tree, options->cgroup_root, &err))
		at_log(LOG_WARNING, "cannot tell what the rules match: %s", err.message);
	else
		at_check_log_unmatched(config, &tree);
	at_cgroup_close(&tree);
}

/* The agent's own directory need not exist yet, nor be open to whoever runs the check. */
static int check_metrics_file(const char *path, struct at_error *err)
{
	struct at_replacement trial;
	const int ret = at_replacement_open(&trial, path, "metrics", err);

	at_replacement_close(&trial);
	if (!fnmatch(AT_RUN_DIR "/?*", path, FNM_PATHNAME))
		return ret == -ENOENT || ret == -EACCES ? 0 : ret;
	if (!ret && !access("/run/systemd/system", F_OK))
		at_log(LOG_WARNING,
		       "the systemd unit can write only under " AT_RUN_DIR
		       "; put metrics-file there, or add ReadWritePaths= for %s",
		       path);
	return ret;
}

int at_check_config(const struct at_options *options, FILE *out, struct at_error *err)
{
	const char *path = at_options_main_file(options);
	struct at_config config;
	int ret = at_options_load_config(options, &config, err);

	if (ret)
		return ret;
	check_rules(options, &config);
	if (config.metrics_file)
		ret = check_metrics_file(config.metrics_file, err);
	if (!ret && at_options_config_path(options))
		at_print_line(out, "# %s is valid. The settings are:", path);
	else if (!ret)
		at_print_line(out, "# There is no %s, and none is needed. The settings are:", path);
	if (!ret)
		at_config_print(out, &config);
	at_config_free(&config);
	return ret;
}
