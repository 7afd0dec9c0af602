/* SPDX-License-Identifier: GPL-2.0 */
/* Lays a top_view out on a page. */
#ifndef ATCTL_TOP_DRAW_H
#define ATCTL_TOP_DRAW_H

#include "page.h"
#include "view.h"

/*
 * Draws a summary, the map and the table from row *@first on. Corrects *@first so that the table
 * fills the page, and returns how many of its rows a page holds.
 */
size_t top_draw(struct page *page, const struct top_view *view, const struct at_topology *topo,
		size_t *first);

/* The map and its legend alone, the map in at most @max_rows lines. */
void top_draw_map(struct page *page, const struct top_view *view, const struct at_topology *topo,
		  int max_rows);

/* The style of a cgroup's key. */
int top_key_style(char key);

#endif
