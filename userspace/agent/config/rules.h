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

/* A negative number is not set. */
struct at_hints {
	enum at_steer steer;
	double min_cpus;
	double percentile;
};

#define AT_NO_HINTS ((struct at_hints){ .min_cpus = -1, .percentile = -1 })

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
