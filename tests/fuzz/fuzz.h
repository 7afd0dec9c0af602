/* SPDX-License-Identifier: GPL-2.0 */
#ifndef TESTS_FUZZ_H
#define TESTS_FUZZ_H

#include <assert.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include "lib/machine/topology.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

/* A machine for hwloc places to name, so that no parser reads the real one. */
static inline const struct at_topology *fuzz_machine(void)
{
	static struct at_topology *topo;
	struct at_error err;

	if (!topo && at_topology_synthetic(&topo, "pack:2 [numa] l3:2 core:2 pu:2", &err))
		abort();
	return topo;
}

#endif
