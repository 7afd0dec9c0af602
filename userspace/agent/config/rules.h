/* SPDX-License-Identifier: GPL-2.0 */
/* Workload hints, and the patterns that say which cgroups they are for. */
#ifndef AT_RULES_H
#define AT_RULES_H

#include <hwloc.h>

#include "pattern.h"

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
	int wait_us;
	enum at_group_hint group;
	char group_name[AT_GROUP_NAME_SIZE]; /* empty unless AT_GROUP_HINT_NAMED */
	enum at_cache_hint cache;
};

#define AT_NO_HINTS ((struct at_hints){ .min_cpus = -1, .percentile = -1, .wait_us = -1 })

static inline unsigned int at_hints_wait_us(const struct at_hints *hints)
{
	return hints->wait_us > 0 ? (unsigned int)hints->wait_us : 0;
}

/* These hints as the configuration spells them. */
extern const char *const at_cache_hint_names[AT_CACHE_HINT_SMALL + 1];
const char *at_group_hint_name(const struct at_hints *hints);

#define AT_CPUS_AUTO "auto"

/* One [workload] section. */
struct at_rule {
	char *origin; /* FILE:LINE */
	struct at_patterns patterns;
	struct at_hints hints;
	hwloc_bitmap_t cpus; /* a fixed mask; empty for AT_CPUS_AUTO, and NULL if not set */
	char *cpus_text; /* as it was written */
};

struct at_rules {
	struct at_rule *items;
	size_t count;
};

/* Appends a rule without patterns or hints. It may move when the next one is added. */
struct at_rule *at_rules_add(struct at_rules *rules, const char *file, int line);
void at_rules_remove(struct at_rules *rules, size_t index);
void at_rules_free(struct at_rules *rules);

bool at_rule_matches(const struct at_rule *rule, const char *path);

/* The last rule that sets `cpus` for @path itself, if that gives it a fixed mask; else NULL. */
const struct at_rule *at_rules_find_fixed(const struct at_rules *rules, const char *path);

/* Whether a rule could give a fixed mask to a cgroup below @path, which is "" for the root. */
bool at_rules_may_fix_below(const struct at_rules *rules, const char *path);

/* Lays the rules that match @path over @hints, in order, so that later ones win. */
void at_rules_apply(const struct at_rules *rules, const char *path, struct at_hints *hints);

/* Whether a rule that sets `steer` matches @path itself, or could match something below it. */
bool at_rules_name(const struct at_rules *rules, const char *path);
bool at_rules_name_below(const struct at_rules *rules, const char *path);

/* Whether a rule could switch steering on again somewhere below @path. */
bool at_rules_may_steer_below(const struct at_rules *rules, const char *path);

#endif
