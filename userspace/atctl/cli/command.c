// SPDX-License-Identifier: GPL-2.0
#include "command.h"

#include <assert.h>
#include <errno.h>
#include <getopt.h>
#include <stdlib.h>
#include <string.h>

#include "lib/base/escape.h"

/* What getopt_long() returns. A command's own option is OPT_OWN plus its index. */
enum {
	OPT_OPERAND = 1,
	OPT_HELP = 'h',
	OPT_VERSION = 'V',
	OPT_JSON = 256,
	OPT_OWN
};

static const struct option common_options[] = {
	{ "help", no_argument, NULL, OPT_HELP },
	{ "version", no_argument, NULL, OPT_VERSION },
	{ "json", no_argument, NULL, OPT_JSON },
};

/* @table has room for the common options, MAX_OPTIONS more and a zeroed end. */
static void list_options(const struct command *command, struct option *table)
{
	memcpy(table, common_options, sizeof(common_options));
	table += ARRAY_SIZE(common_options);
	for (int i = 0; command && i < MAX_OPTIONS && command->options[i].name; i++) {
		table[i].name = command->options[i].name;
		table[i].has_arg = command->options[i].value ? required_argument : no_argument;
		table[i].val = OPT_OWN + i;
	}
}

static int misuse(const struct invocation *call, const char *what, const char *word,
		  struct at_error *err)
{
	return at_fail(err, EINVAL, "%s '%.200s'; see 'atctl %s%s--help'", what, word,
		       call->command ? call->command->name : "", call->command ? " " : "");
}

static int take_command(const struct command *const *commands, const char *word,
			struct invocation *call, struct at_error *err)
{
	if (!strcmp(word, "help")) {
		call->help = true;
		return 0;
	}
	for (; *commands; commands++) {
		if (!strcmp((*commands)->name, word)) {
			call->command = *commands;
			return 0;
		}
	}
	return misuse(call, "unknown command", word, err);
}

static int take_word(const struct command *const *commands, const char *word,
		     struct invocation *call, struct at_error *err)
{
	if (!call->command)
		return take_command(commands, word, call, err);
	for (int i = 0; i < MAX_OPERANDS && call->command->operands[i]; i++) {
		if (!call->operands[i]) {
			call->operands[i] = word;
			return 0;
		}
	}
	return misuse(call, "unexpected argument", word, err);
}

/* @word is the argument in which getopt_long() found @option. */
static int take_option(int option, const char *word, struct invocation *call, struct at_error *err)
{
	if (option == OPT_HELP)
		call->help = true;
	else if (option == OPT_VERSION)
		call->version = true;
	else if (option == OPT_JSON)
		call->json = true;
	else if (option >= OPT_OWN)
		call->values[option - OPT_OWN] = optarg ? optarg : "";
	else
		return misuse(call, option == ':' ? "no value after" : "unknown option", word, err);
	return 0;
}

static int check_complete(const struct invocation *call, struct at_error *err)
{
	const struct command *command = call->command;

	for (int i = 0; i < MAX_OPERANDS && command->operands[i]; i++)
		if (!call->operands[i] && command->operands[i][0] != '[')
			return at_fail(err, EINVAL, "%s needs %s; see 'atctl %s --help'",
				       command->name, command->operands[i], command->name);
	for (int i = 0; i < MAX_OPTIONS; i++)
		if (!call->values[i] && command->options[i].required)
			return at_fail(err, EINVAL, "%s needs --%s %s; see 'atctl %s --help'",
				       command->name, command->options[i].name,
				       command->options[i].value, command->name);
	return 0;
}

int command_parse(const struct command *const *commands, int argc, char *const *argv,
		  struct invocation *call, struct at_error *err)
{
	struct option table[ARRAY_SIZE(common_options) + MAX_OPTIONS + 1] = { 0 };
	int ret = 0;

	*call = (struct invocation){ 0 };
	optind = 0;
	while (!ret) {
		const char *word = argv[optind ? optind : 1];
		int option;

		/* "-" hands over words in order, so a command's options count from its name on. */
		list_options(call->command, table);
		option = getopt_long(argc, argv, "-:hV", table, NULL);
		if (option < 0)
			break;
		ret = option == OPT_OPERAND ? take_word(commands, optarg, call, err) :
					      take_option(option, word, call, err);
	}
	while (!ret && optind < argc)
		ret = take_word(commands, argv[optind++], call, err);
	if (ret || !call->command || call->help || call->version)
		return ret;
	return check_complete(call, err);
}

const char *option_text(const struct invocation *call, const char *name)
{
	for (int i = 0; i < MAX_OPTIONS && call->command->options[i].name; i++)
		if (!strcmp(call->command->options[i].name, name))
			return call->values[i];
	assert(!"the command declares this option");
	return NULL;
}

int option_number(const struct invocation *call, const char *name, double min, double max,
		  double *value, struct at_error *err)
{
	const char *text = option_text(call, name);
	double number;
	char *end;

	if (!text)
		return 0;
	number = strtod(text, &end);
	if (end == text || *end || !(number >= min && number <= max))
		return at_fail(err, EINVAL, "--%s takes a number from %g to %g, not '%s'", name,
			       min, max, text);
	*value = number;
	return 0;
}

int option_integer(const struct invocation *call, const char *name, long min, long max, long *value,
		   struct at_error *err)
{
	const char *text = option_text(call, name);
	long number;
	char *end;

	if (!text)
		return 0;
	errno = 0;
	number = strtol(text, &end, 10);
	if (errno || end == text || *end || number < min || number > max)
		return at_fail(err, EINVAL, "--%s takes a whole number from %ld to %ld, not '%s'",
			       name, min, max, text);
	*value = number;
	return 0;
}

void remark(const char *fmt, ...)
{
	va_list args;

	fputs("atctl: ", stderr);
	va_start(args, fmt);
	at_vprint_line(stderr, fmt, args);
	va_end(args);
}
