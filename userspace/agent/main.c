// SPDX-License-Identifier: GPL-2.0
#include <errno.h>
#include <string.h>

#include "agent/report/check.h"
#include "loop.h"

static int run(const struct at_options *options, struct at_error *err)
{
	struct at_agent agent;
	int ret;

	at_loop_block_signals();
	ret = at_agent_open(&agent, options, err);
	if (!ret)
		ret = at_loop_run(&agent, err);
	at_agent_close(&agent);
	return ret;
}

static int act(const struct at_options *options, struct at_error *err)
{
	int ret = 0;

	switch (options->action) {
	case AT_ACTION_RUN:
		return run(options, err);
	case AT_ACTION_CHECK:
		ret = at_check_config(options, stdout, err);
		break;
	case AT_ACTION_HELP:
		at_options_help(stdout);
		break;
	case AT_ACTION_VERSION:
		puts("affinity-tailord " AT_VERSION);
		break;
	}
	if (!ret && fflush(stdout))
		return at_fail(err, errno, "cannot write the output: %s", strerror(errno));
	return ret;
}

int main(int argc, char **argv)
{
	enum at_exit status = AT_EXIT_DONE;
	struct at_options options;
	struct at_error err;

	if (at_options_parse(&options, argc, argv, &err))
		status = AT_EXIT_USAGE;
	else if (act(&options, &err))
		status = AT_EXIT_FAILED;
	if (status != AT_EXIT_DONE)
		at_log(LOG_ERR, "%s", err.message);
	at_options_free(&options);
	return status;
}
