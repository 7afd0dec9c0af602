// SPDX-License-Identifier: GPL-2.0
#include "discover.h"

#include <errno.h>
#include <limits.h>
#include <string.h>
#include <sys/stat.h>

#include "managers.h"
#include "lib/kernel/cgfile.h"

struct walk {
	const struct at_discovery *discovery;
	char path[AT_DISCOVER_DEPTH * (NAME_MAX + 1) + 1]; /* empty at the root */
	uint64_t ids[AT_DISCOVER_DEPTH + 1];
	size_t depth;
	struct at_error *err;
	int status;
};

/* What a cgroup passes down to its children. */
struct inherited {
	struct at_hints hints;
	bool among_users;
};

enum verdict {
	IGNORE,
	DESCEND,
	WORKLOAD
};

static bool push(struct walk *walk, const struct dirent *child)
{
	char *end = strchr(walk->path, '\0');
	const size_t length = strlen(child->d_name);

	if (walk->depth == AT_DISCOVER_DEPTH || length > NAME_MAX)
		return false;
	*end = '/';
	memcpy(end + 1, child->d_name, length + 1);
	walk->ids[++walk->depth] = child->d_ino;
	return true;
}

static void pop(struct walk *walk)
{
	*strrchr(walk->path, '/') = '\0';
	walk->depth--;
}

static void note_failure(struct walk *walk, int code)
{
	if (!at_cgfile_gone(code) && !walk->status)
		walk->status = at_fail(walk->err, code, "cannot read the cgroup %s: %s",
				       walk->depth ? walk->path : "/", strerror(code));
}

/* NULL if it has no children. */
static DIR *open_current(struct walk *walk)
{
	DIR *dir = at_cgfile_open_children(walk->discovery->root, walk->path);

	if (!dir && errno)
		note_failure(walk, errno);
	return dir;
}

/* Whether a child of the current cgroup passes @test. */
static bool any_child(struct walk *walk, bool (*test)(struct walk *walk))
{
	DIR *dir = open_current(walk);
	const struct dirent *child;
	bool passed = false;

	if (!dir)
		return false;
	while (!passed && (child = at_cgfile_next_child(dir))) {
		if (!push(walk, child))
			continue;
		passed = test(walk);
		pop(walk);
	}
	closedir(dir);
	return passed;
}

static bool holds_named_part(struct walk *walk);

static bool is_or_holds_named_part(struct walk *walk)
{
	return at_rules_name(walk->discovery->rules, walk->path) || holds_named_part(walk);
}

/* A rule that names part of a workload splits it, but only if that part exists. */
static bool holds_named_part(struct walk *walk)
{
	return at_rules_name_below(walk->discovery->rules, walk->path) &&
	       any_child(walk, is_or_holds_named_part);
}

/* What lies below a systemd of its own is that container's business. */
static bool is_or_holds_container(struct walk *walk)
{
	const enum at_kind kind = at_kind_of(walk->path);

	if (kind == AT_KIND_CONTAINER)
		return true;
	return (kind == AT_KIND_PLAIN || kind == AT_KIND_PARENT) &&
	       !at_cgfile_exists(walk->discovery->root, walk->path, "init.scope") &&
	       any_child(walk, is_or_holds_container);
}

/* With processes of its own it is a workload; with a systemd of its own, a container. */
static enum verdict judge_plain(const struct walk *walk, enum at_known known)
{
	const char *root = walk->discovery->root;

	if (at_cgfile_has_processes(root, walk->path) ||
	    at_cgfile_exists(root, walk->path, "init.scope"))
		return WORKLOAD;
	if (known == AT_KNOWN_RECENT && !at_cgfile_populated(root, walk->path))
		return WORKLOAD;
	return DESCEND;
}

static enum verdict judge_by_layout(struct walk *walk, struct inherited *inherited,
				    enum at_known known)
{
	switch (at_kind_of(walk->path)) {
	case AT_KIND_PLAIN:
		return inherited->among_users ? DESCEND : judge_plain(walk, known);
	case AT_KIND_USERS:
		inherited->among_users = true;
		return DESCEND;
	case AT_KIND_PARENT:
		return DESCEND;
	case AT_KIND_UNIT:
		if (inherited->among_users || any_child(walk, is_or_holds_container))
			return DESCEND;
		return WORKLOAD;
	case AT_KIND_CONTAINER:
	case AT_KIND_PAYLOAD:
		return WORKLOAD;
	case AT_KIND_HELPER:
		break;
	}
	return IGNORE;
}

static enum verdict judge(struct walk *walk, struct inherited *inherited, enum at_known known)
{
	const struct at_rules *rules = walk->discovery->rules;
	enum verdict verdict = WORKLOAD;

	at_rules_apply(rules, walk->path, &inherited->hints);
	if (inherited->hints.steer == AT_STEER_NO)
		return at_rules_may_steer_below(rules, walk->path) ? DESCEND : IGNORE;
	if (inherited->hints.steer == AT_STEER_UNSET)
		verdict = judge_by_layout(walk, inherited, known);
	if (verdict == DESCEND || !holds_named_part(walk))
		return verdict;

	/* The other parts of a workload are workloads, and those of an ignored cgroup ignored. */
	if (verdict == IGNORE)
		inherited->hints.steer = AT_STEER_NO;
	return DESCEND;
}

static void report(const struct walk *walk, const struct at_hints *hints)
{
	const struct at_found found = {
		.path = walk->path,
		.id = walk->ids[walk->depth],
		.ancestors = walk->ids,
		.depth = walk->depth,
		.hints = *hints,
	};

	walk->discovery->found(walk->discovery->context, &found);
}

static void descend(struct walk *walk, const struct inherited *inherited);

static void visit(struct walk *walk, struct inherited inherited)
{
	const struct at_discovery *discovery = walk->discovery;
	const enum at_known known = discovery->recall(discovery->context, walk->ids[walk->depth]);

	if (known == AT_KNOWN_SETTLED)
		return;

	switch (judge(walk, &inherited, known)) {
	case WORKLOAD:
		if (known == AT_KNOWN_RECENT || at_cgfile_populated(discovery->root, walk->path))
			report(walk, &inherited.hints);
		break;
	case DESCEND:
		descend(walk, &inherited);
		break;
	case IGNORE:
		break;
	}
}

static void descend(struct walk *walk, const struct inherited *inherited)
{
	DIR *dir = open_current(walk);
	const struct dirent *child;

	if (!dir)
		return;
	while ((child = at_cgfile_next_child(dir))) {
		if (!push(walk, child))
			continue;
		visit(walk, *inherited);
		pop(walk);
	}
	closedir(dir);
}

int at_discover(const struct at_discovery *discovery, struct at_error *err)
{
	struct walk walk = { .discovery = discovery, .err = err };
	struct stat root;

	if (stat(discovery->root, &root)) {
		note_failure(&walk, errno);
		return walk.status;
	}
	walk.ids[0] = root.st_ino;
	descend(&walk, &(struct inherited){ .hints = AT_NO_HINTS });
	return walk.status;
}
