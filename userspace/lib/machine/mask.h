/* SPDX-License-Identifier: GPL-2.0 */
/* Sets of CPUs, to and from the text that people write. */
#ifndef AT_MASK_H
#define AT_MASK_H

#include <hwloc.h>

#include "lib/base/error.h"

struct at_topology;

/* Runs the next statement with the int @bit set to each member of @set, in ascending order. */
#define at_for_each_bit(bit, set) \
	for (int(bit) = hwloc_bitmap_first(set); (bit) >= 0; (bit) = hwloc_bitmap_next(set, bit))

/* An empty set, and a copy of @mask. Never NULL; release them with hwloc_bitmap_free(). */
hwloc_bitmap_t at_mask_new(void);
hwloc_bitmap_t at_mask_dup(hwloc_const_bitmap_t mask);

/*
 * Parses a CPU list ("0-3,8"), hex after 0x ("0xff,00000000") or hwloc places ("l3:2", "numa:0-1",
 * "package:1.core:0", "l3:0,l3:2") into @mask, which is left alone on failure. An empty set is
 * refused. Places are looked up in @topo; if that is NULL, this machine is read when needed.
 * Numbers are checked against AT_MAX_CPUS only, as a mask may name offline CPUs.
 */
int at_mask_parse(const char *text, const struct at_topology *topo, hwloc_bitmap_t mask,
		  struct at_error *err);

/* @mask as a CPU list, "" if it is empty or NULL. Never NULL; the caller frees it. */
char *at_mask_format(hwloc_const_bitmap_t mask);

#endif
