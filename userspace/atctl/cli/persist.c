// SPDX-License-Identifier: GPL-2.0
#include "persist.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "agent/config/persisted.h"
#include "agent/config/sources.h"
#include "agent/report/publish.h"
#include "command.h"
#include "lib/base/escape.h"
#include "lib/kernel/alias.h"
#include "lib/machine/mask.h"

struct mask_edit {
	const char *path; /* NULL if the cgroup does not exist */
	const char *name;
	const char *mask; /* NULL only removes */
	int wait_us; /* negative if not given */
	size_t removed;
};

int persist_read(struct at_config *config, struct at_error *err)
{
	at_config_init(config);
	return at_sources_read(config, at_sources_default(), false, err);
}

static bool is_pattern_of(const char *pattern, const char *name)
{
	char *quoted = at_pattern_quote(name);
	const bool same = !strcmp(pattern, quoted);

	free(quoted);
	return same;
}

static bool is_replaced(const struct at_rule *rule, const struct mask_edit *edit)
{
	const char *pattern = rule->patterns.items[0];

	if (!rule->cpus || rule->patterns.count != 1)
		return false;
	if (edit->path)
		return is_pattern_of(pattern, edit->name) || is_pattern_of(pattern, edit->path);
	/* A unit's name, say, which matches the saved path as it would the cgroup. */
	return is_pattern_of(pattern, edit->name) ||
	       (*pattern == '/' && !strpbrk(edit->name, "*?[") &&
		at_pattern_matches(edit->name, pattern));
}

static int add_rule(struct at_rules *rules, const struct mask_edit *edit, struct at_error *err)
{
	struct at_rule *rule = at_rules_add(rules, "", 0);
	char *pattern = at_pattern_quote(edit->name), *printable = at_escape(pattern);
	const struct at_value value = { "match", pattern, err };
	int ret;

	rule->hints.wait_us = edit->wait_us;
	rule->cpus = at_mask_new();
	rule->cpus_text = at_must(strdup(edit->mask));
	if (strcmp(pattern, printable))
		ret = at_fail(err, EINVAL, "a file cannot name '%.300s'; write a rule with * in it",
			      edit->name);
	else
		ret = at_patterns_parse(&rule->patterns, &value);
	free(printable);
	free(pattern);
	return ret;
}

static int edit_mask(struct at_config *config, void *data, struct at_error *err)
{
	struct mask_edit *edit = data;

	for (size_t i = config->rules.count; i--;) {
		if (!is_replaced(&config->rules.items[i], edit))
			continue;
		edit->removed += !hwloc_bitmap_iszero(config->rules.items[i].cpus);
		at_rules_remove(&config->rules, i);
	}
	if (!edit->path && edit->removed > 1)
		return at_fail(err, ENOTUNIQ,
			       "several saved masks are for a '%.300s'; give the path", edit->name);
	return edit->mask ? add_rule(&config->rules, edit, err) : 0;
}

static int write_mask(struct mask_edit *edit, enum persist_mode mode, struct at_error *err)
{
	return at_persisted_edit(at_sources_default(), edit_mask, edit, mode == PERSIST_WRITE, err);
}

char *persist_find_origin(const char *path)
{
	const struct at_rule *rule = NULL;
	struct at_config config;
	struct at_error err;
	char *origin;

	if (!persist_read(&config, &err) && path[1])
		rule = at_rules_find_fixed(&config.rules, path);
	origin = rule ? at_must(strdup(rule->origin)) : NULL;
	at_config_free(&config);
	return origin;
}

/* The change is saved, but these would keep it from the agent. */
static void remark_on_obstacles(void)
{
	struct at_report agent;
	struct at_config config;
	struct at_error err;

	if (persist_read(&config, &err))
		remark("saved, but the agent will refuse its configuration: %s", err.message);
	at_config_free(&config);
	at_report_fetch(&agent, "", &(struct at_entries){});
	if (agent.state == AT_AGENT_RUNNING && agent.config &&
	    strcmp(agent.config, at_sources_default()))
		remark("saved, but the agent reads %s; name that in " AT_CONFIG_ENV, agent.config);
	at_report_free(&agent);
}

