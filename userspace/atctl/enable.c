// SPDX-License-Identifier: GPL-2.0
/* atctl enable and atctl disable */
#include <errno.h>
#include <string.h>

#include "atctl/cli/report.h"
#include "atctl/cli/session.h"

static int switch_steering(const struct invocation *call, bool enabled, struct at_error *err)
{
	struct at_module_state state;
	int ret = at_module_read_state("", &state, err);

	if (!ret && enabled && !strcmp(state.name, "stopped"))
		return at_fail(err, EIO,
			       "the module has stopped: %s; run 'atctl unload' and load it again",
			       state.reason);
	if (!ret)
		ret = at_module_set_enabled(enabled, err);
	if (!ret)
		ret = at_module_read_state("", &state, err);
	if (ret)
		return ret;
	if (enabled && *state.reason)
		remark("enabled, but %s: %s", state.name, state.reason);
	if (call->json)
		at_json_print(stdout, report_state_json(&state));
	return 0;
}

static enum at_exit run_enable(const struct invocation *call, struct at_error *err)
{
	return exit_status(switch_steering(call, true, err));
}

static enum at_exit run_disable(const struct invocation *call, struct at_error *err)
{
	return exit_status(switch_steering(call, false, err));
}

const struct command enable_command = {
	.name = "enable",
	.summary = "resume steering",
	.run = run_enable,
};

const struct command disable_command = {
	.name = "disable",
	.summary = "leave every decision to the stock scheduler, at once",
	.details = "The masks stay, and CPU time inside and outside them is still counted.\n",
	.run = run_disable,
};
