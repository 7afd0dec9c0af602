// SPDX-License-Identifier: GPL-2.0
#include "table.h"

#include <linux/bitmap.h>
#include <linux/jiffies.h>
#include <linux/percpu.h>
#include <linux/sched.h>
#include <linux/slab.h>
#include <linux/sort.h>

struct at_mask *at_mask_from_words(const struct at_table *table, const u32 *words, size_t count)
{
	struct at_mask *mask;
	size_t bits;

	while (count && !words[count - 1])
		count--;
	if (!count)
		return ERR_PTR(-EINVAL);
	bits = (count - 1) * BITS_PER_TYPE(u32) + fls(words[count - 1]);
	if (bits > table->nr_cpus)
		return ERR_PTR(-ERANGE);

	mask = kzalloc(struct_size(mask, cpus, BITS_TO_LONGS(table->nr_cpus)), GFP_KERNEL);
	if (!mask)
		return ERR_PTR(-ENOMEM);
	bitmap_from_arr32(mask->cpus, words, bits);
	return mask;
}

struct at_entry *at_table_find(struct at_table *table, u64 id)
{
	struct at_entry *entry = xa_load(&table->entries, id);

	return entry && !READ_ONCE(entry->gone) ? entry : NULL;
}

struct at_entry *at_table_find_from(struct at_table *table, u64 id)
{
	struct at_entry *entry;
	unsigned long index;

	xa_for_each_start(&table->entries, index, entry, id) {
		if (!READ_ONCE(entry->gone))
			return entry;
	}
	return NULL;
}

static void add_preference(struct at_table *table, const struct at_mask *mask, int step)
{
	unsigned int cpu;

	for_each_set_bit(cpu, mask->cpus, table->nr_cpus) {
		table->preferrers[cpu] += step;
		assign_bit(cpu, table->preferred, table->preferrers[cpu]);
	}
}

static void next_generation(struct at_table *table)
{
	/* Pairs with at_lookup_miss(): whoever sees the new number sees the new set of entries. */
	smp_store_release(&table->generation, table->generation + 1);
}

static void free_entry(struct rcu_head *rcu)
{
	struct at_entry *entry = container_of(rcu, struct at_entry, rcu);

	kfree(rcu_access_pointer(entry->mask));
	free_percpu(entry->counters);
	kfree(entry);
}

static void release_entry(struct at_table *table, struct at_entry *entry)
{
	table->ops->put_cgroup(entry->cgroup);
	call_rcu(&entry->rcu, free_entry);
}

static void remove_entry(struct at_table *table, struct at_entry *entry, enum at_event event)
{
	table->ops->changing(entry);
	xa_erase(&table->entries, entry->id);
	table->count--;
	next_generation(table);
	add_preference(table, at_entry_mask_locked(table, entry), -1);
	table->ops->changed(entry, event);
	release_entry(table, entry);
}

void at_table_mark_gone(struct at_table *table, struct at_entry *entry)
{
	WRITE_ONCE(entry->gone, true);
	/* Pairs with remove_gone(), which then finds the entry marked. */
	smp_store_release(&table->any_gone, true);
}

static void remove_gone(struct at_table *table)
{
	struct at_entry *entry;
	unsigned long id;

	if (!xchg(&table->any_gone, false))
		return;
	xa_for_each(&table->entries, id, entry) {
		if (READ_ONCE(entry->gone))
			remove_entry(table, entry, AT_EVENT_CGROUP_GONE);
		cond_resched();
	}
}

/* Allocates all that a new entry needs, its slot too, so that publishing it cannot fail. */
static int prepare_entry(struct at_table *table, struct at_change *change)
{
	struct cgroup *cgroup = table->ops->get_cgroup(change->id);
	struct at_entry *entry;

	if (!cgroup)
		return -ENOENT;
	entry = kzalloc(sizeof(*entry), GFP_KERNEL);
	if (!entry) {
		table->ops->put_cgroup(cgroup);
		return -ENOMEM;
	}
	entry->id = change->id;
	entry->cgroup = cgroup;
	change->entry = entry;
	change->fresh = true;

	entry->counters = alloc_percpu(struct at_counters);
	return entry->counters ? xa_reserve(&table->entries, entry->id, GFP_KERNEL) : -ENOMEM;
}

static int prepare_change(struct at_table *table, struct at_change *change, enum at_owner owner)
{
	struct at_entry *entry = at_table_find(table, change->id);

	if (!entry)
		return change->mask ? prepare_entry(table, change) : -ENOENT;
	if (owner == AT_OWNER_AGENT && entry->owner == AT_OWNER_OPERATOR)
		return -EBUSY;
	change->entry = entry;
	return 0;
}

static int prepare_request(struct at_table *table, struct at_request *request)
{
	unsigned int i, count = table->count;

	for (i = 0; i < request->count; i++) {
		struct at_change *change = &request->changes[i];
		int err = -EINVAL;

		if (!i || change[-1].id != change->id)
			err = prepare_change(table, change, request->owner);
		if (request->skip_stale && (err == -ENOENT || err == -EBUSY))
			continue;
		if (err) {
			request->failed = change;
			return err;
		}
		count += change->fresh - !change->mask;
	}
	return count > table->capacity ? -ENOSPC : 0;
}

