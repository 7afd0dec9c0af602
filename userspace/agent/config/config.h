/* SPDX-License-Identifier: GPL-2.0 */
/* The agent's settings. affinity-tailor.conf(5) describes each. */
#ifndef AT_CONFIG_H
#define AT_CONFIG_H

#include "address.h"
#include "lib/plan/plan.h"
#include "rules.h"
#include "tunables.h"

struct at_config {
	enum at_algorithm algorithm;
	unsigned int window_samples;
	unsigned int warmup_samples;
	unsigned int interval_ms;
	double percentile;
	double shrink_delay; /* negative if not given; see at_config_shrink_delay() */
	hwloc_bitmap_t reserved;
	char *metrics_file; /* NULL for none */
	struct at_address metrics_listen;
	struct at_tunables module;
	struct at_rules rules;
};

/* Fills @config with the defaults. */
void at_config_init(struct at_config *config);
void at_config_free(struct at_config *config);

/* How long @ticks last. The agent counts all its times in ticks, so they scale with interval-ms. */
double at_config_seconds(const struct at_config *config, double ticks);

/* In seconds: as given, or else scaled like the other times. */
double at_config_shrink_delay(const struct at_config *config);

#endif
