// SPDX-License-Identifier: GPL-2.0
/* A plan for people: a map with one letter for each core, and the table that is its key. */
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include "lib/base/escape.h"
#include "lib/machine/bitmap.h"
#include "planning.h"

#define KEYS "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz"
#define KEY_OTHER '+'
#define KEY_SHARED '*'
#define KEY_UNUSED '.'
#define KEY_RESERVED '-'
#define CORES_PER_LINE 64
#define MAX_CPUS_COLUMN 24

struct row {
	const struct at_workload *workload;
	hwloc_const_bitmap_t mask;
	const char *group; /* NULL for none */
	char *cpus;
	char key;
};

struct drawing {
	FILE *out;
	const struct at_plan_input *input;
	struct row *rows; /* the largest demand first */
	size_t nr_rows;
};

static int compare_rows(const void *left, const void *right)
{
	const struct at_workload *a = ((const struct row *)left)->workload;
	const struct at_workload *b = ((const struct row *)right)->workload;

	if (a->demand != b->demand)
		return a->demand > b->demand ? -1 : 1;
	return (a > b) - (a < b);
}

/* The members of a group share a key, as they share their cores. */
static void give_keys(struct row *rows, size_t count)
{
	const char *groups[sizeof(KEYS)] = {}; /* by key */
	size_t used = 0;

	for (struct row *row = rows; row < rows + count; row++) {
		size_t key = 0;

		while (key < used && (!row->group || groups[key] != row->group))
			key++;
		if (key == used && KEYS[key])
			groups[used++] = row->group;
		row->key = KEYS[key] ?: KEY_OTHER;
	}
}

static char key_of_core(const struct drawing *drawing, const struct at_core *core)
{
	hwloc_const_bitmap_t usable = drawing->input->usable;
	char key = KEY_UNUSED;

	if (usable && !hwloc_bitmap_intersects(usable, core->cpus))
		return KEY_RESERVED;
	for (size_t i = 0; i < drawing->nr_rows && key != KEY_SHARED; i++)
		if (hwloc_bitmap_intersects(drawing->rows[i].mask, core->cpus))
			key = key == KEY_UNUSED ||
					      (key == drawing->rows[i].key && key != KEY_OTHER) ?
				      drawing->rows[i].key :
				      KEY_SHARED;
	return key;
}

static void draw_llc(const struct drawing *drawing, unsigned int index, int width)
{
	const struct at_topology *topo = drawing->input->topology;
	const struct at_llc *llc = &topo->llcs[index];
	const struct at_core *cores = topo->cores + llc->first_core;
	char *cpus = at_mask_format(llc->cpus);
	int column = 0;

	fprintf(drawing->out, "LLC %-4u", index);
	for (unsigned int i = 0; i < llc->nr_cores; i++, column++) {
		if (column == CORES_PER_LINE) {
			fprintf(drawing->out, "\n%8s", "");
			column = 0;
		}
		fputc(key_of_core(drawing, &cores[i]), drawing->out);
	}
	fprintf(drawing->out, "%*s  package %u, CPUs %s\n", width - column, "", llc->package, cpus);
	free(cpus);
}

static void draw_machine(const struct drawing *drawing)
{
	const struct at_topology *topo = drawing->input->topology;
	unsigned int width = 0;

	for (unsigned int i = 0; i < topo->nr_llcs; i++)
		width = MAX(width, MIN(topo->llcs[i].nr_cores, CORES_PER_LINE));
	for (unsigned int i = 0; i < topo->nr_llcs; i++)
		draw_llc(drawing, i, (int)width);
	fprintf(drawing->out, "One letter for each core; %c shared, %c unused, %c reserved\n",
		KEY_SHARED, KEY_UNUSED, KEY_RESERVED);
}

static void draw_table(const struct drawing *drawing)
{
	const struct row *const end = drawing->rows + drawing->nr_rows;
	size_t width = strlen("none");

	for (const struct row *row = drawing->rows; row < end; row++)
		width = MAX(width, MIN(strlen(row->cpus), MAX_CPUS_COLUMN));
	fprintf(drawing->out, "\nKEY  DEMAND  SIZE  LLCS  %-*s  WORKLOAD\n", (int)width, "CPUS");
	for (const struct row *row = drawing->rows; row < end; row++)
		at_print_line(drawing->out, "%c   %7.2f %5d %5u  %-*s  %s%s%s", row->key,
			      row->workload->demand, hwloc_bitmap_weight(row->mask),
			      at_topology_llcs_touched(drawing->input->topology, row->mask),
			      (int)width, *row->cpus ? row->cpus : "none", row->workload->name,
			      row->group ? ", in group " : "", row->group ?: "");
}

void plan_draw(FILE *out, const struct at_plan_input *input, const struct at_plan *plan,
	       const char *const *groups)
{
	struct row *rows = at_calloc(input->nr_workloads, sizeof(*rows));
	const struct drawing drawing = { out, input, rows, input->nr_workloads };

	for (size_t i = 0; i < drawing.nr_rows; i++)
		rows[i] = (struct row){
			.workload = &input->workloads[i],
			.mask = plan->assignments[i].cpus,
			.group = plan->assignments[i].history.grouped ?
					 groups[input->workloads[i].group - 1] :
					 NULL,
			.cpus = at_mask_format(plan->assignments[i].cpus),
		};
	qsort(rows, drawing.nr_rows, sizeof(*rows), compare_rows);
	give_keys(rows, drawing.nr_rows);

	fprintf(out, "%s: %zu workload%s, demand %g of %u CPUs%s\n\n",
		at_algorithm_name(plan->algorithm), drawing.nr_rows,
		drawing.nr_rows == 1 ? "" : "s", plan->demand, plan->capacity,
		plan->overcommitted ? " (overcommitted)" : "");
	draw_machine(&drawing);
	if (drawing.nr_rows)
		draw_table(&drawing);
	for (size_t i = 0; i < drawing.nr_rows; i++)
		free(rows[i].cpus);
	free(rows);
}
