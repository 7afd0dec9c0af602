/* SPDX-License-Identifier: GPL-2.0 */
/* The module's state and entries, as text and as JSON. docs/monitoring.md lists the fields. */
#ifndef ATCTL_REPORT_H
#define ATCTL_REPORT_H

#include "lib/base/json.h"
#include "lib/kernel/status.h"

/* A figure short enough for a column, returned by value so that it can be a printf() argument. */
struct figure {
	char text[16];
};

struct figure figure_count(double count); /* 9999, 10.0k, 1.2M; at most six columns */
struct figure figure_percent(double share); /* 99.5%; a dash for NAN */

/* {"state", "reason", "enabled"} */
struct json_object *report_state_json(const struct at_module_state *state);

/* Adds "cgroup", with the "kind" and "name" of its alias, to @object. */
void report_add_cgroup(struct json_object *object, const char *path);

/* The same, and "id", "cpus" and "owner". */
void report_add_mask(struct json_object *object, const struct at_named_entry *named);

/* The state, with "cgroups": each of @named with its counters. */
struct json_object *report_json(const struct at_module_state *state,
				const struct at_named_entry *named, size_t count);

/* The width of a column for the CPU lists of @named under "CPUS", up to @limit. */
int report_cpus_width(const struct at_named_entry *named, size_t count, int limit);

/* A line "@label: @path", with the alias first if there is one. */
void report_name(FILE *out, const char *label, const char *path);

void report_state(FILE *out, const struct at_module_state *state);
void report_table(FILE *out, const struct at_named_entry *named, size_t count);
void report_details(FILE *out, const struct at_entry *entry);

#endif
