// SPDX-License-Identifier: GPL-2.0
#include "keys.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include <uapi/affinity_tailor.h>

#include "lib/kernel/sysfs.h"
#include "lib/machine/mask.h"
#include "lib/plan/demand.h"
#include "pattern.h"

#define MIN_INTERVAL_MS 20
#define MAX_INTERVAL_MS 5000
#define MAX_SHRINK_DELAY 86400
#define NAME_CHARACTERS "0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ-_."

static int set_algorithm(const struct at_setter *setter)
{
	return at_algorithm_parse(setter->value.text, &setter->config->algorithm,
				  setter->value.err);
}

static int set_window(const struct at_setter *setter)
{
	return at_value_count(&setter->value, 1, AT_MAX_WINDOW, &setter->config->window_samples);
}

static int set_warmup(const struct at_setter *setter)
{
	return at_value_count(&setter->value, 1, AT_MAX_WINDOW, &setter->config->warmup_samples);
}

static int set_interval(const struct at_setter *setter)
{
	return at_value_count(&setter->value, MIN_INTERVAL_MS, MAX_INTERVAL_MS,
			      &setter->config->interval_ms);
}

static int set_percentile(const struct at_setter *setter)
{
	return at_value_percent(&setter->value, &setter->config->percentile);
}

static int set_shrink_delay(const struct at_setter *setter)
{
	return at_value_amount(&setter->value, "seconds", MAX_SHRINK_DELAY,
			       &setter->config->shrink_delay);
}

static int parse_mask(const struct at_setter *setter, hwloc_bitmap_t mask)
{
	return at_mask_parse(setter->value.text, setter->topology, mask, setter->value.err);
}

static int set_reserved(const struct at_setter *setter)
{
	hwloc_bitmap_zero(setter->config->reserved);
	return at_value_is_none(&setter->value) ? 0 : parse_mask(setter, setter->config->reserved);
}

static int set_metrics_file(const struct at_setter *setter)
{
	const char *path = setter->value.text;

	free(setter->config->metrics_file);
	setter->config->metrics_file = *path ? at_must(strdup(path)) : NULL;
	return 0;
}

static int set_metrics_listen(const struct at_setter *setter)
{
	struct at_address *address = &setter->config->metrics_listen;

	*address = (struct at_address){};
	if (at_value_is_none(&setter->value) || at_address_parse(setter->value.text, address))
		return 0;
	return at_value_refuse(&setter->value,
			       "PORT for this host alone, :PORT for all, ADDRESS:PORT, or none");
}

const struct at_key at_agent_keys[] = {
	{ .name = "algorithm", .set = set_algorithm },
	{ .name = "window-samples", .set = set_window },
	{ .name = "percentile", .set = set_percentile },
	{ .name = "warmup-samples", .set = set_warmup },
	{ .name = "interval-ms", .set = set_interval },
	{ .name = "shrink-delay", .set = set_shrink_delay },
	{ .name = "reserved-cpus", .set = set_reserved },
	{ .name = "metrics-file", .set = set_metrics_file },
	{ .name = "metrics-listen", .set = set_metrics_listen },
	{},
};

static int set_enabled(const struct at_setter *setter)
{
	bool on = false;
	const int ret = at_value_switch(&setter->value, &on);

	if (ret)
		return ret;
	setter->config->module.given[AT_TUNABLE_ENABLED] = true;
	setter->config->module.values[AT_TUNABLE_ENABLED] = on;
	return 0;
}

static int set_tunable(const struct at_setter *setter)
{
	const enum at_tunable tunable = setter->key - at_module_keys;
	const struct at_tunable_file *file = &at_tunable_files[tunable];
	struct at_tunables *module = &setter->config->module;

	module->given[tunable] = true;
	return at_value_count(&setter->value, file->min, file->max, &module->values[tunable]);
}

const struct at_key at_module_keys[] = {
	[AT_TUNABLE_ENABLED] = { .name = "enabled", .set = set_enabled },
	[AT_TUNABLE_SCAN_LIMIT] = { .name = "scan-limit", .set = set_tunable },
	[AT_TUNABLE_PULLBACK_INTERVAL] = { .name = "pullback-interval-ms", .set = set_tunable },
	[AT_TUNABLE_BRIEF_WAKER] = { .name = "brief-waker-us", .set = set_tunable },
	[AT_TUNABLE_LEASE] = { .name = "lease-seconds", .set = set_tunable },
	[AT_NR_TUNABLES] = {},
};

