// SPDX-License-Identifier: GPL-2.0
#include "fixed.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "agent/discover/discover.h"
#include "lib/kernel/alias.h"
#include "lib/kernel/cgfile.h"
#include "lib/machine/mask.h"

struct search {
	const struct at_rules *rules;
	const char *root;
	struct at_fixed_masks found;
};

static void add(struct at_fixed_masks *masks, uint64_t id, const char *path,
		const struct at_rule *rule, uint32_t wait_us)
{
	masks->items = at_grow(masks->items, masks->count, sizeof(*masks->items));
	masks->items[masks->count++] =
		(struct at_fixed_mask){ { id, at_must(strdup(path)) }, rule, wait_us };
}

static bool is_leaf(DIR *dir, const struct dirent *child)
{
	struct stat st;

	return fstatat(dirfd(dir), child->d_name, &st, 0) || st.st_nlink == 2;
}

static void search_below(struct search *search, const char *parent, unsigned int depth,
			 const struct at_hints *inherited)
{
	DIR *dir = at_cgfile_open_children(search->root, parent);
	const struct dirent *child;

	if (!dir)
		return;
	while ((child = at_cgfile_next_child(dir))) {
		char *path = at_format("%s/%s", parent, child->d_name);
		const struct at_rule *rule = at_rules_find_fixed(search->rules, path);
		struct at_hints hints = *inherited;

		at_rules_apply(search->rules, path, &hints);
		if (rule)
			add(&search->found, child->d_ino, path, rule, at_hints_wait_us(&hints));
		if (depth < AT_DISCOVER_DEPTH && at_rules_may_fix_below(search->rules, path) &&
		    !is_leaf(dir, child))
			search_below(search, path, depth + 1, &hints);
		free(path);
	}
	closedir(dir);
}

struct at_fixed_masks at_fixed_find(const struct at_rules *rules, const struct at_cgroup_tree *tree)
{
	struct search search = { .rules = rules, .root = tree->mount };

	if (at_rules_may_fix_below(rules, ""))
		search_below(&search, "", 1, &AT_NO_HINTS);
	return search.found;
}

void at_fixed_free(struct at_fixed_masks *masks)
{
	for (size_t i = 0; i < masks->count; i++)
		free(masks->items[i].cgroup.path);
	free(masks->items);
	*masks = (struct at_fixed_masks){};
}

/* The entry of @id, which is made with an empty mask if there is none. */
static struct at_entry *entry_of(struct at_entries *entries, uint64_t id)
{
	size_t place = 0;

	while (place < entries->count && entries->items[place].id < id)
		place++;
	if (place < entries->count && entries->items[place].id == id)
		return &entries->items[place];
	entries->items =
		at_must(reallocarray(entries->items, entries->count + 1, sizeof(*entries->items)));
	memmove(&entries->items[place + 1], &entries->items[place],
		(entries->count++ - place) * sizeof(*entries->items));
	entries->items[place] =
		(struct at_entry){ .id = id, .cpus = at_mask_new(), .owner = AT_OWNER_AGENT };
	return &entries->items[place];
}

static void log_change(const struct at_fixed_mask *fixed, hwloc_const_bitmap_t old)
{
	char *name = at_alias_or_path(fixed->cgroup.path);
	char *before = at_mask_format(old), *after = at_mask_format(fixed->rule->cpus);

	at_log(LOG_INFO, "%s: %s -> %s: fixed by %s", name, *before ? before : "none", after,
	       fixed->rule->origin);
	free(name);
	free(before);
	free(after);
}

/* There are few of these, so each is renewed at every tick, all in one message. */
static int write_masks(struct at_link *link, const struct at_fixed_masks *masks,
		       struct at_error *err)
{
	struct at_change *changes = at_calloc(masks->count, sizeof(*changes));
	int ret;

	for (size_t i = 0; i < masks->count; i++)
		changes[i] =
			(struct at_change){ masks->items[i].cgroup.id, masks->items[i].rule->cpus,
					    masks->items[i].wait_us };
	ret = at_link_send(link, changes, masks->count, err);
	free(changes);
	return ret == -ENODEV ? 0 : ret;
}

int at_fixed_apply(struct at_link *link, const struct at_config *config,
		   const struct at_cgroup_tree *tree, struct at_entries *entries,
		   struct at_error *err)
{
	struct at_fixed_masks masks = at_fixed_find(&config->rules, tree);
	const bool writes = masks.count && !link->read_only;
	const int ret = writes ? write_masks(link, &masks, err) : 0;

	for (size_t i = 0; i < masks.count; i++) {
		const struct at_fixed_mask *fixed = &masks.items[i];
		struct at_entry *entry = entry_of(entries, fixed->cgroup.id);

		if (entry->owner == AT_OWNER_OPERATOR)
			continue;
		if (writes && !ret && !hwloc_bitmap_isequal(entry->cpus, fixed->rule->cpus))
			log_change(fixed, entry->cpus);
		hwloc_bitmap_copy(entry->cpus, fixed->rule->cpus);
		entry->owner = AT_OWNER_OPERATOR;
	}
	at_fixed_free(&masks);
	return ret;
}
