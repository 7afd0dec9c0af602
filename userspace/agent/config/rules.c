// SPDX-License-Identifier: GPL-2.0
#include "rules.h"

#include <stdlib.h>
#include <string.h>

typedef bool (*pattern_test)(const char *pattern, const char *path);

const char *const at_cache_hint_names[] = {
	[AT_CACHE_HINT_AUTO] = "auto",
	[AT_CACHE_HINT_LARGE] = "large",
	[AT_CACHE_HINT_SMALL] = "small",
};

const char *at_group_hint_name(const struct at_hints *hints)
{
	if (hints->group == AT_GROUP_HINT_NAMED)
		return hints->group_name;
	return hints->group == AT_GROUP_HINT_NONE ? "none" : "auto";
}

struct at_rule *at_rules_add(struct at_rules *rules, const char *file, int line)
{
	rules->items = at_must(reallocarray(rules->items, rules->count + 1, sizeof(*rules->items)));
	rules->items[rules->count] =
		(struct at_rule){ .origin = at_format("%s:%d", file, line), .hints = AT_NO_HINTS };
	return &rules->items[rules->count++];
}

void at_rules_remove(struct at_rules *rules, size_t index)
{
	struct at_rule *rule = &rules->items[index];

	at_patterns_free(&rule->patterns);
	hwloc_bitmap_free(rule->cpus);
	free(rule->cpus_text);
	free(rule->origin);
	memmove(rule, rule + 1, (--rules->count - index) * sizeof(*rule));
}

void at_rules_free(struct at_rules *rules)
{
	while (rules->count)
		at_rules_remove(rules, rules->count - 1);
	free(rules->items);
	*rules = (struct at_rules){};
}

static bool any_pattern(const struct at_rule *rule, pattern_test test, const char *path)
{
	for (size_t i = 0; i < rule->patterns.count; i++) {
		if (test(rule->patterns.items[i], path))
			return true;
	}
	return false;
}

bool at_rule_matches(const struct at_rule *rule, const char *path)
{
	return any_pattern(rule, at_pattern_matches, path);
}

const struct at_rule *at_rules_find_fixed(const struct at_rules *rules, const char *path)
{
	for (size_t i = rules->count; i--;) {
		const struct at_rule *rule = &rules->items[i];

		if (rule->cpus && at_rule_matches(rule, path))
			return hwloc_bitmap_iszero(rule->cpus) ? NULL : rule;
	}
	return NULL;
}

bool at_rules_may_fix_below(const struct at_rules *rules, const char *path)
{
	for (size_t i = 0; i < rules->count; i++) {
		const struct at_rule *rule = &rules->items[i];

		if (rule->cpus && !hwloc_bitmap_iszero(rule->cpus) &&
		    (!*path || any_pattern(rule, at_pattern_may_match_below, path)))
			return true;
	}
	return false;
}

static bool any_rule(const struct at_rules *rules, enum at_steer steer, pattern_test test,
		     const char *path)
{
	for (size_t i = 0; i < rules->count; i++) {
		const struct at_rule *rule = &rules->items[i];

		if (rule->hints.steer == steer && any_pattern(rule, test, path))
			return true;
	}
	return false;
}

static void lay_over(struct at_hints *hints, const struct at_hints *later)
{
	if (later->steer != AT_STEER_UNSET)
		hints->steer = later->steer;
	if (later->min_cpus >= 0)
		hints->min_cpus = later->min_cpus;
	if (later->percentile >= 0)
		hints->percentile = later->percentile;
	if (later->wait_us >= 0)
		hints->wait_us = later->wait_us;
	if (later->group != AT_GROUP_HINT_UNSET) {
		hints->group = later->group;
		memcpy(hints->group_name, later->group_name, sizeof(hints->group_name));
	}
	if (later->cache != AT_CACHE_HINT_UNSET)
		hints->cache = later->cache;
}

void at_rules_apply(const struct at_rules *rules, const char *path, struct at_hints *hints)
{
	for (size_t i = 0; i < rules->count; i++) {
		if (at_rule_matches(&rules->items[i], path))
			lay_over(hints, &rules->items[i].hints);
	}
}

bool at_rules_name(const struct at_rules *rules, const char *path)
{
	return any_rule(rules, AT_STEER_YES, at_pattern_matches, path) ||
	       any_rule(rules, AT_STEER_NO, at_pattern_matches, path);
}

bool at_rules_name_below(const struct at_rules *rules, const char *path)
{
	return any_rule(rules, AT_STEER_YES, at_pattern_may_match_below, path) ||
	       any_rule(rules, AT_STEER_NO, at_pattern_may_match_below, path);
}

bool at_rules_may_steer_below(const struct at_rules *rules, const char *path)
{
	return any_rule(rules, AT_STEER_YES, at_pattern_may_match_below, path);
}
