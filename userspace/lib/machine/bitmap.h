/* SPDX-License-Identifier: GPL-2.0 */
/* What hwloc's bitmaps lack: allocation that cannot fail, and a loop. */
#ifndef AT_BITMAP_H
#define AT_BITMAP_H

#include <hwloc.h>

/* Runs the next statement with the int @bit set to each member of @set, in ascending order. */
#define at_for_each_bit(bit, set) \
	for (int(bit) = hwloc_bitmap_first(set); (bit) >= 0; (bit) = hwloc_bitmap_next(set, bit))

/* An empty set, and a copy of @mask. Never NULL; release them with hwloc_bitmap_free(). */
hwloc_bitmap_t at_mask_new(void);
hwloc_bitmap_t at_mask_dup(hwloc_const_bitmap_t mask);

/* @mask as a CPU list, "" if it is empty or NULL. Never NULL; the caller frees it. */
char *at_mask_format(hwloc_const_bitmap_t mask);

#endif
