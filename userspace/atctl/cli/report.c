// SPDX-License-Identifier: GPL-2.0
#include "report.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "lib/base/escape.h"
#include "lib/kernel/alias.h"
#include "lib/machine/mask.h"

#define MAX_CPUS_COLUMN 24 /* a longer list pushes only its own row to the right */

static const struct {
	const char *name;
	enum at_stat stat;
} counts[] = {
	{ "preferred", AT_STAT_PREFERRED },
	{ "spills", AT_STAT_SPILLS },
	{ "vetoes", AT_STAT_VETOES },
	{ "pullbacks", AT_STAT_PULLBACKS },
};

struct figure figure_count(double count)
{
	const char *prefix = "kMGTPE";
	struct figure figure;

	if (count < 9999.5) {
		snprintf(figure.text, sizeof(figure.text), "%.0f", count);
		return figure;
	}
	for (count /= 1000; count >= 999.95 && prefix[1]; prefix++)
		count /= 1000;
	snprintf(figure.text, sizeof(figure.text), "%.1f%c", count, *prefix);
	return figure;
}

struct figure figure_percent(double share)
{
	struct figure figure = { "-" };

	if (!isnan(share))
		snprintf(figure.text, sizeof(figure.text), "%.1f%%", 100 * share);
	return figure;
}

static double residency(const struct at_entry *entry)
{
	return at_residency(entry->stats[AT_STAT_INSIDE_NS], entry->stats[AT_STAT_OUTSIDE_NS]);
}

struct json_object *report_state_json(const struct at_module_state *state)
{
	struct json_object *object = json_object_new_object();

	json_object_object_add(object, "state", at_json_text(state->name));
	json_object_object_add(object, "reason",
			       at_json_text(*state->reason ? state->reason : NULL));
	json_object_object_add(object, "enabled", json_object_new_boolean(state->enabled));
	return object;
}

void report_add_cgroup(struct json_object *object, const char *path)
{
	char *alias = at_alias_find(path);
	const char *name = alias ? at_alias_split(alias) : NULL;

	json_object_object_add(object, "cgroup", at_json_text(path));
	json_object_object_add(object, "kind", at_json_text(alias));
	json_object_object_add(object, "name", at_json_text(name));
	free(alias);
}

void report_add_mask(struct json_object *object, const struct at_named_entry *named)
{
	char *cpus = at_mask_format(named->entry->cpus);

	report_add_cgroup(object, named->name);
	json_object_object_add(object, "id", json_object_new_uint64(named->entry->id));
	json_object_object_add(object, "cpus", at_json_text(cpus));
	json_object_object_add(object, "wait_us", json_object_new_uint64(named->entry->wait_us));
	json_object_object_add(object, "owner", at_json_text(at_owner_name(named->entry->owner)));
	free(cpus);
}

static struct json_object *entry_json(const struct at_named_entry *named)
{
	struct json_object *object = json_object_new_object();
	const struct at_entry *entry = named->entry;

	report_add_mask(object, named);
	json_object_object_add(
		object, "lease_ms",
		entry->lease_ms == AT_NO_LEASE ? NULL : json_object_new_int64(entry->lease_ms));
	json_object_object_add(object, "inside_ns",
			       json_object_new_uint64(entry->stats[AT_STAT_INSIDE_NS]));
	json_object_object_add(object, "outside_ns",
			       json_object_new_uint64(entry->stats[AT_STAT_OUTSIDE_NS]));
	json_object_object_add(object, "residency", at_json_number(residency(entry)));
	for (size_t i = 0; i < ARRAY_SIZE(counts); i++)
		json_object_object_add(object, counts[i].name,
				       json_object_new_uint64(entry->stats[counts[i].stat]));
	return object;
}

struct json_object *report_json(const struct at_module_state *state,
				const struct at_named_entry *named, size_t count)
{
	struct json_object *object = report_state_json(state);
	struct json_object *cgroups = json_object_new_array();

	for (size_t i = 0; i < count; i++)
		json_object_array_add(cgroups, entry_json(&named[i]));
	json_object_object_add(object, "cgroups", cgroups);
	return object;
}

void report_name(FILE *out, const char *label, const char *path)
{
	char *alias = at_alias_find(path);

	if (alias)
		at_print_line(out, "%s: %s (%s)", label, alias, path);
	else
		at_print_line(out, "%s: %s", label, path);
	free(alias);
}

void report_state(FILE *out, const struct at_module_state *state)
{
	at_print_line(out, "state: %s%s%s", state->name, *state->reason ? ": " : "", state->reason);
}

int report_cpus_width(const struct at_named_entry *named, size_t count, int limit)
{
	int width = strlen("CPUS");

	for (size_t i = 0; i < count; i++) {
		const int length = hwloc_bitmap_list_snprintf(NULL, 0, named[i].entry->cpus);

		if (length > width && width < limit)
			width = length < limit ? length : limit;
	}
	return width;
}

/* The name comes last, where neither its length nor its spaces can shift another column. */
void report_table(FILE *out, const struct at_named_entry *named, size_t count)
{
	const int width = report_cpus_width(named, count, MAX_CPUS_COLUMN);

	fprintf(out, "%-*s  OWNER    RESIDENCY PREFERRED SPILLS VETOES PULLBACKS  CGROUP\n", width,
		"CPUS");
	for (size_t i = 0; i < count; i++) {
		const struct at_entry *entry = named[i].entry;
		char *cpus = at_mask_format(entry->cpus), *name = at_alias_or_path(named[i].name);

		at_print_line(out, "%-*s  %-8s %9s %9s %6s %6s %9s  %s", width, cpus,
			      at_owner_name(entry->owner), figure_percent(residency(entry)).text,
			      figure_count(entry->stats[AT_STAT_PREFERRED]).text,
			      figure_count(entry->stats[AT_STAT_SPILLS]).text,
			      figure_count(entry->stats[AT_STAT_VETOES]).text,
			      figure_count(entry->stats[AT_STAT_PULLBACKS]).text, name);
		free(name);
		free(cpus);
	}
}

void report_details(FILE *out, const struct at_entry *entry)
{
	char *cpus = at_mask_format(entry->cpus);

	fprintf(out, "cpus: %s\n", cpus);
	if (entry->wait_us)
		fprintf(out, "wait: %" PRIu32 " us\n", entry->wait_us);
	fprintf(out, "owner: %s", at_owner_name(entry->owner));
	if (entry->lease_ms != AT_NO_LEASE)
		fprintf(out, " (lapses in %.0f s unless renewed)", entry->lease_ms / 1e3);
	fprintf(out, "\nresidency: %s (%.3f s inside, %.3f s outside)\n",
		figure_percent(residency(entry)).text, entry->stats[AT_STAT_INSIDE_NS] / 1e9,
		entry->stats[AT_STAT_OUTSIDE_NS] / 1e9);
	for (size_t i = 0; i < ARRAY_SIZE(counts); i++)
		fprintf(out, "%s: %" PRIu64 "\n", counts[i].name, entry->stats[counts[i].stat]);
	free(cpus);
}
