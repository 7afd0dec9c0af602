// SPDX-License-Identifier: GPL-2.0
#include "view.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "atctl/cli/agent.h"
#include "atctl/cli/report.h"
#include "lib/machine/mask.h"

/* What @entry has counted since the reading that @view holds. */
static void count_since(const struct top_view *view, const struct at_entry *entry, uint64_t *gained)
{
	const struct at_entry *old = at_entries_find(&view->status.entries, entry->id);

	/* An entry that is new, or was cleared and set again, has counted from 0. */
	for (int stat = 0; old && stat <= AT_STAT_MAX; stat++)
		if (entry->stats[stat] < old->stats[stat])
			old = NULL;
	for (int stat = 0; stat <= AT_STAT_MAX; stat++)
		gained[stat] = entry->stats[stat] - (old ? old->stats[stat] : 0);
}

static struct top_row measure(const struct top_view *view, const struct at_named_entry *named,
			      double seconds)
{
	struct top_row row = { *named, TOP_KEY_OTHER, NAN, NAN, NAN, NAN };
	uint64_t gained[AT_STAT_MAX + 1];

	if (seconds <= 0)
		return row;
	count_since(view, named->entry, gained);
	row.use = (gained[AT_STAT_INSIDE_NS] + gained[AT_STAT_OUTSIDE_NS]) / 1e9 / seconds;
	row.residency = at_residency(gained[AT_STAT_INSIDE_NS], gained[AT_STAT_OUTSIDE_NS]);
	row.spills = gained[AT_STAT_SPILLS] / seconds;
	row.pullbacks = gained[AT_STAT_PULLBACKS] / seconds;
	return row;
}

static double total_use(const struct top_row *row)
{
	const uint64_t *stats = row->named.entry->stats;

	return (double)stats[AT_STAT_INSIDE_NS] + (double)stats[AT_STAT_OUTSIDE_NS];
}

/* Before the first interval, past CPU time tells who is busy and so deserves a letter. */
static int compare_use(const void *left, const void *right)
{
	const struct top_row *a = left, *b = right;
	const double more = isnan(a->use) ? total_use(b) - total_use(a) : b->use - a->use;

	return more ? (more > 0) - (more < 0) : strverscmp(a->named.name, b->named.name);
}

static void keep_key(struct top_view *next, const struct top_row *old, char *spare)
{
	for (size_t i = 0; i < next->count; i++) {
		if (next->rows[i].named.entry->id == old->named.entry->id) {
			next->rows[i].key = old->key;
			spare[strchr(TOP_KEYS, old->key) - TOP_KEYS] = ' ';
		}
	}
}

/* Letters stay with their cgroups, and free ones go to the busiest that have none. */
static void assign_keys(struct top_view *next, const struct top_view *view)
{
	char spare[] = TOP_KEYS;
	const char *key = spare;

	for (size_t i = 0; i < view->count; i++)
		if (view->rows[i].key != TOP_KEY_OTHER)
			keep_key(next, &view->rows[i], spare);
	for (size_t i = 0; i < next->count; i++) {
		key += strspn(key, " ");
		if (*key && next->rows[i].key == TOP_KEY_OTHER)
			next->rows[i].key = *key++;
	}
}

static void add_up(struct top_view *view)
{
	double inside = 0;

	for (size_t i = 0; i < view->count; i++) {
		if (view->rows[i].use > 0) {
			view->use += view->rows[i].use;
			inside += view->rows[i].use * view->rows[i].residency;
		}
	}
	view->residency = view->use > 0 ? inside / view->use : NAN;
}

void top_view_update(struct top_view *view, struct at_status *status, double seconds)
{
	struct top_view next = { *status, .count = status->entries.count, .seconds = seconds };

	*status = (struct at_status){ 0 };
	next.rows = at_calloc(next.count, sizeof(*next.rows));
	for (size_t i = 0; i < next.count; i++)
		next.rows[i] = measure(view, &next.status.named[i], seconds);
	qsort(next.rows, next.count, sizeof(*next.rows), compare_use);
	assign_keys(&next, view);
	add_up(&next);
	top_view_free(view);
	*view = next;
}

void top_view_free(struct top_view *view)
{
	at_status_free(&view->status);
	at_report_free(&view->agent);
	free(view->rows);
	*view = (struct top_view){ 0 };
}

const char *top_row_group(const struct top_view *view, const struct top_row *row)
{
	const struct at_workload_report *workload =
		at_report_find(&view->agent, row->named.entry->id);

	return workload ? workload->group : NULL;
}

static struct json_object *row_json(const struct top_row *row)
{
	struct json_object *object = json_object_new_object();

	report_add_mask(object, &row->named);
	json_object_object_add(object, "use", at_json_number(row->use));
	json_object_object_add(object, "residency", at_json_number(row->residency));
	json_object_object_add(object, "spills_per_second", at_json_number(row->spills));
	json_object_object_add(object, "pullbacks_per_second", at_json_number(row->pullbacks));
	return object;
}

struct json_object *top_view_json(const struct top_view *view, const struct at_topology *topo)
{
	static const struct at_module_state unloaded = { .name = "unloaded" };
	struct json_object *object =
		report_state_json(view->status.loaded ? &view->status.module : &unloaded);
	struct json_object *llcs = json_object_new_array(), *cgroups = json_object_new_array();

	for (unsigned int i = 0; i < topo->nr_llcs; i++) {
		char *cpus = at_mask_format(topo->llcs[i].cpus);

		json_object_array_add(llcs, at_json_text(cpus));
		free(cpus);
	}
	for (size_t i = 0; i < view->count; i++)
		json_object_array_add(cgroups, row_json(&view->rows[i]));
	json_object_object_add(object, "seconds", at_json_number(view->seconds));
	json_object_object_add(object, "llcs", llcs);
	json_object_object_add(object, "cgroups", cgroups);
	agent_add_json(object, &view->agent);
	return object;
}
