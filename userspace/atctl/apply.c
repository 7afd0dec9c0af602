// SPDX-License-Identifier: GPL-2.0
/* atctl apply */
#include "atctl/cli/persist.h"
#include "atctl/cli/report.h"
#include "atctl/cli/session.h"

/* Nothing else of a bad configuration is applied, but a typing error must not restart steering. */
static void keep_off(const struct at_tunables *wanted)
{
	struct at_error ignored;

	if (at_tunables_disable(wanted))
		at_module_set_enabled(false, &ignored);
}

static int apply(const struct invocation *call, const struct at_tunables *wanted,
		 struct at_error *err)
{
	struct at_module_state state;
	const int ret = at_tunables_apply(wanted, "", err) ?: at_module_read_state("", &state, err);

	if (ret)
		return ret;
	if (wanted->values[AT_TUNABLE_ENABLED] && !state.enabled)
		remark("steering stays off, as only 'atctl enable' switches it on");
	if (call->json)
		at_json_print(stdout, report_state_json(&state));
	return 0;
}

static enum at_exit run_apply(const struct invocation *call, struct at_error *err)
{
	struct at_config config;
	int ret = persist_read(&config, err);

	if (ret)
		keep_off(&config.module);
	else
		ret = apply(call, &config.module, err);
	at_config_free(&config);
	return exit_status(ret);
}

const struct command apply_command = {
	.name = "apply",
	.summary = "give the module the configuration's [module] section",
	.details =
		"It can switch steering off, but never on. The systemd unit runs it at each start\n"
		"and reload, and udev whenever the module is loaded.\n",
	.run = run_apply,
};