/* Fails if a rule fixes a mask for @path, other than one in atctl's file where @own is allowed. */
static int check_outcome(const char *path, bool own, struct at_error *err)
{
	char *origin = persist_find_origin(path),
	     *file = at_sources_persisted(at_sources_default());
	int ret = 0;

	if (origin && !(own && !strncmp(origin, file, strlen(file))))
		ret = at_fail(err, EEXIST, "saved in %s, but %s overrules it", file, origin);
	free(file);
	free(origin);
	return ret;
}

int persist_mask(const char *path, const char *mask, int wait_us, enum persist_mode mode,
		 struct at_error *err)
{
	char *name = at_alias_or_path(path);
	int ret;

	if (path[1])
		ret = write_mask(&(struct mask_edit){ path, name, mask, wait_us, 0 }, mode, err);
	else
		ret = at_fail(err, EINVAL, "no rule can match the root; choose a cgroup below it");
	if (!ret && mode == PERSIST_WRITE) {
		if (!strncmp(name, "container:", strlen("container:")))
			remark("saved as %s, a name that only an agent running as root can read",
			       name);
		remark_on_obstacles();
		ret = check_outcome(path, true, err);
	}
	free(name);
	return ret;
}

/* Another's file is not ours to edit, so a later rule of ours cancels its mask. */
static int cancel_others(struct mask_edit *edit, struct at_error *err)
{
	if (!edit->path || !check_outcome(edit->path, false, err))
		return 0;
	edit->mask = AT_CPUS_AUTO;
	return write_mask(edit, PERSIST_WRITE, err) ?: check_outcome(edit->path, false, err);
}

int persist_no_mask(const char *path, const char *name, struct at_error *err)
{
	char *own_name = path ? at_alias_or_path(path) : NULL,
	     *origin = path ? persist_find_origin(path) : NULL;
	struct mask_edit edit = { .path = path, .name = own_name ?: name, .wait_us = -1 };
	int ret = write_mask(&edit, PERSIST_TRY, err);

	if (!ret && !edit.removed && !origin)
		ret = at_fail(err, ENOENT, "no mask is saved for '%.300s'", name);
	edit.removed = 0;
	ret = ret ?: write_mask(&edit, PERSIST_WRITE, err) ?: cancel_others(&edit, err);
	if (!ret)
		remark_on_obstacles();
	free(origin);
	free(own_name);
	return ret;
}

enum saved_switch {
	SAY_NO,
	SAY_YES,
	SAY_NOTHING
};

static int edit_switch(struct at_config *config, void *data, struct at_error *err AT_UNUSED)
{
	const enum saved_switch *say = data;

	config->module.given[AT_TUNABLE_ENABLED] = *say != SAY_NOTHING;
	config->module.values[AT_TUNABLE_ENABLED] = *say == SAY_YES;
	return 0;
}

/* -EEXIST if the files, taken together, then say the opposite. */
static int write_switch(enum saved_switch say, struct at_error *err)
{
	int ret = at_persisted_edit(at_sources_default(), edit_switch, &say, true, err);
	struct at_config config;

	if (ret)
		return ret;
	persist_read(&config, err);
	if (at_tunables_disable(&config.module) != (say == SAY_NO))
		ret = at_fail(err, EEXIST,
			      "saved, but [module] in a later file of %s.d overrules it",
			      at_sources_default());
	at_config_free(&config);
	return ret;
}

/* `enabled = yes` is written only where it must be, as it would overrule a later `no` elsewhere. */
int persist_enabled(bool enabled, struct at_error *err)
{
	int ret = write_switch(enabled ? SAY_NOTHING : SAY_NO, err);

	if (ret == -EEXIST && enabled)
		ret = write_switch(SAY_YES, err);
	if (!ret)
		remark_on_obstacles();
	return ret;
}