static struct at_rule *last_rule(const struct at_setter *setter)
{
	const struct at_rules *rules = &setter->config->rules;

	return &rules->items[rules->count - 1];
}

static int set_match(const struct at_setter *setter)
{
	return at_patterns_parse(&last_rule(setter)->patterns, &setter->value);
}

static int set_steer(const struct at_setter *setter)
{
	bool on = false;
	const int ret = at_value_switch(&setter->value, &on);

	last_rule(setter)->hints.steer = on ? AT_STEER_YES : AT_STEER_NO;
	return ret;
}

/* A file written for a larger machine is refused here, rather than at each tick by the module. */
static int set_cpus(const struct at_setter *setter)
{
	struct at_rule *rule = last_rule(setter);
	int ret;

	rule->cpus = at_mask_new();
	rule->cpus_text = at_must(strdup(setter->value.text));
	if (!strcasecmp(rule->cpus_text, AT_CPUS_AUTO))
		return 0;
	ret = parse_mask(setter, rule->cpus);
	return ret || setter->topology ? ret : at_module_check_mask(rule->cpus, setter->value.err);
}

/* "no" and "yes" are not names: whoever writes them means to forbid or to allow grouping. */
static int set_group(const struct at_setter *setter)
{
	struct at_hints *hints = &last_rule(setter)->hints;
	const char *name = setter->value.text;
	const size_t length = strlen(name);
	bool allowed = !strcasecmp(name, "auto");

	if (allowed || !strcasecmp(name, "none") || !strcasecmp(name, "never") ||
	    (!isdigit((unsigned char)*name) && !at_value_switch(&setter->value, &allowed))) {
		hints->group = allowed ? AT_GROUP_HINT_AUTO : AT_GROUP_HINT_NONE;
		return 0;
	}
	if (!length || length >= sizeof(hints->group_name) || name[strspn(name, NAME_CHARACTERS)])
		return at_value_refuse(&setter->value,
				       "auto, none, or a name of up to 31 letters, digits and -_.");
	hints->group = AT_GROUP_HINT_NAMED;
	memcpy(hints->group_name, name, length + 1);
	return 0;
}

static int set_cache(const struct at_setter *setter)
{
	for (size_t hint = AT_CACHE_HINT_AUTO; hint < ARRAY_SIZE(at_cache_hint_names); hint++) {
		if (!strcasecmp(setter->value.text, at_cache_hint_names[hint])) {
			last_rule(setter)->hints.cache = hint;
			return 0;
		}
	}
	return at_value_refuse(&setter->value, "large, small or auto");
}

static int set_min_cpus(const struct at_setter *setter)
{
	return at_value_amount(&setter->value, "CPUs", AT_MAX_CPUS,
			       &last_rule(setter)->hints.min_cpus);
}

static int set_own_percentile(const struct at_setter *setter)
{
	return at_value_percent(&setter->value, &last_rule(setter)->hints.percentile);
}

static int set_wait(const struct at_setter *setter)
{
	unsigned int wait_us;
	const int ret = at_value_count(&setter->value, 0, AT_MAX_WAIT_US, &wait_us);

	if (!ret)
		last_rule(setter)->hints.wait_us = (int)wait_us;
	return ret;
}

const struct at_key at_workload_keys[] = {
	{ .name = "match", .set = set_match, .repeatable = true },
	{ .name = "steer", .set = set_steer },
	{ .name = "cpus", .set = set_cpus },
	{ .name = "min-cpus", .set = set_min_cpus },
	{ .name = "percentile", .set = set_own_percentile },
	{ .name = "wait-us", .set = set_wait },
	{ .name = "group", .set = set_group },
	{ .name = "cache", .set = set_cache },
	{},
};

static bool spells(const char *typed, const char *name)
{
	for (; *typed && *name; typed++, name++) {
		if (*name == '-' ? !strchr("-_ ", *typed) : tolower((unsigned char)*typed) != *name)
			return false;
	}
	return *typed == *name;
}

const struct at_key *at_key_find(const struct at_key *keys, const char *name)
{
	for (; keys->name; keys++) {
		if (spells(name, keys->name))
			return keys;
	}
	return NULL;
}
