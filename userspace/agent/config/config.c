// SPDX-License-Identifier: GPL-2.0
#include "config.h"

#include <ctype.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include <uapi/affinity_tailor.h>

#include "lib/base/text.h"
#include "lib/machine/mask.h"
#include "lib/plan/demand.h"

#define DEFAULT_WARMUP_SAMPLES 3
#define DEFAULT_INTERVAL_MS 1000
#define MIN_INTERVAL_MS 100
#define MAX_INTERVAL_MS 5000
#define MAX_SHRINK_DELAY 86400
#define CGROUP_MOUNT "/sys/fs/cgroup/"
#define DIGITS "0123456789"
#define NAME_CHARACTERS DIGITS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ-_."

static int refuse(const struct at_setter *setter, const char *accepted)
{
	return at_fail(setter->err, EINVAL, "%s cannot be '%.200s'; give %s", setter->key,
		       setter->value, accepted);
}

/* "1,000" could be one or a thousand, so it is neither. */
static bool parse_decimal(const char *text, double *number)
{
	const char *comma = strchr(text, ',');

	return !text[strspn(text, DIGITS ".,")] && (!comma || strlen(comma + 1) != 3) &&
	       at_text_decimal(text, number);
}

static int set_count(const struct at_setter *setter, unsigned int min, unsigned int max,
		     unsigned int *count)
{
	const char *text = setter->value;
	const unsigned long long number = strtoull(text, NULL, 10);

	if (text[strspn(text, DIGITS)] || number < min || number > max)
		return at_fail(setter->err, EINVAL,
			       "%s cannot be '%.200s'; give a whole number from %u to %u",
			       setter->key, text, min, max);
	*count = number;
	return 0;
}

static int set_amount(const struct at_setter *setter, const char *unit, int max, double *amount)
{
	double number;

	if (!parse_decimal(setter->value, &number) || number > max)
		return at_fail(setter->err, EINVAL,
			       "%s cannot be '%.200s'; give a number of %s from 0 to %d",
			       setter->key, setter->value, unit, max);
	*amount = number;
	return 0;
}

static int set_percent(const struct at_setter *setter, double *percentile)
{
	double number;

	if (!parse_decimal(setter->value, &number) || number <= 0 || number > 100)
		return refuse(setter, "a number above 0 and at most 100, such as 99.5");
	*percentile = number;
	return 0;
}

static int set_algorithm(const struct at_setter *setter)
{
	return at_algorithm_parse(setter->value, &setter->config->algorithm, setter->err);
}

static int set_window(const struct at_setter *setter)
{
	return set_count(setter, 1, AT_MAX_WINDOW, &setter->config->window_samples);
}

static int set_warmup(const struct at_setter *setter)
{
	return set_count(setter, 1, AT_MAX_WINDOW, &setter->config->warmup_samples);
}

static int set_interval(const struct at_setter *setter)
{
	return set_count(setter, MIN_INTERVAL_MS, MAX_INTERVAL_MS, &setter->config->interval_ms);
}

static int set_percentile(const struct at_setter *setter)
{
	return set_percent(setter, &setter->config->percentile);
}

static int set_shrink_delay(const struct at_setter *setter)
{
	return set_amount(setter, "seconds", MAX_SHRINK_DELAY, &setter->config->shrink_delay);
}

static int set_reserved(const struct at_setter *setter)
{
	if (*setter->value && strcasecmp(setter->value, "none"))
		return at_mask_parse(setter->value, setter->topology, setter->config->reserved,
				     setter->err);
	hwloc_bitmap_zero(setter->config->reserved);
	return 0;
}

static int set_metrics_file(const struct at_setter *setter)
{
	free(setter->config->metrics_file);
	setter->config->metrics_file = *setter->value ? at_must(strdup(setter->value)) : NULL;
	return 0;
}

static struct at_rule *last_rule(const struct at_setter *setter)
{
	const struct at_rules *rules = &setter->config->rules;

	return &rules->items[rules->count - 1];
}

