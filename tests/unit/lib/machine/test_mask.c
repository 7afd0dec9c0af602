// SPDX-License-Identifier: GPL-2.0
#include <stdlib.h>

#include "support/scene.h"

#define MACHINE "pack:2 [numa] l3:2 core:2 pu:2"

static void masks_are_read_in_every_spelling(AT_UNUSED void **state)
{
	static const char *const cases[][2] = {
		{ "0", "0" },
		{ "10", "10" },
		{ "8,0-3,2", "0-3,8" },
		{ " 0-3, 8\n", "0-3,8" },
		{ "0-8191", "0-8191" },
		{ "0xf0", "4-7" },
		{ "0XF0", "4-7" },
		{ "0x00000003", "0-1" },
		{ "0xff,00000000", "32-39" },
		{ "0x00000001,0x00000001", "0,32" },
		{ "0x100000000000000001", "0,68" },
		{ "l3:2", "8-11" },
		{ "L3:0-1", "0-7" },
		{ "numa:1", "8-15" },
		{ "socket:0", "0-7" },
		{ "package:1.core:1", "10-11" },
		{ "l3:0, l3:3 pu:5", "0-3,5,12-15" },
	};
	struct scene *scene = scene_new(MACHINE, AT_ALGORITHM_UNIFIED);
	hwloc_bitmap_t mask = scene_cpus(scene, "77");
	struct at_error err;

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		if (at_mask_parse(cases[i][0], scene->topo, mask, &err))
			fail_msg("%s", err.message);
		assert_mask(mask, cases[i][1]);
	}
	scene_free(scene);
}

static void bad_masks_say_why_and_change_nothing(AT_UNUSED void **state)
{
	static const char *const cases[][2] = {
		{ "ff", "write 0xff, or the CPU list 0-7" },
		{ "00000003", "write 0x00000003 for hex (CPUs 0-1), or 3 for a CPU list" },
		{ "010", "ambiguous" },
		{ "ff,00000000", "0xff,00000000, or the CPU list 32-39" },
		{ "10000000", "0x10000000, or the CPU list 28" },
		{ "", "a CPU list" },
		{ "0-", "a CPU list" },
		{ "-1", "a CPU list" },
		{ "1,,2", "a CPU list" },
		{ "1 2", "a CPU list" },
		{ "3x", "a CPU list" },
		{ "3-1", "(1-3)" },
		{ "8192", "0 to 8191" },
		{ "0-99999999999999999999", "0 to 8191" },
		{ "0x", "hex digits" },
		{ "0xfg", "hex digits" },
		{ "0xf,f", "eight after each comma" },
		{ "0xf,", "hex digits" },
		{ "0x0", "names no CPU" },
		{ "l3:4", "only l3:0 to l3:3" },
		{ "l2:0", "has no l2" },
		{ "banana:0", "'banana' is not one of" },
		{ "l3:0,2", "TYPE:N" },
	};
	struct scene *scene = scene_new(MACHINE, AT_ALGORITHM_UNIFIED);
	hwloc_bitmap_t mask = scene_cpus(scene, "77");
	struct at_error err;

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		assert_true(at_mask_parse(cases[i][0], scene->topo, mask, &err) < 0);
		assert_contains(err.message, cases[i][0]);
		assert_contains(err.message, cases[i][1]);
		assert_mask(mask, "77");
	}
	scene_free(scene);
}

static void hex_ends_at_the_last_cpu(AT_UNUSED void **state)
{
	char text[sizeof("0x") + 8192 / 4 + 1] = "0x8", *list;
	hwloc_bitmap_t mask = at_mask_new();
	struct at_error err;

	memset(text + 3, '0', 8192 / 4 - 1);
	assert_int_equal(at_mask_parse(text, NULL, mask, &err), 0);
	list = at_mask_format(mask);
	assert_string_equal(list, "8191");
	text[strlen(text)] = '0';
	assert_true(at_mask_parse(text, NULL, mask, &err) < 0);
	assert_contains(err.message, "8191");
	free(list);
	hwloc_bitmap_free(mask);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(masks_are_read_in_every_spelling),
		cmocka_unit_test(bad_masks_say_why_and_change_nothing),
		cmocka_unit_test(hex_ends_at_the_last_cpu),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
