/* SPDX-License-Identifier: GPL-2.0 */
/* What 'atctl top' shows: the difference between two readings of the module. No I/O. */
#ifndef ATCTL_TOP_VIEW_H
#define ATCTL_TOP_VIEW_H

#include "agent/report/report.h"
#include "lib/base/json.h"
#include "lib/kernel/status.h"
#include "lib/machine/topology.h"

#define TOP_KEYS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ"
#define TOP_KEY_OTHER '#' /* a cgroup for which no letter was left */

/* Figures over the last interval; NAN before there has been one. */
struct top_row {
	struct at_named_entry named;
	char key; /* stands for the cgroup in the map, for as long as it has a mask */
	double use; /* in CPUs */
	double residency;
	double spills, pullbacks; /* per second */
};

/* Starts out zeroed. */
struct top_view {
	struct at_status status;
	struct at_report agent; /* the caller fills it after each update */
	struct top_row *rows; /* one for each entry, busiest first */
	size_t count;
	double seconds; /* the length of the interval; 0 before there has been one */
	double use, residency; /* of all rows together */
};

/* Takes over @status, which was read @seconds after the one that @view holds (0 for the first). */
void top_view_update(struct top_view *view, struct at_status *status, double seconds);
void top_view_free(struct top_view *view);

/* The name of the row's group, or NULL. */
const char *top_row_group(const struct top_view *view, const struct top_row *row);

struct json_object *top_view_json(const struct top_view *view, const struct at_topology *topo);

#endif
