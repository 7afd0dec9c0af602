// SPDX-License-Identifier: GPL-2.0
/* The configuration file and the command line. */
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "agent/config/file.h"
#include "agent/config/options.h"
#include "agent/config/print.h"
#include "support/fake_cgroups.h"

/* The settings that @text gives, or its error. The caller frees the result. */
static char *outcome(const char *text)
{
	struct at_topology *topology;
	struct at_config config;
	struct at_error err;
	char *printed;
	size_t size;
	FILE *out = at_must(open_memstream(&printed, &size));

	assert_int_equal(at_topology_synthetic(&topology, "pack:1 l3:4 core:2 pu:2", &err), 0);
	at_config_init(&config);
	if (at_config_parse(&config, "f", text, topology, &err))
		fputs(err.message, out);
	else
		at_config_print(out, &config);
	fclose(out);
	at_config_free(&config);
	at_topology_free(topology);
	return printed;
}

static void check(const char *text, const char *expected)
{
	char *printed = outcome(text);

	assert_contains(printed, expected);
	free(printed);
}

#define DEFAULTS                                                                            \
	"[agent]\nalgorithm = unified\nwindow-samples = 300\npercentile = 99\n"             \
	"warmup-samples = 3\ninterval-ms = 1000\nshrink-delay = 60\nreserved-cpus = none\n" \
	"metrics-file = \"\"\nmetrics-listen = none\n"

static void every_key_is_read(AT_UNUSED void **state)
{
	static const char text[] =
		"[agent]\nalgorithm = core\nwindow-samples = 10\npercentile = 99.5\n"
		"warmup-samples = 2\ninterval-ms = 500\nshrink-delay = 0\nreserved-cpus = 0-1,8\n"
		"metrics-file = /run/a.prom\nmetrics-listen = [::1]:9745\n"
		"\n[module]\nenabled = no\nscan-limit = 8\npullback-interval-ms = 0\n"
		"brief-waker-us = 7\nlease-seconds = 60\n"
		"\n[workload]\nmatch = a*\nmatch = /b/c\nsteer = no\ncpus = l3:0\n"
		"\n[workload]\nmatch = d\nsteer = yes\nmin-cpus = 2.5\npercentile = 90\n"
		"wait-us = 2000\ngroup = shop\ncache = large\n";

	check("", DEFAULTS);
	check(text, text);
	check("interval-ms = 20", "interval-ms = 20\nshrink-delay = 1.2\n");
	check("shrink-delay = 60\ninterval-ms = 20", "interval-ms = 20\nshrink-delay = 60\n");
}

static void the_example_shows_the_defaults(AT_UNUSED void **state)
{
	struct at_error err;
	char *text;

	assert_int_equal(at_text_read("packaging/affinity-tailor.conf", AT_MIB, &text, &err), 0);
	check(text, DEFAULTS);
	for (char *hash = text; (hash = strstr(hash + 1, "\n#"));) {
		if (hash[2] != ' ' && hash[2] != '\n')
			hash[1] = ' ';
	}
	check(text, DEFAULTS "\n[workload]\nmatch = haproxy.service\n");
	free(text);
}

static void spellings_that_people_type(AT_UNUSED void **state)
{
	static const char *const cases[][2] = {
		{ "percentile=95", "percentile = 95\n" },
		{ "[ Agent ]\nWindow_Samples: 7\n", "window-samples = 7\n" },
		{ "[agent]\n  algorithm = Core\n\tpercentile = 95\n", "percentile = 95\n" },
		{ "percentile = 99,5", "percentile = 99.5\n" },
		{ "percentile = 95 # why\n", "percentile = 95\n" },
		{ "percentile = 95 ; why\n", "percentile = 95\n" },
		{ "percentile\u00a0=\u00a095\u00a0\n", "percentile = 95\n" },
		{ "metrics-file = \"/a #b\" # why\n", "metrics-file = /a #b\n" },
		{ "metrics-file = /a#b\n", "metrics-file = /a#b\n" },
		{ "reserved-cpus = '0-3'\n", "reserved-cpus = 0-3\n" },
		{ "reserved-cpus = l3:1\n", "reserved-cpus = 4-7\n" },
		{ "reserved-cpus =\n", "reserved-cpus = none\n" },
		{ "[workload x] # why\nmatch = a\nsteer = OFF\n", "steer = no\n" },
		{ "[workload]\nmatch = /sys/fs/cgroup/a/b/\n", "match = /a/b\n" },
		{ "[workload]\nmatch = a\ngroup = No\n", "group = none\n" },
		{ "[workload]\nmatch = a\ngroup = yes\n", "group = auto\n" },
		{ "[workload]\nmatch = a\ngroup = 1\n", "group = 1\n" },
		{ "[workload]\nmatch = a.service, b\n", "match = a.service\nmatch = b\n" },
		{ "[workload]\nmatch = a.service /b\n", "match = a.service\nmatch = /b\n" },
		{ "[workload]\nmatch = \"a\", 'b',\n", "match = a\nmatch = b\n" },
		{ "[workload]\nmatch = /my app\n", "match = /my app\n" },
		{ "[workload]\nmatch = a[,]b\n", "match = a[,]b\n" },
		{ "[workload]\nmatch = pod:a/b pod:c/*\n", "match = pod:a/b\nmatch = pod:c/*\n" },
		{ "[Module]\nlease_seconds = 9\nEnabled = 0\n",
		  "enabled = no\nlease-seconds = 9\n" },
		{ "metrics-listen = :80\n", "metrics-listen = :80\n" },
		{ "[workload]\nmatch = a/b\n", "match = /a/b\n" },
		{ "[workload]\nmatch = a/\n", "match = a\n" },
		{ "[workload]\nmatch = a:b[0-9]\n", "match = a:b[0-9]\n" },
	};

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++)
		check(cases[i][0], cases[i][1]);
}

