// SPDX-License-Identifier: GPL-2.0
/*
 * inih splits the lines. It is fed through a reader of our own, because it tells its handler of
 * neither line numbers nor the start of a section, cuts long lines in two without a word, and takes
 * an indented line to continue the last. Only Debian's build lets the last two be set at run time.
 */
#include "file.h"

#include <errno.h>
#include <ini.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "keys.h"
#include "lib/base/escape.h"

#define MAX_KEYS 16

enum section_kind {
	AGENT,
	MODULE,
	WORKLOAD,
	NR_KINDS
};

static const struct {
	const char *name;
	const struct at_key *keys;
} kinds[NR_KINDS] = {
	[AGENT] = { "agent", at_agent_keys },
	[MODULE] = { "module", at_module_keys },
	[WORKLOAD] = { "workload", at_workload_keys },
};

struct section {
	int line; /* of its header; 0 above the first */
	bool open; /* from its first key on */
	enum section_kind kind;
};

struct parser {
	struct at_config *config;
	const struct at_topology *topology;
	const char *name;
	const char *rest;
	int line;
	struct section section;
	int key_lines[NR_KINDS][MAX_KEYS]; /* [agent] and [module] can be opened more than once */
	int error_line;
	struct at_error error;
};

#define complain(parser, at_line, ...)                       \
	({                                                   \
		(parser)->error_line = (at_line);            \
		at_error_set(&(parser)->error, __VA_ARGS__); \
		false;                                       \
	})

/* [workload] takes a label for the reader, as in [workload databases]. */
static enum section_kind kind_of(const char *section)
{
	const size_t length = strcspn(section, " \t:");

	if (length == strlen("workload") && !strncasecmp(section, "workload", length))
		return WORKLOAD;
	if (!strcasecmp(section, "module"))
		return MODULE;
	return !*section || !strcasecmp(section, "agent") ? AGENT : NR_KINDS;
}

static bool open_section(struct parser *parser, const char *header)
{
	struct section *section = &parser->section;
	char *copy = at_must(strdup(header));

	section->kind = kind_of(at_text_trim(copy));
	free(copy);
	if (section->kind == NR_KINDS)
		return complain(
			parser, section->line,
			"unknown section [%s]; there are [agent], [module] and [workload NAME]",
			header);
	if (section->kind == WORKLOAD)
		at_rules_add(&parser->config->rules, parser->name, section->line);
	section->open = true;
	return true;
}

static bool close_section(struct parser *parser)
{
	const struct at_rules *rules = &parser->config->rules;

	if (parser->section.kind == WORKLOAD && !rules->items[rules->count - 1].patterns.count)
		return complain(parser, parser->section.line,
				"this section needs a line 'match = PATTERN' to name its cgroups");
	memset(parser->key_lines[WORKLOAD], 0, sizeof(parser->key_lines[WORKLOAD]));
	parser->section = (struct section){ .line = parser->line };
	return true;
}

static bool refuse_key(struct parser *parser, const char *name)
{
	const struct at_key *keys = kinds[parser->section.kind].keys;
	char *known = at_must(strdup(keys->name));

	while ((++keys)->name) {
		char *longer = at_format("%s, %s", known, keys->name);

		free(known);
		known = longer;
	}
	complain(parser, parser->line, "unknown key '%s'; [%s] takes %s", name,
		 kinds[parser->section.kind].name, known);
	free(known);
	return false;
}

static bool note_key(struct parser *parser, const struct at_key *key)
{
	const enum section_kind kind = parser->section.kind;
	int *line = &parser->key_lines[kind][key - kinds[kind].keys];

	if (*line && !key->repeatable)
		return complain(parser, parser->line, "%s is already set on line %d", key->name,
				*line);
	*line = parser->line;
	return true;
}