/* Takes a path as a shell completes it, too: with the mount before it and a slash after. */
static int set_match(const struct at_setter *setter)
{
	const char *start = setter->value;
	char *pattern;
	size_t length;

	if (!strncmp(start, CGROUP_MOUNT, strlen(CGROUP_MOUNT)))
		start += strlen(CGROUP_MOUNT) - 1;
	for (length = strlen(start); length && start[length - 1] == '/';)
		length--;
	if (!length || strstr(start, "//"))
		return refuse(setter, "a cgroup's name, or its path below the root; /* is all");
	if (strstr(start, "**"))
		return refuse(setter, "one * for each level; hints reach the levels below anyway");

	pattern = at_format("%s%.*s", *start != '/' && memchr(start, '/', length) ? "/" : "",
			    (int)length, start);
	at_rule_add_pattern(last_rule(setter), pattern);
	free(pattern);
	return 0;
}

static bool parse_switch(const char *text, bool *on)
{
	static const char *const words[] = { "no", "yes", "false", "true", "off", "on", "0", "1" };

	for (size_t i = 0; i < ARRAY_SIZE(words); i++) {
		if (!strcasecmp(text, words[i])) {
			*on = i % 2;
			return true;
		}
	}
	return false;
}

static int set_steer(const struct at_setter *setter)
{
	bool on;

	if (!parse_switch(setter->value, &on))
		return refuse(setter, "yes or no");
	last_rule(setter)->hints.steer = on ? AT_STEER_YES : AT_STEER_NO;
	return 0;
}

/* "no" and "yes" are not names: whoever writes them means to forbid or to allow grouping. */
static int set_group(const struct at_setter *setter)
{
	struct at_hints *hints = &last_rule(setter)->hints;
	const char *name = setter->value;
	const size_t length = strlen(name);
	bool allowed = !strcasecmp(name, "auto");

	if (allowed || !strcasecmp(name, "none") || !strcasecmp(name, "never") ||
	    (!isdigit((unsigned char)*name) && parse_switch(name, &allowed))) {
		hints->group = allowed ? AT_GROUP_HINT_AUTO : AT_GROUP_HINT_NONE;
		return 0;
	}
	if (!length || length >= sizeof(hints->group_name) || name[strspn(name, NAME_CHARACTERS)])
		return refuse(setter, "auto, none, or a name of up to 31 letters, digits and -_.");
	hints->group = AT_GROUP_HINT_NAMED;
	memcpy(hints->group_name, name, length + 1);
	return 0;
}

static int set_cache(const struct at_setter *setter)
{
	for (size_t hint = AT_CACHE_HINT_AUTO; hint < ARRAY_SIZE(at_cache_hint_names); hint++) {
		if (!strcasecmp(setter->value, at_cache_hint_names[hint])) {
			last_rule(setter)->hints.cache = hint;
			return 0;
		}
	}
	return refuse(setter, "large, small or auto");
}

static int set_min_cpus(const struct at_setter *setter)
{
	return set_amount(setter, "CPUs", AT_MAX_CPUS, &last_rule(setter)->hints.min_cpus);
}

static int set_own_percentile(const struct at_setter *setter)
{
	return set_percent(setter, &last_rule(setter)->hints.percentile);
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
	{},
};

const struct at_key at_workload_keys[] = {
	{ .name = "match", .set = set_match, .repeatable = true },
	{ .name = "steer", .set = set_steer },
	{ .name = "min-cpus", .set = set_min_cpus },
	{ .name = "percentile", .set = set_own_percentile },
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

void at_config_init(struct at_config *config)
{
	*config = (struct at_config){
		.algorithm = AT_ALGORITHM_UNIFIED,
		.window_samples = AT_DEFAULT_WINDOW,
		.warmup_samples = DEFAULT_WARMUP_SAMPLES,
		.interval_ms = DEFAULT_INTERVAL_MS,
		.percentile = AT_DEFAULT_PERCENTILE,
		.shrink_delay = AT_DEFAULT_SHRINK_DELAY,
		.reserved = at_mask_new(),
	};
}

void at_config_free(struct at_config *config)
{
	hwloc_bitmap_free(config->reserved);
	free(config->metrics_file);
	at_rules_free(&config->rules);
	*config = (struct at_config){};
}
