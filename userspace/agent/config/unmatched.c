// SPDX-License-Identifier: GPL-2.0
#include "unmatched.h"

#include <fnmatch.h>
#include <stdlib.h>
#include <string.h>

#include "lib/kernel/alias.h"

/* No pattern is for the root. */
static bool matches_any(const char *pattern, const struct at_cgroup_tree *tree)
{
	for (size_t i = 0; i < tree->count; i++) {
		if (tree->known[i].path[1] && at_pattern_matches(pattern, tree->known[i].path))
			return true;
	}
	return false;
}

/* The shortest name that holds the first word of the pattern's last level, in any case. */
static char *find_similar(const char *pattern, const struct at_cgroup_tree *tree)
{
	const char *word = basename(pattern) + (*basename(pattern) == '^');
	const int length = strcspn(word, ". |;");
	char *loose = at_format("*%.*s*", length, word), *best = NULL;

	for (size_t i = 0; i < tree->count && strspn(word, "*?") < (size_t)length; i++) {
		char *name = at_alias_or_path(tree->known[i].path);

		if (!fnmatch(loose, basename(name), FNM_CASEFOLD | FNM_NOESCAPE) &&
		    (!best || strlen(name) < strlen(best))) {
			free(best);
			best = name;
		} else {
			free(name);
		}
	}
	free(loose);
	return best;
}

/* atctl takes forms that a rule does not, such as pid:N or the alias of a unit. */
static char *guess(const char *pattern, struct at_cgroup_tree *tree)
{
	struct at_cgroup cgroup;
	struct at_error ignored;
	char *name;

	if (at_cgroup_resolve(tree, pattern, &cgroup, &ignored))
		return find_similar(pattern, tree);
	name = at_alias_or_path(cgroup.path);
	free(cgroup.path);
	return name;
}

static char *describe(const struct at_rule *rule, const char *pattern, struct at_cgroup_tree *tree)
{
	char *meant = guess(pattern, tree);
	char *message = at_format("%s: '%s' matches no cgroup now%s%s%s%s", rule->origin, pattern,
				  strpbrk(pattern, " |;") ? "; put commas between names" : "",
				  meant ? "; did you mean '" : "", meant ?: "", meant ? "'?" : "");

	free(meant);
	return message;
}

void at_unmatched_find(const struct at_rules *rules, struct at_cgroup_tree *tree,
		       at_unmatched_fn report, void *data)
{
	if (rules->count)
		at_cgroup_scan(tree);
	for (size_t i = 0; i < rules->count; i++) {
		const struct at_rule *rule = &rules->items[i];

		for (size_t j = 0; j < rule->patterns.count; j++) {
			char *message;

			if (matches_any(rule->patterns.items[j], tree))
				continue;
			message = describe(rule, rule->patterns.items[j], tree);
			report(message, data);
			free(message);
		}
	}
}
