// SPDX-License-Identifier: GPL-2.0
#include "pattern.h"

#include <fnmatch.h>
#include <stdlib.h>
#include <string.h>

#include "lib/base/text.h"
#include "lib/kernel/alias.h"

/* Backslashes are ordinary characters, because systemd's names are full of them. */
#define MATCH_FLAGS (FNM_PATHNAME | FNM_NOESCAPE)
#define CGROUP_MOUNT "/sys/fs/cgroup/"
#define WILDCARDS "*?["
#define BLANKS " \t"

/* Takes a path as a shell completes it, too: with the mount before it and a slash after. */
static int add(struct at_patterns *patterns, const char *start, const struct at_value *value)
{
	size_t length;
	bool rooted;

	if (!strncmp(start, CGROUP_MOUNT, strlen(CGROUP_MOUNT)))
		start += strlen(CGROUP_MOUNT) - 1;
	for (length = strlen(start); length && start[length - 1] == '/';)
		length--;
	if (!length || strstr(start, "//"))
		return at_value_refuse(value,
				       "a cgroup's name, or its path below the root; /* is all");
	if (strstr(start, "**"))
		return at_value_refuse(value,
				       "one * for each level; hints reach the levels below anyway");
	if (!strncmp(start, "pod:", strlen("pod:")) && !memchr(start, '/', length))
		return at_value_refuse(value, "pod:NAMESPACE/NAME, with * for any");

	rooted = *start != '/' && memchr(start, '/', length) && !at_alias_is_one(start);
	patterns->items = at_grow(patterns->items, patterns->count, sizeof(*patterns->items));
	patterns->items[patterns->count++] =
		at_format("%s%.*s", rooted ? "/" : "", (int)length, start);
	return 0;
}

/* The length of the item that starts @text. Separators are ordinary characters in brackets. */
static size_t item_length(const char *text, const char *separators)
{
	const char *end = text;

	for (; *end && !strchr(separators, *end); end++) {
		if (*end == '[' && end[1] && strchr(end + 2, ']'))
			end = strchr(end + 2, ']');
	}
	return end - text;
}

/* A cgroup's name can hold a blank, so blanks part only what are plainly units, paths or aliases. */
static const char *separators_of(const char *text)
{
	for (const char *word = text; *word; word += strspn(word, "," BLANKS)) {
		const size_t length = item_length(word, "," BLANKS);

		if (length && *word != '/' && !memchr(word, '.', length) && !at_alias_is_one(word))
			return ",";
		word += length;
	}
	return "," BLANKS;
}

static char *unquote(char *item)
{
	char *last = *item ? strchr(item, '\0') - 1 : item;

	if (last == item || *last != *item || !strchr("\"'", *item))
		return item;
	*last = '\0';
	return item + 1;
}

int at_patterns_parse(struct at_patterns *patterns, const struct at_value *value)
{
	const char *rest = value->text, *separators = separators_of(rest);
	int ret;

	if (!fnmatch("*{*,*}*", rest, 0))
		return at_value_refuse(value, "each name in full, as in a.service, b.service");
	do {
		const size_t length = item_length(rest, separators);
		char *item = at_must(strndup(rest, length));

		ret = add(patterns, unquote(at_text_trim(item)), value);
		free(item);
		rest += length + strspn(rest + length, "," BLANKS);
	} while (!ret && *rest);
	return ret;
}

void at_patterns_free(struct at_patterns *patterns)
{
	for (size_t i = 0; i < patterns->count; i++)
		free(patterns->items[i]);
	free(patterns->items);
	*patterns = (struct at_patterns){};
}

static bool matches_text(const char *pattern, const char *text)
{
	const size_t length = strlen(pattern);

	if (strpbrk(pattern, WILDCARDS))
		return !fnmatch(pattern, text, MATCH_FLAGS);
	return !strncmp(pattern, text, length) &&
	       (!text[length] || !strcmp(text + length, ".service"));
}

static bool matches_alias(const char *pattern, const char *path)
{
	char *alias = at_alias_is_one(pattern) ? at_alias_find(path) : NULL;
	const bool matches = alias && !fnmatch(pattern, alias, MATCH_FLAGS);

	free(alias);
	return matches;
}

bool at_pattern_matches(const char *pattern, const char *path)
{
	if (pattern[0] == '/')
		return matches_text(pattern, path);
	return matches_text(pattern, strrchr(path, '/') + 1) || matches_alias(pattern, path);
}

bool at_pattern_may_match_below(const char *pattern, const char *path)
{
	const char *cut = pattern;
	char *head;
	bool leads;

	if (pattern[0] != '/')
		return true;
	for (const char *level = path; level && cut; level = strchr(level + 1, '/'))
		cut = strchr(cut + 1, '/');
	if (!cut)
		return false;

	head = at_must(strndup(pattern, cut - pattern));
	leads = !fnmatch(head, path, MATCH_FLAGS);
	free(head);
	return leads;
}

char *at_pattern_quote(const char *text)
{
	char *pattern = at_calloc(strlen(text) + 1, strlen("[*]")), *end = pattern;

	for (; *text; text++) {
		const bool special = strchr(WILDCARDS "," BLANKS, *text);

		end = special ? stpcpy(end, (char[]){ '[', *text, ']', '\0' }) :
				stpcpy(end, (char[]){ *text, '\0' });
	}
	return pattern;
}
