// SPDX-License-Identifier: GPL-2.0
/* atctl enable and atctl disable */
#include <errno.h>
#include <string.h>

#include "atctl/cli/persist.h"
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

static void remark_if_disabled_for_good(void)
{
	struct at_config config;
	struct at_error ignored;

	persist_read(&config, &ignored);
	if (at_tunables_disable(&config.module))
		remark("enabled, but the configuration will disable it again; add --persist");
	at_config_free(&config);
}

/* The switch comes first, so that a full or read-only disk cannot delay a 'disable'. */
static enum at_exit run_switch(const struct invocation *call, bool enabled, struct at_error *err)
{
	const int ret = switch_steering(call, enabled, err);
	struct at_error why;

	if (!option_text(call, "persist")) {
		if (!ret && enabled)
			remark_if_disabled_for_good();
		return exit_status(ret);
	}
	if (ret && ret != -ENODEV)
		return AT_EXIT_FAILED;
	if (persist_enabled(enabled, &why)) {
		at_error_set(err, "%s%s", ret ? "" : "done, but it will not last: ", why.message);
		return AT_EXIT_FAILED;
	}
	if (ret)
		remark("saved, for when the module is loaded");
	if (ret && call->json)
		at_json_print(stdout,
			      report_state_json(&(struct at_module_state){ .name = "unloaded" }));
	return AT_EXIT_DONE;
}

static enum at_exit run_enable(const struct invocation *call, struct at_error *err)
{
	return run_switch(call, true, err);
}

static enum at_exit run_disable(const struct invocation *call, struct at_error *err)
{
	return run_switch(call, false, err);
}

const struct command enable_command = {
	.name = "enable",
	.summary = "resume steering",
	.options = { PERSIST_OPTION },
	.run = run_enable,
};

const struct command disable_command = {
	.name = "disable",
	.summary = "leave every decision to the stock scheduler, at once",
	.details = "The masks stay, and CPU time inside and outside them is still counted.\n",
	.options = { PERSIST_OPTION },
	.run = run_disable,
};
