// SPDX-License-Identifier: GPL-2.0
/* The help of the built atctl, and the man page and the completion that must keep up with it. */
#include <stdio.h>
#include <stdlib.h>

#include "lib/base/file.h"
#include "lib/kernel/cgroup.h"
#include "support/scratch.h"

#define LIST_COMMANDS "${ATCTL:-build/atctl} --help | sed -n 's/^  \\([a-z][a-z]*\\) .*/\\1/p'"

/* What a shell command prints. The result lasts until the next call. */
static const char *output_of(const char *command)
{
	static char text[8192];
	FILE *pipe = at_must(popen(command, "r"));

	text[fread(text, 1, sizeof(text) - 1, pipe)] = '\0';
	assert_int_equal(pclose(pipe), 0);
	return text;
}

static void check_command(const char *manual, const char *name)
{
	char *command = at_format("${ATCTL:-build/atctl} %s --help", name);
	char *help = strdup(output_of(command)), *rest = help;
	char option[32], wanted[64];

	snprintf(wanted, sizeof(wanted), "Usage: atctl %s ", name);
	assert_contains(help, wanted);
	for (const char *line; (line = strsep(&rest, "\n"));) {
		if (strlen(line) > 80)
			fail_msg("wider than 80 columns: %s", line);
		if (sscanf(line, "%*[ ]--%31[a-z-]", option) != 1)
			continue;
		snprintf(wanted, sizeof(wanted), "*--%s*", option);
		if (!strstr(manual, wanted))
			fail_msg("the man page lacks %s --%s", name, option);
	}
	free(help);
	free(command);
}

static void every_command_and_option_is_documented(void **state AT_UNUSED)
{
	static char manual[32768];
	char *names = strdup(output_of(LIST_COMMANDS));
	char *headings = strdup(output_of("grep '^## ' docs/man/atctl.8.scd"));

	assert_contains(names, "show\n");
	assert_int_equal(at_file_read(manual, sizeof(manual), "docs/man/atctl.8.scd"), 0);
	for (const char *name = strtok(names, "\n"); name; name = strtok(NULL, "\n")) {
		assert_contains(headings, name);
		check_command(manual, name);
	}
	free(headings);
	free(names);
}

/* The last of @words is the one being typed. */
static void assert_completes(const char *words, const char *offered)
{
	char *command = at_format(
		"bash -c '. packaging/atctl.bash; COMP_WORDS=(atctl \"$@\") COMP_CWORD=$#; _atctl ${ATCTL:-build/atctl} \"${!#}\"; printf \"%%s \" \"${COMPREPLY[@]}\"' - %s",
		words);

	assert_string_equal(output_of(command), offered);
	free(command);
}

static void completion(void **state AT_UNUSED)
{
	scratch_mkdir("/system.slice/web.service");
	scratch_mkdir("/x$(echo ran)");
	setenv(AT_CGROUP_ROOT_ENV, scratch_root(), 1);
	assert_completes("--json s", "show set ");
	assert_completes("unload --t", "--timeout ");
	assert_completes("plan --algorithm c", "chiplet core ");
	assert_completes("plan --algorithm = u", "unified ");
	assert_completes("plan --algorithm core --demand dkms.c", "dkms.conf ");
	assert_completes("set we", "web.service ");
	assert_completes("show /system", "/system.slice/ ");
	assert_completes("clear --json /system.slice/", "/system.slice/web.service ");
	assert_completes("set /x", "/x$(echo ran) ");
	assert_completes("set web.service we", " ");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(every_command_and_option_is_documented),
		scratch_test(completion),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
