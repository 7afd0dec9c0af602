/* SPDX-License-Identifier: GPL-2.0 */
/* This machine's topology, kept current across CPU hotplug, and the CPUs that masks may hold. */
#ifndef AT_MACHINE_H
#define AT_MACHINE_H

#include <stdbool.h>

#include "cpu_load.h"
#include "lib/machine/topology.h"

struct at_machine {
	struct at_topology *topology;
	hwloc_bitmap_t online; /* as it was just before @topology was read */
	hwloc_bitmap_t isolated;
	bool settling;
	struct at_cpu_load load;
};

/*
 * Reads the machine into a zeroed @machine, or again if its CPUs have changed. Returns 1 if they
 * have and 0 if not. A failure leaves the last topology in place.
 */
int at_machine_refresh(struct at_machine *machine, struct at_error *err);
void at_machine_free(struct at_machine *machine);

bool at_machine_is_numa(const struct at_machine *machine);

/* The online CPUs that are neither isolated nor @reserved, as a new bitmap. */
hwloc_bitmap_t at_machine_usable(const struct at_machine *machine, hwloc_const_bitmap_t reserved);

/* Logs its size, and which CPUs masks are drawn from. */
void at_machine_log(const struct at_machine *machine, hwloc_const_bitmap_t reserved);

#endif
