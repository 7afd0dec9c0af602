/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The patterns of `match`. One that starts with a slash is for a cgroup's whole path; any other is
 * for its own name, or its alias. As with systemctl, ".service" is implied after a plain name.
 */
#ifndef AT_PATTERN_H
#define AT_PATTERN_H

#include "value.h"

struct at_patterns {
	char **items;
	size_t count;
};

/* Appends the pattern, or the list of them, that @value holds. */
int at_patterns_parse(struct at_patterns *patterns, const struct at_value *value);
void at_patterns_free(struct at_patterns *patterns);

bool at_pattern_matches(const char *pattern, const char *path);
bool at_pattern_may_match_below(const char *pattern, const char *path);

/* A pattern for the path or alias @text alone, fit for a file. The caller frees it. */
char *at_pattern_quote(const char *text);

#endif
