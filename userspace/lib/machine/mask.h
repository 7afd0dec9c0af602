/* SPDX-License-Identifier: GPL-2.0 */
/* Sets of CPUs, from the text that people write. */
#ifndef AT_MASK_H
#define AT_MASK_H

#include "bitmap.h"
#include "topology.h"

/*
 * Parses a CPU list ("0-3,8"), hex after 0x ("0xff,00000000") or hwloc places ("l3:2", "numa:0-1",
 * "package:1.core:0", "l3:0,l3:2") into @mask, which is left alone on failure. An empty set is
 * refused. Places are looked up in @topo; if that is NULL, this machine is read when needed.
 * Numbers are checked against AT_MAX_CPUS only, as a mask may name offline CPUs.
 */
int at_mask_parse(const char *text, const struct at_topology *topo, hwloc_bitmap_t mask,
		  struct at_error *err);

#endif