static void errors_name_the_line_and_the_value(AT_UNUSED void **state)
{
	static const char *const cases[][2] = {
		{ "\n# c\npercentile = 0", "f:3: percentile cannot be '0'; give a number above 0" },
		{ "percentile = 100.1", "f:1: percentile cannot be '100.1'" },
		{ "percentile = nan", "f:1: percentile cannot be 'nan'" },
		{ "percentile = 9e1", "f:1: percentile cannot be '9e1'" },
		{ "percentile =", "f:1: percentile cannot be ''" },
		{ "shrink-delay = 1,000", "f:1: shrink-delay cannot be '1,000'" },
		{ "shrink-delay = -1", "f:1: shrink-delay cannot be '-1'" },
		{ "shrink-delay = 5m", "give a number of seconds from 0 to 86400" },
		{ "window-samples = 0", "give a whole number from 1 to 86400" },
		{ "window-samples = 4294967297", "f:1: window-samples cannot be '4294967297'" },
		{ "window-samples = 1.5", "f:1: window-samples cannot be '1.5'" },
		{ "algorithm = fast", "f:1: unknown algorithm 'fast'" },
		{ "\nreserved-cpus = ff", "f:2: " },
		{ "window = 3", "f:1: unknown key 'window'; [agent] takes algorithm, window-" },
		{ "[workload]\nalgorithm = core",
		  "f:2: unknown key 'algorithm'; [workload] takes" },
		{ "\n[agnet]\npercentile = 9", "f:2: unknown section [agnet]" },
		{ "percentile = 9\n[agent]\npercentile = 8",
		  "f:3: percentile is already set on line 1" },
		{ "[workload]\nmatch=a\nsteer=no\nsteer=no",
		  "f:4: steer is already set on line 3" },
		{ "[workload a]\nsteer = no\n[agent]\n", "f:1: this section needs a line 'match" },
		{ "\n[workload a]\nsteer = no", "f:2: this section needs a line 'match" },
		{ "[workload]\nmatch = a\nsteer = maybe", "f:3: steer cannot be 'maybe'" },
		{ "[workload]\nmatch = a\ngroup = a, b", "f:3: group cannot be 'a, b'" },
		{ "[workload]\nmatch = a\ncache = big", "give large, small or auto" },
		{ "[workload]\nmatch = {a,b}.service", "give each name in full" },
		{ "[workload]\nmatch = pod:shop", "give pod:NAMESPACE/NAME" },
		{ "[workload]\nmatch = a\ncpus = l3:9", "f:3: " },
		{ "[workload]\nmatch = a\ncpus =", "f:3: " },
		{ "[module]\nlease-seconds = 2", "f:2: lease-seconds cannot be '2'" },
		{ "[module]\nbrief-waker-us =", "f:2: brief-waker-us cannot be ''" },
		{ "[module]\nsteer = no", "f:2: unknown key 'steer'; [module] takes enabled," },
		{ "metrics-listen = 65536", "f:1: metrics-listen cannot be '65536'" },
		{ "metrics-listen = example.com:80", "f:1: metrics-listen cannot be" },
		{ "metrics-listen = ::1:80", "f:1: metrics-listen cannot be" },
		{ "[workload]\nmatch = /", "f:2: match cannot be '/'" },
		{ "[workload]\nmatch = /a/**", "f:2: match cannot be '/a/**'" },
		{ "# caf\xe9\n[workload]\nmatch = caf\xe9", "f:3: 'caf\xe9' is not UTF-8" },
		{ "My settings\npercentile = 0", "f:1: 'My settings' is not 'key = value'" },
		{ "\n[agent\n", "f:2: '[agent' is not 'key = value'" },
	};

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++)
		check(cases[i][0], cases[i][1]);
}

static void long_lines_are_never_cut(AT_UNUSED void **state)
{
	char *comment = at_format("# %0900d\npercentile = 0", 0);
	char *fits = at_format("[workload]\nmatch = %0189d", 7);
	char *over = at_format("[workload]\nmatch = %0190d", 7);

	check(comment, "f:2: percentile");
	check(fits, "007\n");
	check(over, "f:2: the line is longer than 197 bytes");
	free(comment);
	free(fits);
	free(over);
}

