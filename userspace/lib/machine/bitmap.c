// SPDX-License-Identifier: GPL-2.0
#include "bitmap.h"

#include <string.h>

#include "lib/base/error.h"

hwloc_bitmap_t at_mask_new(void)
{
	return at_must(hwloc_bitmap_alloc());
}

hwloc_bitmap_t at_mask_dup(hwloc_const_bitmap_t mask)
{
	return at_must(hwloc_bitmap_dup(mask));
}

char *at_mask_format(hwloc_const_bitmap_t mask)
{
	char *text = NULL;

	if (!mask)
		return at_must(strdup(""));
	hwloc_bitmap_list_asprintf(&text, mask);
	return at_must(text);
}
