// SPDX-License-Identifier: GPL-2.0
/* A mask is refused with a message, or is in range and reads back from its own CPU list. */
#include <uapi/affinity_tailor.h>

#include "fuzz.h"
#include "lib/machine/mask.h"

static void check_accepted(hwloc_const_bitmap_t mask)
{
	hwloc_bitmap_t again = at_mask_new();
	char *list = at_mask_format(mask);
	struct at_error err;
	int ret = at_mask_parse(list, NULL, again, &err);

	assert(hwloc_bitmap_last(mask) >= 0 && hwloc_bitmap_last(mask) < AT_MAX_CPUS);
	assert(!ret && hwloc_bitmap_isequal(mask, again));
	free(list);
	hwloc_bitmap_free(again);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	char *text = at_must(strndup((const char *)data, size));
	hwloc_bitmap_t mask = at_mask_new();
	struct at_error err = { "" };

	if (at_mask_parse(text, fuzz_machine(), mask, &err))
		assert(err.message[0] && hwloc_bitmap_iszero(mask));
	else
		check_accepted(mask);
	hwloc_bitmap_free(mask);
	free(text);
	return 0;
}