static struct at_error error;

/* Parses the words as a command line, and loads host.config as it says. */
static int load(const char *line)
{
	char *words = at_format("affinity-tailord %s", line), *rest = words;
	struct at_options options;
	struct at_config config;
	char *argv[16];
	int argc = 0, ret;

	while ((argv[argc] = strsep(&rest, " ")))
		argc++;
	ret = at_options_parse(&options, argc, argv, &error) ?:
		      at_options_load_config(&options, &config, &error);
	if (!ret) {
		at_config_free(&host.config);
		host.config = config;
	}
	at_options_free(&options);
	free(words);
	return ret;
}

static int load_bytes(const void *bytes, size_t size, const char *flags)
{
	char *path = at_format("%s/conf", host.tree.mount);
	char *line = at_format("--config %s%s", path, flags);
	FILE *file = at_must(fopen(path, "we"));
	int ret;

	fwrite(bytes, 1, size, file);
	fclose(file);
	ret = load(line);
	free(line);
	free(path);
	return ret;
}

static void files_as_windows_saves_them(AT_UNUSED void **state)
{
	static const uint16_t utf16[] = u"\ufeff[agent]\r\npercentile = 95\r\n";
	static const char utf8[] = "\xef\xbb\xbf[agent]\r\n\r\npercentile = x\r\n";

	assert_int_equal(load_bytes(utf16, sizeof(utf16) - 2, ""), 0);
	assert_true(host.config.percentile == 95);
	assert_int_equal(load_bytes(utf8, strlen(utf8), ""), -EINVAL);
	assert_contains(error.message, "/conf:3: percentile cannot be 'x'");
}

static void oversized_and_missing_files_are_refused(AT_UNUSED void **state)
{
	char *blank = memset(at_calloc(AT_CONFIG_LIMIT + 1, 1), '\n', AT_CONFIG_LIMIT + 1);

	assert_int_equal(load_bytes(blank, AT_CONFIG_LIMIT, ""), 0);
	assert_int_equal(load_bytes(blank, AT_CONFIG_LIMIT + 1, ""), -EFBIG);
	assert_int_equal(load("--config /no/such.conf"), -ENOENT);
	free(blank);
}

static void flags_override_the_file(AT_UNUSED void **state)
{
	static const char text[] = "percentile = 90\nwindow-samples = 60\n";

	assert_int_equal(load_bytes(text, strlen(text), " --percentile=50 --algorithm auto"), 0);
	assert_true(host.config.percentile == 50);
	assert_int_equal(host.config.window_samples, 60);
	assert_int_equal(host.config.algorithm, AT_ALGORITHM_AUTO);
}

static void a_dry_run_leaves_the_outlets_to_the_agent_that_steers(AT_UNUSED void **state)
{
	static const char text[] = "metrics-file = /a\nmetrics-listen = 1\n";

	assert_int_equal(load_bytes(text, strlen(text), " --dry-run --metrics-listen 2"), 0);
	assert_null(host.config.metrics_file);
	assert_string_equal(host.config.metrics_listen.text, "2");
}

static void every_key_has_a_flag(AT_UNUSED void **state)
{
	for (const struct at_key *key = at_agent_keys; key->name; key++) {
		char *line = at_format("--config /dev/null --%s=%s", key->name,
				       strcmp(key->name, "algorithm") ? "100" : "core");

		assert_int_equal(load(line), 0);
		free(line);
	}
}

static void wrong_usage_is_named(AT_UNUSED void **state)
{
	static const char *const cases[][2] = {
		{ "--frobnicate", "unknown option '--frobnicate'" },
		{ "--dry-run -xn", "unknown option '-x'" },
		{ "--record", "--record needs a value" },
		{ "--dry-run=yes", "--dry-run takes no value" },
		{ "start", "unexpected argument 'start'" },
		{ "--record-days 0", "--record-days cannot be '0'" },
		{ "--window-samples 0", "--window-samples cannot be '0'" },
	};

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		assert_int_equal(load(cases[i][0]), -EINVAL);
		assert_contains(error.message, cases[i][1]);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(every_key_is_read),
		cmocka_unit_test(the_example_shows_the_defaults),
		cmocka_unit_test(spellings_that_people_type),
		cmocka_unit_test(errors_name_the_line_and_the_value),
		cmocka_unit_test(long_lines_are_never_cut),
		fake_host_test(files_as_windows_saves_them),
		fake_host_test(oversized_and_missing_files_are_refused),
		fake_host_test(flags_override_the_file),
		fake_host_test(a_dry_run_leaves_the_outlets_to_the_agent_that_steers),
		fake_host_test(every_key_has_a_flag),
		fake_host_test(wrong_usage_is_named),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
