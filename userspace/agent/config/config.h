/* SPDX-License-Identifier: GPL-2.0 */
/* The agent's settings. docs/configuration.md describes each. */
#ifndef AT_CONFIG_H
#define AT_CONFIG_H

#include "lib/plan/plan.h"
#include "rules.h"

struct at_config {
	enum at_algorithm algorithm;
	unsigned int window_samples;
	unsigned int warmup_samples;
	unsigned int interval_ms;
	double percentile;
	double shrink_delay;
	hwloc_bitmap_t reserved;
	char *metrics_file; /* NULL for none */
	struct at_rules rules;
};

/* One value on its way into @config. */
struct at_setter {
	struct at_config *config;
	const struct at_topology *topology; /* for hwloc places; NULL for this machine */
	const char *key;
	const char *value;
	struct at_error *err;
};

struct at_key {
	const char *name;
	int (*set)(const struct at_setter *setter);
	bool repeatable;
};

/* The keys of the two kinds of section, each ended by a NULL name. */
extern const struct at_key at_agent_keys[];
extern const struct at_key at_workload_keys[]; /* these set the last rule */

/* Takes no notice of case, or of '_' or ' ' for '-'. NULL if there is no such key. */
const struct at_key *at_key_find(const struct at_key *keys, const char *name);

/* Fills @config with the defaults. */
void at_config_init(struct at_config *config);
void at_config_free(struct at_config *config);

#endif
