/* SPDX-License-Identifier: GPL-2.0 */
/* Workload hints, and the patterns that say which cgroups they are for. */
#ifndef AT_RULES_H
#define AT_RULES_H

#include <stdbool.h>
#include <stddef.h>

enum at_steer {
	AT_STEER_UNSET,
	AT_STEER_YES, /* the cgroup is one workload, whatever its name */
	AT_STEER_NO, /* leave it, and what is below it, to the stock scheduler */
};

enum at_group_hint {
	AT_GROUP_HINT_UNSET,
	AT_GROUP_HINT_AUTO, /* group it with those that it talks to, as without a hint */
	AT_GROUP_HINT_NONE, /* never group it */
	AT_GROUP_HINT_NAMED, /* group it with every workload of the same group_name */
};

enum at_cache_hint {
	AT_CACHE_HINT_UNSET,
	AT_CACHE_HINT_AUTO, /* the busiest get the large LLCs, as without a hint */
	AT_CACHE_HINT_LARGE,
	AT_CACHE_HINT_SMALL,
};

#define AT_GROUP_NAME_SIZE 32

/* A negative number is not set. A copy outlives the rules that it came from. */
struct at_hints {
	enum at_steer steer;
	double min_cpus;
	double percentile;
	enum at_group_hint group;
	char group_name[AT_GROUP_NAME_SIZE]; /* empty unless AT_GROUP_HINT_NAMED */
	enum at_cache_hint cache;
};

#define AT_NO_HINTS ((struct at_hints){ .min_cpus = -1, .percentile = -1 })

/* These hints as the configuration spells them. */
extern const char *const at_cache_hint_names[AT_CACHE_HINT_SMALL + 1];
const char *at_group_hint_name(const struct at_hints *hints);

/* A pattern that starts with a slash matches a whole path; any other, a cgroup's own name. */
struct at_rule {
	char **patterns;
	size_t pattern_count;
	struct at_hints hints;
};

struct at_rules {
	struct at_rule *items;
	size_t count;
};

/* Appends a rule without patterns or hints. It may move when the next one is added. */
struct at_rule *at_rules_add(struct at_rules *rules);
void at_rule_add_pattern(struct at_rule *rule, const char *pattern);
void at_rules_free(struct at_rules *rules);

/* Lays the rules that match @path over @hints, in order, so that later ones win. */
void at_rules_apply(const struct at_rules *rules, const char *path, struct at_hints *hints);

/* Whether a rule that sets `steer` has a path pattern for @path itself, or for what is below. */
bool at_rules_name(const struct at_rules *rules, const char *path);
bool at_rules_name_below(const struct at_rules *rules, const char *path);

/* Whether a rule could switch steering on again somewhere below @path. */
bool at_rules_may_steer_below(const struct at_rules *rules, const char *path);

#endif
