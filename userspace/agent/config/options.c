// SPDX-License-Identifier: GPL-2.0
#include "options.h"

#include <errno.h>
#include <getopt.h>
#include <stdlib.h>

#include "sources.h"

#define DEFAULT_RECORD_DAYS 7
#define MAX_RECORD_DAYS 3650

enum {
	OPT_SETTING = 256,
	OPT_CHECK,
	OPT_ROOT,
	OPT_RECORD,
	OPT_RECORD_DAYS,
	OPT_WATCH
};

static const struct flag {
	const char *name;
	const char *argument;
	int code;
	const char *help;
} flags[] = {
	{ "config", "FILE", 'c', "read FILE and FILE.d (" AT_CONFIG_PATH ")" },
	{ "watch-config", NULL, OPT_WATCH, "reload whenever those files change" },
	{ "check-config", NULL, OPT_CHECK, "check the configuration and exit" },
	{ "dry-run", NULL, 'n', "log the masks, but set none; needs no privilege" },
	{ "record", "FILE", OPT_RECORD, "append the samples to FILE, for 'atctl replay'" },
	{ "record-days", "N", OPT_RECORD_DAYS, "days of samples to keep (default 7)" },
	{ "cgroup-root", "DIR", OPT_ROOT, "where the host's cgroup v2 tree is mounted" },
	{ "algorithm", "NAME", OPT_SETTING, "unified (default), chiplet, core or auto" },
	{ "window-samples", "N", OPT_SETTING, "samples that demand is taken from (default 300)" },
	{ "percentile", "P", OPT_SETTING, "percentile of them that is demand (default 99)" },
	{ "warmup-samples", "N", OPT_SETTING, "samples before the first mask (default 3)" },
	{ "interval-ms", "N", OPT_SETTING, "time between samples (default 1000)" },
	{ "shrink-delay", "SECONDS", OPT_SETTING, "wait before a mask shrinks (default 60)" },
	{ "reserved-cpus", "MASK", OPT_SETTING, "CPUs to keep out of every mask" },
	{ "metrics-file", "FILE", OPT_SETTING, "keep Prometheus metrics in FILE" },
	{ "metrics-listen", "PORT", OPT_SETTING, "serve /metrics and /healthz; :PORT for all" },
	{ "help", NULL, 'h', "print this and exit" },
	{ "version", NULL, 'V', "print the version and exit" },
};

void at_options_help(FILE *out)
{
	fputs("Usage: affinity-tailord [OPTION]...\n"
	      "Measures each service, container and pod, and gives it a mask of preferred CPUs.\n"
	      "Runs in the foreground. SIGHUP reloads the configuration, which flags override.\n\n",
	      out);
	for (size_t i = 0; i < ARRAY_SIZE(flags); i++) {
		const struct flag *flag = &flags[i];
		char *usage = at_format("--%s %s", flag->name, flag->argument ?: "");

		if (flag->code < OPT_SETTING)
			fprintf(out, "  -%c, %-23s %s\n", flag->code, usage, flag->help);
		else
			fprintf(out, "      %-23s %s\n", usage, flag->help);
		free(usage);
	}
	fputs("\nSee affinity-tailord(8) and affinity-tailor.conf(5).\n", out);
}

static int apply_overrides(const struct at_options *options, struct at_config *config,
			   struct at_error *err)
{
	int ret = 0;

	for (size_t i = 0; !ret && i < options->override_count; i++) {
		const struct at_override *override = &options->overrides[i];
		char *flag = at_format("--%s", override->key->name);
		const struct at_setter setter = { .config = config,
						  .key = override->key,
						  .value = { flag, override->value, err } };

		ret = override->key->set(&setter);
		free(flag);
	}
	return ret;
}

static int check_overrides(const struct at_options *options, struct at_error *err)
{
	struct at_config scratch;
	int ret;

	at_config_init(&scratch);
	ret = apply_overrides(options, &scratch, err);
	at_config_free(&scratch);
	return ret;
}