static void abandon_change(struct at_table *table, const struct at_change *change)
{
	if (change->fresh) {
		xa_release(&table->entries, change->id);
		release_entry(table, change->entry);
	}
}

static void commit_set(struct at_table *table, const struct at_request *request,
		       struct at_change *change)
{
	struct at_entry *entry = change->entry;
	struct at_mask *old = at_entry_mask_locked(table, entry);

	WRITE_ONCE(entry->expires, request->expires);
	if (old && entry->owner == request->owner && old->wait_us == change->mask->wait_us &&
	    bitmap_equal(old->cpus, change->mask->cpus, table->nr_cpus))
		return;

	table->ops->changing(entry);
	add_preference(table, change->mask, 1);
	WRITE_ONCE(entry->owner, request->owner);
	rcu_assign_pointer(entry->mask, change->mask);
	change->mask = NULL;
	if (old) {
		add_preference(table, old, -1);
	} else {
		xa_store(&table->entries, entry->id, entry, GFP_NOWAIT); /* the slot is reserved */
		table->count++;
		next_generation(table);
	}
	table->ops->changed(entry, AT_EVENT_SET);
	if (old)
		kfree_rcu(old, rcu);
}

static int compare_ids(const void *left, const void *right)
{
	const struct at_change *a = left, *b = right;

	return (a->id > b->id) - (a->id < b->id);
}

/**
 * at_table_apply() - make all of a request's changes, or none
 * @table: the table, whose lock this takes
 * @request: the changes, with their private members zeroed
 *
 * Return: 0; -ENOENT for no such cgroup, or no entry to delete; -EBUSY if the agent names the
 * operator's entry; -EINVAL if an ID comes twice; -ENOSPC; or -ENOMEM.
 */
int at_table_apply(struct at_table *table, struct at_request *request)
{
	unsigned int i;
	int err;

	sort(request->changes, request->count, sizeof(*request->changes), compare_ids, NULL);

	mutex_lock(table->lock);
	remove_gone(table); /* so that events come in order, and the dead take up no capacity */
	err = prepare_request(table, request);
	for (i = 0; i < request->count; i++) {
		struct at_change *change = &request->changes[i];

		if (err)
			abandon_change(table, change);
		else if (change->entry && change->mask)
			commit_set(table, request, change);
		else if (change->entry)
			remove_entry(table, change->entry, AT_EVENT_DELETED);
		cond_resched();
	}
	mutex_unlock(table->lock);
	return err;
}

static bool has_lapsed(const struct at_entry *entry, unsigned long now)
{
	return READ_ONCE(entry->owner) == AT_OWNER_AGENT &&
	       time_after_eq(now, READ_ONCE(entry->expires));
}

static bool any_stale(struct at_table *table, unsigned long now)
{
	struct at_entry *entry;
	unsigned long id;

	rcu_read_lock();
	xa_for_each(&table->entries, id, entry) {
		if (READ_ONCE(entry->gone) || has_lapsed(entry, now))
			break;
	}
	rcu_read_unlock();
	return entry;
}

void at_table_sweep(struct at_table *table, unsigned long now)
{
	struct at_entry *entry;
	unsigned long id;

	if (!any_stale(table, now) || !mutex_trylock(table->lock))
		return;

	remove_gone(table);
	xa_for_each(&table->entries, id, entry) {
		if (has_lapsed(entry, now))
			remove_entry(table, entry, AT_EVENT_LAPSED);
		cond_resched();
	}
	mutex_unlock(table->lock);
}

int at_table_init(struct at_table *table, unsigned int nr_cpus, struct mutex *lock,
		  const struct at_table_ops *ops)
{
	BUILD_BUG_ON(sizeof(unsigned long) < sizeof(u64)); /* IDs index the XArray */

	*table = (struct at_table){
		.generation = 1,
		.preferred = bitmap_zalloc(nr_cpus, GFP_KERNEL),
		.preferrers = kcalloc(nr_cpus, sizeof(*table->preferrers), GFP_KERNEL),
		.nr_cpus = nr_cpus,
		.capacity = AT_MAX_ENTRIES,
		.lock = lock,
		.ops = ops,
	};
	xa_init(&table->entries);
	if (table->preferred && table->preferrers)
		return 0;

	at_table_destroy(table);
	return -ENOMEM;
}

/* Nobody uses the table any more. Sends no events. */
void at_table_destroy(struct at_table *table)
{
	struct at_entry *entry;
	unsigned long id;

	xa_for_each(&table->entries, id, entry) {
		xa_erase(&table->entries, id);
		release_entry(table, entry);
	}
	rcu_barrier();
	xa_destroy(&table->entries);
	bitmap_free(table->preferred);
	kfree(table->preferrers);
}
