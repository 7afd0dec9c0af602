// SPDX-License-Identifier: GPL-2.0
#include "config.h"

#include <stdlib.h>

#include "lib/machine/mask.h"
#include "lib/plan/demand.h"

#define DEFAULT_WARMUP_SAMPLES 3
#define DEFAULT_INTERVAL_MS 1000

void at_config_init(struct at_config *config)
{
	*config = (struct at_config){
		.algorithm = AT_ALGORITHM_UNIFIED,
		.window_samples = AT_DEFAULT_WINDOW,
		.warmup_samples = DEFAULT_WARMUP_SAMPLES,
		.interval_ms = DEFAULT_INTERVAL_MS,
		.percentile = AT_DEFAULT_PERCENTILE,
		.shrink_delay = -1,
		.reserved = at_mask_new(),
	};
}

double at_config_seconds(const struct at_config *config, double ticks)
{
	return ticks * config->interval_ms / 1000;
}

double at_config_shrink_delay(const struct at_config *config)
{
	return config->shrink_delay >= 0 ? config->shrink_delay :
					   at_config_seconds(config, AT_DEFAULT_SHRINK_DELAY);
}

void at_config_free(struct at_config *config)
{
	hwloc_bitmap_free(config->reserved);
	free(config->metrics_file);
	at_rules_free(&config->rules);
	*config = (struct at_config){};
}