/* @name is the long option's, if it was one. */
static int take_option(struct at_options *options, int code, const char *name, struct at_error *err)
{
	switch (code) {
	case 'c':
		options->config_path = optarg;
		break;
	case 'n':
		options->dry_run = true;
		break;
	case 'h':
		options->action = AT_ACTION_HELP;
		break;
	case 'V':
		options->action = AT_ACTION_VERSION;
		break;
	case OPT_CHECK:
		options->action = options->action ?: AT_ACTION_CHECK;
		break;
	case OPT_ROOT:
		options->cgroup_root = optarg;
		break;
	case OPT_RECORD:
		options->record_path = optarg;
		break;
	case OPT_RECORD_DAYS:
		return at_value_count(&(struct at_value){ "--record-days", optarg, err }, 1,
				      MAX_RECORD_DAYS, &options->record_days);
	case OPT_WATCH:
		options->watch_config = true;
		break;
	default:
		options->overrides[options->override_count++] =
			(struct at_override){ at_key_find(at_agent_keys, name), optarg };
	}
	return 0;
}

static int refuse_option(int code, const char *word, struct at_error *err)
{
	if (code == ':')
		return at_fail(err, EINVAL, "%s needs a value; see --help", word);
	if (!optopt)
		return at_fail(err, EINVAL, "unknown option '%s'; see --help", word);
	for (size_t i = 0; i < ARRAY_SIZE(flags); i++) {
		if (flags[i].code == optopt)
			return at_fail(err, EINVAL, "--%s takes no value", flags[i].name);
	}
	return at_fail(err, EINVAL, "unknown option '-%c'; see --help", optopt);
}

static int take_options(struct at_options *options, int argc, char **argv, struct at_error *err)
{
	struct option table[ARRAY_SIZE(flags) + 1] = {};
	int code, index = 0;

	for (size_t i = 0; i < ARRAY_SIZE(flags); i++) {
		table[i].name = flags[i].name;
		table[i].has_arg = flags[i].argument ? required_argument : no_argument;
		table[i].val = flags[i].code;
	}
	optind = 0;
	while ((code = getopt_long(argc, argv, ":c:nhV", table, &index)) != -1) {
		if (code == '?' || code == ':')
			return refuse_option(code, argv[optind - 1], err);
		if (take_option(options, code, flags[index].name, err))
			return -EINVAL;
	}
	return 0;
}

int at_options_parse(struct at_options *options, int argc, char **argv, struct at_error *err)
{
	int ret;

	*options = (struct at_options){
		.record_days = DEFAULT_RECORD_DAYS,
		.overrides = at_calloc(argc, sizeof(struct at_override)),
	};
	ret = take_options(options, argc, argv, err);
	if (ret)
		return ret;
	if (optind < argc && options->action == AT_ACTION_CHECK && !options->config_path)
		options->config_path = argv[optind++];
	if (optind < argc)
		return at_fail(err, EINVAL, "unexpected argument '%s'; see --help", argv[optind]);
	return check_overrides(options, err);
}

void at_options_free(struct at_options *options)
{
	free(options->overrides);
}

const char *at_options_main_file(const struct at_options *options)
{
	return options->config_path ?: at_sources_default();
}

const char *at_options_config_path(const struct at_options *options)
{
	const char *path = at_options_main_file(options);

	return options->config_path || at_sources_exist(path) ? path : NULL;
}

uint64_t at_options_config_stamp(const struct at_options *options)
{
	return at_sources_stamp(at_options_main_file(options), options->watch_config);
}

/* The files' outlets are those of the agent that steers, beside which a dry run may be running. */
static void forget_outlets(struct at_config *config)
{
	free(config->metrics_file);
	config->metrics_file = NULL;
	config->metrics_listen = (struct at_address){};
}

int at_options_load_config(const struct at_options *options, struct at_config *config,
			   struct at_error *err)
{
	int ret;

	at_config_init(config);
	ret = at_sources_read(config, at_options_main_file(options), options->config_path, err);
	if (options->dry_run && options->action == AT_ACTION_RUN)
		forget_outlets(config);
	if (!ret)
		ret = apply_overrides(options, config, err);
	if (ret)
		at_config_free(config);
	return ret;
}
