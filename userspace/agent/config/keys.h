/* SPDX-License-Identifier: GPL-2.0 */
/* The keys of each kind of section. */
#ifndef AT_CONFIG_KEYS_H
#define AT_CONFIG_KEYS_H

#include "config.h"
#include "value.h"

struct at_key;

/* One value on its way into @config. */
struct at_setter {
	struct at_config *config;
	const struct at_topology *topology; /* for hwloc places; NULL for this machine */
	const struct at_key *key;
	struct at_value value;
};

struct at_key {
	const char *name;
	int (*set)(const struct at_setter *setter);
	bool repeatable;
};

/* Each is ended by a NULL name. */
extern const struct at_key at_agent_keys[];
extern const struct at_key at_module_keys[]; /* by enum at_tunable */
extern const struct at_key at_workload_keys[]; /* these set the last rule */

/* Takes no notice of case, or of '_' or ' ' for '-'. NULL if there is no such key. */
const struct at_key *at_key_find(const struct at_key *keys, const char *name);

#endif
