/* SPDX-License-Identifier: GPL-2.0 */
/* The names of the allocators. */
#ifndef AT_ALGORITHM_H
#define AT_ALGORITHM_H

#include "lib/machine/topology.h"

enum at_algorithm {
	AT_ALGORITHM_UNIFIED, /* the default */
	AT_ALGORITHM_CHIPLET, /* the paper's Algorithm 1 */
	AT_ALGORITHM_CORE, /* the paper's Algorithm 2 */
	AT_ALGORITHM_AUTO, /* whichever of those two the paper uses on such a machine */
};

int at_algorithm_parse(const char *name, enum at_algorithm *algorithm, struct at_error *err);
const char *at_algorithm_name(enum at_algorithm algorithm);

/* What AT_ALGORITHM_AUTO stands for on @topo; any other @algorithm as it is. */
enum at_algorithm at_algorithm_resolve(enum at_algorithm algorithm, const struct at_topology *topo);

#endif
