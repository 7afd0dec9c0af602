// SPDX-License-Identifier: GPL-2.0
#include "algorithm.h"

#include <errno.h>
#include <strings.h>

static const char *const algorithm_names[] = {
	[AT_ALGORITHM_UNIFIED] = "unified",
	[AT_ALGORITHM_CHIPLET] = "chiplet",
	[AT_ALGORITHM_CORE] = "core",
	[AT_ALGORITHM_AUTO] = "auto",
};

int at_algorithm_parse(const char *name, enum at_algorithm *algorithm, struct at_error *err)
{
	for (size_t i = 0; i < ARRAY_SIZE(algorithm_names); i++) {
		if (!strcasecmp(name, algorithm_names[i])) {
			*algorithm = (enum at_algorithm)i;
			return 0;
		}
	}
	return at_fail(err, EINVAL,
		       "unknown algorithm '%.200s'; choose unified, chiplet, core or auto", name);
}

const char *at_algorithm_name(enum at_algorithm algorithm)
{
	return algorithm_names[algorithm];
}

enum at_algorithm at_algorithm_resolve(enum at_algorithm algorithm, const struct at_topology *topo)
{
	if (algorithm != AT_ALGORITHM_AUTO)
		return algorithm;
	return topo->nr_llcs > topo->nr_packages ? AT_ALGORITHM_CHIPLET : AT_ALGORITHM_CORE;
}
