// SPDX-License-Identifier: GPL-2.0
/* The machine as one block of marks for each LLC. A mark is a CPU, or several if room is short. */
#include <stdlib.h>
#include <string.h>

#include "draw.h"
#include "lib/machine/mask.h"

#define MARK_FREE '.'
#define MARK_SHARED '+'

struct map {
	const struct at_topology *topo;
	char *marks; /* by CPU number */
	int cpus_per_mark;
	int label_width;
	int block_width; /* in marks */
	int blocks_per_row;
	int rows_per_block; /* more than 1 only where one LLC is wider than the page */
};

int top_key_style(char key)
{
	const char *known = strchr(TOP_KEYS, key);

	return known ? STYLE_KEY + (int)(known - TOP_KEYS) : STYLE_PLAIN;
}

static int divide_up(int count, int size)
{
	return (count + size - 1) / size;
}

/* A group shares its CPUs on purpose, so it has one letter: that of its busiest member. */
static char key_of(const struct top_view *view, const struct top_row *row)
{
	const char *group = top_row_group(view, row);

	for (const struct top_row *other = view->rows; group && other < row; other++) {
		if (!strcmp(top_row_group(view, other) ?: "", group))
			return other->key;
	}
	return row->key;
}

static char *find_owners(const struct top_view *view, const struct at_topology *topo)
{
	const int count = hwloc_bitmap_last(topo->cpus) + 1;
	char *marks = memset(at_calloc(count, 1), MARK_FREE, count);

	for (size_t i = 0; i < view->count; i++) {
		const char key = key_of(view, &view->rows[i]);

		at_for_each_bit(cpu, view->rows[i].named.entry->cpus) {
			if (cpu >= count || (key != view->rows[i].key && marks[cpu] == key))
				continue;
			marks[cpu] = marks[cpu] == MARK_FREE ? key : MARK_SHARED;
		}
	}
	return marks;
}

static int largest_llc(const struct at_topology *topo)
{
	int largest = 1;

	for (unsigned int i = 0; i < topo->nr_llcs; i++)
		if (hwloc_bitmap_weight(topo->llcs[i].cpus) > largest)
			largest = hwloc_bitmap_weight(topo->llcs[i].cpus);
	return largest;
}

/* Lays the blocks out at the map's scale, and returns the rows that they take. */
static int arrange(struct map *map, int width)
{
	const int marks = divide_up(largest_llc(map->topo), map->cpus_per_mark);
	const int label = map->label_width + 2, room = width + 1; /* the last block needs no gap */
	const int widest = room > label ? room - label : 1;

	map->rows_per_block = divide_up(marks, widest);
	map->block_width = divide_up(marks, map->rows_per_block);
	map->blocks_per_row = room > label + marks ? room / (label + marks) : 1;
	return divide_up(map->topo->nr_llcs, map->blocks_per_row) * map->rows_per_block;
}

/* The marks of an LLC as a string, core by core so that siblings are neighbours. */
static char *block_cells(const struct map *map, const struct at_llc *llc)
{
	char *block = at_calloc(hwloc_bitmap_weight(llc->cpus) + 1, 1);
	int seen = 0;

	for (unsigned int i = 0; i < llc->nr_cores; i++) {
		at_for_each_bit(cpu, map->topo->cores[llc->first_core + i].cpus) {
			char *mark = &block[seen++ / map->cpus_per_mark];
			const char owner = map->marks[cpu];

			if (!*mark || *mark == MARK_FREE)
				*mark = owner;
			else if (owner != MARK_FREE && owner != *mark)
				*mark = MARK_SHARED;
		}
	}
	return block;
}

/* Draws line @line of one LLC's block, starting at @column. */
static void draw_block(struct page *page, const struct map *map, unsigned int llc, int line,
		       int column)
{
	char *block = block_cells(map, &map->topo->llcs[llc]);
	const size_t start = line * map->block_width, length = strlen(block);
	const int indent = column - page->column + map->label_width;

	if (!line)
		page_put(page, STYLE_TITLE, "%*u ", indent, llc);
	else if (start < length)
		page_put(page, STYLE_PLAIN, "%*s ", indent, "");
	for (size_t i = start; i < length && i < start + map->block_width; i++)
		page_put(page, top_key_style(block[i]), "%c", block[i]);
	free(block);
}

static void draw_row(struct page *page, const struct map *map, int row)
{
	const unsigned int first = row / map->rows_per_block * map->blocks_per_row;
	const int stride = map->label_width + 2 + map->block_width;

	for (int i = 0; i < map->blocks_per_row && first + i < map->topo->nr_llcs; i++)
		draw_block(page, map, first + i, row % map->rows_per_block, i * stride);
	page_end_line(page);
}

static void draw_legend(struct page *page, const struct map *map, bool cut)
{
	page_put(page, STYLE_TITLE, "%s", cut ? "The first LLCs" : "LLCs");
	if (map->cpus_per_mark > 1)
		page_put(page, STYLE_PLAIN, ", %d CPUs to a cell", map->cpus_per_mark);
	page_put(page, STYLE_PLAIN, " (preferred by: letter below, %c several, %c nobody)",
		 MARK_SHARED, MARK_FREE);
	page_end_line(page);
}

void top_draw_map(struct page *page, const struct top_view *view, const struct at_topology *topo,
		  int max_rows)
{
	struct map map = { topo, find_owners(view, topo), .cpus_per_mark = 1 };
	int rows;

	map.label_width = snprintf(NULL, 0, "%2u", topo->nr_llcs - 1);
	while ((rows = arrange(&map, page->width)) > max_rows &&
	       map.cpus_per_mark < largest_llc(topo))
		map.cpus_per_mark *= 2;
	draw_legend(page, &map, rows > max_rows);
	for (int row = 0; row < rows && row < max_rows; row++)
		draw_row(page, &map, row);
	free(map.marks);
}
