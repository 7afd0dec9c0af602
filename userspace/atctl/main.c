// SPDX-License-Identifier: GPL-2.0
#include <errno.h>
#include <string.h>

#include "atctl/cli/command.h"

/* In the order of the help. The first runs when no command is named. */
static const struct command *const commands[] = {
	/* Look and steer */
	&show_command,
	&explain_command,
	&set_command,
	&clear_command,
	&enable_command,
	&disable_command,
	&apply_command,
	&unload_command,
	&doctor_command,
	&top_command,
	&monitor_command,
	&metrics_command,

	/* Plan ahead */
	&plan_command,
	&replay_command,

	/* Measure */
	&experiment_command,

	NULL,
};

static enum at_exit dispatch(struct invocation *call, struct at_error *err)
{
	if (call->version) {
		puts("atctl " AT_VERSION);
	} else if (call->help && call->command) {
		help_command(stdout, call->command);
	} else if (call->help) {
		help_overview(stdout, commands);
	} else {
		if (!call->command)
			call->command = commands[0];
		return call->command->run(call, err);
	}
	return AT_EXIT_DONE;
}

int main(int argc, char **argv)
{
	enum at_exit status = AT_EXIT_USAGE;
	struct at_error err = { "" };
	struct invocation call;

	if (!command_parse(commands, argc, argv, &call, &err))
		status = dispatch(&call, &err);
	if ((fflush(stdout) || ferror(stdout)) && status == AT_EXIT_DONE) {
		at_error_set(&err, "cannot write the output: %s", strerror(errno));
		status = AT_EXIT_FAILED;
	}
	if (status != AT_EXIT_DONE && err.message[0])
		remark("%s", err.message);
	return status;
}
