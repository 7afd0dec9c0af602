// SPDX-License-Identifier: GPL-2.0
#include "rules.h"

#include <fnmatch.h>
#include <stdlib.h>
#include <string.h>

#include "lib/base/error.h"

/* Backslashes are ordinary characters, because systemd's names are full of them. */
#define MATCH_FLAGS (FNM_PATHNAME | FNM_NOESCAPE)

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

struct at_rule *at_rules_add(struct at_rules *rules)
{
	rules->items = at_must(reallocarray(rules->items, rules->count + 1, sizeof(*rules->items)));
	rules->items[rules->count] = (struct at_rule){ .hints = AT_NO_HINTS };
	return &rules->items[rules->count++];
}

void at_rule_add_pattern(struct at_rule *rule, const char *pattern)
{
	rule->patterns =
		at_must(reallocarray(rule->patterns, rule->pattern_count + 1, sizeof(char *)));
	rule->patterns[rule->pattern_count++] = at_must(strdup(pattern));
}

void at_rules_free(struct at_rules *rules)
{
	for (size_t i = 0; i < rules->count; i++) {
		for (size_t j = 0; j < rules->items[i].pattern_count; j++)
			free(rules->items[i].patterns[j]);
		free(rules->items[i].patterns);
	}
	free(rules->items);
	*rules = (struct at_rules){};
}

static bool matches_path(const char *pattern, const char *path)
{
	return pattern[0] == '/' && !fnmatch(pattern, path, MATCH_FLAGS);
}

static bool matches(const char *pattern, const char *path)
{
	return !fnmatch(pattern, pattern[0] == '/' ? path : strrchr(path, '/') + 1, MATCH_FLAGS);
}

/* Whether @pattern has more levels than @path, and matches it as far as it goes. */
static bool leads_below(const char *pattern, const char *path)
{
	const char *cut = pattern;
	char *head;
	bool leads;

	if (pattern[0] != '/')
		return false;
	for (const char *level = path; level && cut; level = strchr(level + 1, '/'))
		cut = strchr(cut + 1, '/');
	if (!cut)
		return false;

	head = at_must(strndup(pattern, cut - pattern));
	leads = matches_path(head, path);
	free(head);
	return leads;
}

static bool may_match_below(const char *pattern, const char *path)
{
	return pattern[0] != '/' || leads_below(pattern, path);
}

static bool any_pattern(const struct at_rule *rule, pattern_test test, const char *path)
{
	for (size_t i = 0; i < rule->pattern_count; i++) {
		if (test(rule->patterns[i], path))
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
		if (any_pattern(&rules->items[i], matches, path))
			lay_over(hints, &rules->items[i].hints);
	}
}

bool at_rules_name(const struct at_rules *rules, const char *path)
{
	return any_rule(rules, AT_STEER_YES, matches_path, path) ||
	       any_rule(rules, AT_STEER_NO, matches_path, path);
}

bool at_rules_name_below(const struct at_rules *rules, const char *path)
{
	return any_rule(rules, AT_STEER_YES, leads_below, path) ||
	       any_rule(rules, AT_STEER_NO, leads_below, path);
}

bool at_rules_may_steer_below(const struct at_rules *rules, const char *path)
{
	return any_rule(rules, AT_STEER_YES, may_match_below, path);
}
