// SPDX-License-Identifier: GPL-2.0
#include <math.h>
#include <stdlib.h>

#include "lib/base/escape.h"
#include "lib/base/json.h"
#include "support/scratch.h"

static void assert_and_free(char *got, const char *want)
{
	assert_string_equal(got, want);
	free(got);
}

static void terminal_text(void **state AT_UNUSED)
{
	static const char *const cases[][2] = {
		{ "/system.slice/a b.service", "/system.slice/a b.service" },
		{ "caf\xc3\xa9 \xe6\x97\xa5 \xf0\x9f\x98\x80",
		  "caf\xc3\xa9 \xe6\x97\xa5 \xf0\x9f\x98\x80" },
		{ "systemd\\x2dfsck", "systemd\\x2dfsck" },
		{ "a\nb\t\x1b[2J\x7f", "a\\x0ab\\x09\\x1b[2J\\x7f" },
		{ "\\x1b is typed out", "\\x5cx1b is typed out" },
		{ "C1 \xc2\x9b", "C1 \\xc2\\x9b" },
		{ "separator \xe2\x80\xa8", "separator \\xe2\\x80\\xa8" },
		{ "stray \x9b\xff", "stray \\x9b\\xff" },
		{ "overlong \xc0\xaf", "overlong \\xc0\\xaf" },
		{ "surrogate \xed\xa0\x80", "surrogate \\xed\\xa0\\x80" },
		{ "too high \xf4\x90\x80\x80", "too high \\xf4\\x90\\x80\\x80" },
		{ "cut \xe6\x97", "cut \\xe6\\x97" },
		{ "cut \\x1", "cut \\x1" },
	};

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++)
		assert_and_free(at_escape(cases[i][0]), cases[i][1]);
	assert_and_free(at_escape_ascii("caf\xc3\xa9"), "caf\\xc3\\xa9");
	assert_and_free(at_escape_label("\"a\\b\"\n"), "\\\"a\\\\b\\\"\\\\x0a");
}

static void random_text(char *text, size_t size, unsigned int *seed)
{
	static const char alphabet[] = "\\\\xx15cbf2d\"\n\x1b\x7f\x80\x9b\xa8\xc2\xe2\xed\xf0\xff";

	for (size_t i = 0; i + 1 < size; i++)
		text[i] = alphabet[rand_r(seed) % strlen(alphabet)];
	text[size - 1] = '\0';
}

/* Two cgroups that printed alike would be one time series twice, which Prometheus rejects. */
static void escaping_can_be_undone(void **state AT_UNUSED)
{
	unsigned int seed = 1;

	for (int i = 0; i < 100000; i++) {
		char text[12], *escaped;

		random_text(text, sizeof(text), &seed);
		escaped = i % 2 ? at_escape(text) : at_escape_ascii(text);
		assert_null(strpbrk(escaped, "\n\x1b\x7f\xff"));
		assert_and_free(at_unescape(escaped), text);
		free(escaped);
	}
}

static char *printed(struct json_object *value)
{
	char *text;
	size_t size;
	FILE *out = open_memstream(&text, &size);

	at_json_print_line(out, value);
	fclose(out);
	return text;
}

static void json_is_valid_and_inert(void **state AT_UNUSED)
{
	assert_and_free(printed(at_json_text("/a\"\\x2d\n\x1b\x7f\xc2\x9b\xc3\xa9\xff")),
			"\"/a\\\"\\\\x2d\\n\\u001b\\u007f\\u009b\xc3\xa9\\\\xff\"\n");
	assert_and_free(printed(at_json_text(NULL)), "null\n");
	assert_and_free(printed(at_json_number(3.2)), "3.2\n");
	assert_and_free(printed(at_json_number(NAN)), "null\n");
	assert_and_free(printed(at_json_number(INFINITY)), "null\n");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(terminal_text),
		cmocka_unit_test(escaping_can_be_undone),
		cmocka_unit_test(json_is_valid_and_inert),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