/* Takes off quotes, or else a comment: inih knows only those that start with a semicolon. */
static char *bare_value(char *value)
{
	char *end = *value == '"' || *value == '\'' ? strchr(value + 1, *value) : NULL;

	if (end && strchr("#", end[1 + strspn(end + 1, " \t")])) {
		*end = '\0';
		return value + 1;
	}
	for (end = value; (end = strchr(end, '#')); end++) {
		if (end == value || strchr(" \t", end[-1])) {
			*end = '\0';
			break;
		}
	}
	return at_text_trim(value);
}

/* A name saved in some code page would match no cgroup, and nothing would show it. */
static bool check_encoding(struct parser *parser, const char *value)
{
	char *valid = at_escape_invalid(value);
	const bool same = !strcmp(valid, value);

	free(valid);
	return same ||
	       complain(parser, parser->line, "'%s' is not UTF-8; save the file as UTF-8", value);
}

static bool take_pair(struct parser *parser, const char *name, char *value)
{
	const struct at_key *key = at_key_find(kinds[parser->section.kind].keys, name);
	struct at_setter setter = {
		.config = parser->config,
		.topology = parser->topology,
		.key = key,
		.value = { .text = bare_value(value), .err = &parser->error },
	};

	if (!key)
		return refuse_key(parser, name);
	if (!note_key(parser, key) || !check_encoding(parser, setter.value.text))
		return false;
	setter.value.key = key->name;
	if (key->set(&setter))
		parser->error_line = parser->line;
	return !parser->error_line;
}

static int handle_pair(void *data, const char *section, const char *name, const char *value)
{
	struct parser *parser = data;
	char *own_name = at_must(strdup(name));
	char *own_value = at_must(strdup(value));

	if (parser->section.open || open_section(parser, section))
		take_pair(parser, at_text_trim(own_name), at_text_trim(own_value));
	free(own_name);
	free(own_value);
	/* Our errors stop the reader, so those that inih returns are all of syntax. */
	return 1;
}

static bool pass_line(struct parser *parser, const char *line, char *buffer, size_t size)
{
	const size_t longest = size - sizeof("\r\n");

	if (*line == '#' || *line == ';')
		line = "";
	if (strlen(line) > longest)
		return complain(parser, parser->line,
				"the line is longer than %zu bytes; shorten a pattern with *",
				longest);
	if (*line == '[' && !close_section(parser))
		return false;
	memcpy(buffer, line, strlen(line) + 1);
	return true;
}

static char *read_line(char *buffer, int size, void *data)
{
	struct parser *parser = data;
	const size_t length = strcspn(parser->rest, "\n");
	char *line;
	bool passed;

	if (!*parser->rest || parser->error_line)
		return NULL;
	line = at_must(strndup(parser->rest, length));
	parser->rest += length + (parser->rest[length] == '\n');
	parser->line++;
	passed = pass_line(parser, at_text_trim(line), buffer, size);
	free(line);
	return passed ? buffer : NULL;
}

static void refuse_syntax(struct parser *parser, const char *text, int line)
{
	for (int i = 1; i < line; i++)
		text = strchrnul(text, '\n') + 1;
	complain(parser, line, "'%.*s' is not 'key = value', '[section]' or '# comment'",
		 (int)strcspn(text, "\n"), text);
}

int at_config_parse(struct at_config *config, const char *name, const char *text,
		    const struct at_topology *topology, struct at_error *err)
{
	struct parser parser = {
		.config = config, .topology = topology, .name = name, .rest = text
	};
	const int bad_line = ini_parse_stream(read_line, &parser, handle_pair, &parser);

	if (bad_line < 0)
		at_must(NULL);
	if (bad_line)
		refuse_syntax(&parser, text, bad_line);
	if (!parser.error_line && close_section(&parser))
		return 0;
	return at_fail(err, EINVAL, "%s:%d: %s", name, parser.error_line, parser.error.message);
}

int at_config_read(struct at_config *config, const char *path, struct at_error *err)
{
	char *text;
	int ret = at_text_read(path, AT_CONFIG_LIMIT, &text, err);

	if (ret)
		return ret;
	ret = at_config_parse(config, path, text, NULL, err);
	free(text);
	return ret;
}
