// SPDX-License-Identifier: GPL-2.0
#include "command.h"

#define SUMMARY_COLUMN 22
#define OPTION_COLUMN 26

static const struct command_option common_options[] = {
	{ .name = "json", .help = "report in JSON" },
	{ .name = "help", .help = "show this help" },
	{ .name = "version", .help = "show the version" },
};

/* Ends a line that is @used columns wide so far with @text at @column. */
static void finish_line(FILE *out, int used, int column, const char *text)
{
	fprintf(out, "%*s%s\n", used + 2 > column ? 2 : column - used, "", text);
}

static int print_synopsis(FILE *out, const struct command *command)
{
	int used = fprintf(out, "%s", command->name);

	for (int i = 0; i < MAX_OPERANDS && command->operands[i]; i++)
		used += fprintf(out, " %s", command->operands[i]);
	return used;
}

static void print_options(FILE *out, const struct command_option *options, size_t count, int column)
{
	for (size_t i = 0; i < count && options[i].name; i++) {
		int used = fprintf(out, "  --%s", options[i].name);

		if (options[i].value)
			used += fprintf(out, " %s", options[i].value);
		finish_line(out, used, column, options[i].help);
	}
}

void help_overview(FILE *out, const struct command *const *commands)
{
	fputs("Usage: atctl [COMMAND] [OPTION]...\n\n"
	      "Set and watch the preferred CPUs of cgroups. With no command, show them.\n\n"
	      "Commands:\n",
	      out);
	for (; *commands; commands++) {
		int used = fprintf(out, "  ");

		used += print_synopsis(out, *commands);
		finish_line(out, used, SUMMARY_COLUMN, (*commands)->summary);
	}
	fputs("\nOptions:\n", out);
	print_options(out, common_options, ARRAY_SIZE(common_options), SUMMARY_COLUMN);
	fputs("\nExit status: 0 done, 1 failed, 2 wrong usage.\n"
	      "See 'atctl COMMAND --help' and atctl(8) for more.\n",
	      out);
}

void help_command(FILE *out, const struct command *command)
{
	fputs("Usage: atctl ", out);
	print_synopsis(out, command);
	for (int i = 0; i < MAX_OPTIONS; i++)
		if (command->options[i].required)
			fprintf(out, " --%s %s", command->options[i].name,
				command->options[i].value);
	fprintf(out, " [OPTION]...\n  %s\n\n", command->summary);
	if (command->details)
		fprintf(out, "%s\n", command->details);
	fputs("Options:\n", out);
	print_options(out, command->options, MAX_OPTIONS, OPTION_COLUMN);
	print_options(out, common_options, ARRAY_SIZE(common_options), OPTION_COLUMN);
}
