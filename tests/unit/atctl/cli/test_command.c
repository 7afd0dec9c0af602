// SPDX-License-Identifier: GPL-2.0
#include <errno.h>

#include "atctl/cli/command.h"
#include "support/scratch.h"

static const struct command copy = {
	.name = "copy",
	.operands = { "FROM", "[TO]" },
	.options = { { "rate", "N", "" }, { "quiet", NULL, "" } },
};

static const struct command read_file = {
	.name = "read",
	.options = { { "file", "FILE", "", .required = true } },
};

static struct invocation call;
static struct at_error err;

/* @line is split at spaces. */
static int parse(const char *line)
{
	static const struct command *const commands[] = { &copy, &read_file, NULL };
	static char words[256], *argv[16];
	int argc = 0;

	snprintf(words, sizeof(words), "atctl %s", line);
	for (char *word = strtok(words, " "); word; word = strtok(NULL, " "))
		argv[argc++] = word;
	argv[argc] = NULL;
	return command_parse(commands, argc, argv, &call, &err);
}

static void json_goes_anywhere(void **state AT_UNUSED)
{
	static const char *const lines[] = { "--json copy a b", "copy --json a b",
					     "copy a b --json" };

	for (size_t i = 0; i < ARRAY_SIZE(lines); i++) {
		assert_int_equal(parse(lines[i]), 0);
		assert_true(call.json);
		assert_ptr_equal(call.command, &copy);
		assert_string_equal(call.operands[0], "a");
		assert_string_equal(call.operands[1], "b");
	}
}

static void options_and_operands(void **state AT_UNUSED)
{
	assert_int_equal(parse(""), 0);
	assert_null(call.command);
	assert_int_equal(parse("copy --rate=3 --quiet --rate 4 -- --json"), 0);
	assert_false(call.json);
	assert_string_equal(call.operands[0], "--json");
	assert_null(call.operands[1]);
	assert_string_equal(option_text(&call, "rate"), "4");
	assert_string_equal(option_text(&call, "quiet"), "");
}

static void help_needs_no_arguments(void **state AT_UNUSED)
{
	static const char *const lines[] = { "read --help", "read -h", "--help read", "help read" };

	for (size_t i = 0; i < ARRAY_SIZE(lines); i++) {
		assert_int_equal(parse(lines[i]), 0);
		assert_true(call.help);
		assert_ptr_equal(call.command, &read_file);
	}
}

static void misuse_is_named(void **state AT_UNUSED)
{
	static const char *const cases[][2] = {
		{ "move", "unknown command 'move'; see 'atctl --help'" },
		{ "--rate 1 copy a", "unknown option '--rate'; see 'atctl --help'" },
		{ "copy a -x", "unknown option '-x'; see 'atctl copy --help'" },
		{ "copy a --rate", "no value after '--rate'" },
		{ "copy", "copy needs FROM" },
		{ "copy a b c", "unexpected argument 'c'" },
		{ "read", "read needs --file FILE" },
	};

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		assert_int_equal(parse(cases[i][0]), -EINVAL);
		assert_contains(err.message, cases[i][1]);
	}
}

static void numbers_are_checked(void **state AT_UNUSED)
{
	static const char *const bad[] = { "copy a --rate=", "copy a --rate=nan", "copy a --rate=0",
					   "copy a --rate=11", "copy a --rate=2s" };
	double number = 7;
	long whole = 7;

	for (size_t i = 0; i < ARRAY_SIZE(bad); i++) {
		assert_int_equal(parse(bad[i]), 0);
		assert_int_equal(option_number(&call, "rate", 1, 10, &number, &err), -EINVAL);
		assert_int_equal(option_integer(&call, "rate", 1, 10, &whole, &err), -EINVAL);
	}
	assert_string_equal(err.message, "--rate takes a whole number from 1 to 10, not '2s'");
	assert_int_equal(parse("copy a"), 0);
	assert_int_equal(option_number(&call, "rate", 1, 10, &number, &err), 0);
	assert_true(number == 7 && whole == 7);
	assert_int_equal(parse("copy a --rate 10"), 0);
	assert_int_equal(option_number(&call, "rate", 1, 10, &number, &err), 0);
	assert_int_equal(option_integer(&call, "rate", 1, 10, &whole, &err), 0);
	assert_true(number == 10 && whole == 10);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(json_goes_anywhere),	   cmocka_unit_test(options_and_operands),
		cmocka_unit_test(help_needs_no_arguments), cmocka_unit_test(misuse_is_named),
		cmocka_unit_test(numbers_are_checked),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
