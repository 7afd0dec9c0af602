// SPDX-License-Identifier: GPL-2.0
/* A configuration is refused with its name, or holds settings that the agent can run on. */
#include "agent/config/file.h"
#include "fuzz.h"
#include "lib/plan/demand.h"

static void check_accepted(const struct at_config *config)
{
	assert(config->window_samples >= 1 && config->window_samples <= AT_MAX_WINDOW);
	assert(config->percentile > 0 && config->percentile <= 100);
	assert(config->interval_ms > 0 && at_config_shrink_delay(config) >= 0);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	struct at_error err = { "" };
	struct at_config config;
	char *text;

	if (at_text_decode("f", data, size, &text, &err))
		return 0;
	at_config_init(&config);
	if (at_config_parse(&config, "f", text, fuzz_machine(), &err))
		assert(!strncmp(err.message, "f:", 2));
	else
		check_accepted(&config);
	at_config_free(&config);
	free(text);
	return 0;
}
