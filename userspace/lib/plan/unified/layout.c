// SPDX-License-Identifier: GPL-2.0
/* Builds the slots and cells, and keeps their books. */
#include "layout.h"

#include <math.h>
#include <stdlib.h>
#include <sys/param.h>

static bool same_cell(const struct at_core *a, const struct at_core *b, bool by_package)
{
	return a->package == b->package && (by_package || (a->llc == b->llc && a->node == b->node));
}

/* Faster cores first, so that they go to the larger tenants. */
static int compare_cores(const void *left, const void *right)
{
	const struct at_core *a = *(const struct at_core *const *)left;
	const struct at_core *b = *(const struct at_core *const *)right;

	return a->kind != b->kind ? b->kind - a->kind : (int)(a - b);
}

static void add_slot(struct at_layout *layout, const struct at_core *core,
		     hwloc_const_bitmap_t cpus)
{
	struct at_cell *cell = &layout->cells[layout->nr_cells - 1];
	struct at_slot *slot = &layout->slots[layout->nr_slots];

	slot->cpus = at_mask_new();
	hwloc_bitmap_and(slot->cpus, core->cpus, cpus);
	slot->width = hwloc_bitmap_weight(slot->cpus);
	slot->cell = layout->nr_cells - 1;
	at_for_each_bit(cpu, slot->cpus)
		layout->slot_of_cpu[cpu] = (int)layout->nr_slots;
	if (core->node != AT_NO_NODE)
		hwloc_bitmap_set(cell->nodes, core->node);
	layout->widest = MAX(layout->widest, slot->width);
	cell->size += slot->width;
	cell->end = ++layout->nr_slots;
}

static void add_cell(struct at_layout *layout, const struct at_core **cores, unsigned int count,
		     hwloc_const_bitmap_t cpus)
{
	struct at_cell *cell = &layout->cells[layout->nr_cells++];

	cell->first = layout->nr_slots;
	cell->nodes = at_mask_new();
	cell->group[AT_REACH_PACKAGE] = cores[0]->package;
	qsort(cores, count, sizeof(*cores), compare_cores);
	for (unsigned int i = 0; i < count; i++)
		add_slot(layout, cores[i], cpus);
	if (cell > layout->cells)
		cell->group[AT_REACH_NODE] =
			cell[-1].group[AT_REACH_NODE] +
			(cell[-1].group[AT_REACH_PACKAGE] != cell->group[AT_REACH_PACKAGE] ||
			 !hwloc_bitmap_isequal(cell[-1].nodes, cell->nodes));
}

static void add_cells(struct at_layout *layout, const struct at_problem *problem, bool by_package)
{
	const struct at_topology *topo = problem->topology;
	const struct at_core **run = at_calloc(topo->nr_cores, sizeof(*run));
	unsigned int count = 0;

	for (const struct at_core *core = topo->cores; core < topo->cores + topo->nr_cores;
	     core++) {
		if (!hwloc_bitmap_intersects(core->cpus, problem->cpus))
			continue;
		if (count && !same_cell(run[0], core, by_package)) {
			add_cell(layout, run, count, problem->cpus);
			count = 0;
		}
		run[count++] = core;
	}
	if (count)
		add_cell(layout, run, count, problem->cpus);
	free(run);
}

void at_layout_init(struct at_layout *layout, const struct at_problem *problem, bool by_package)
{
	int nr_cpus = hwloc_bitmap_last(problem->cpus) + 1;

	*layout = (struct at_layout){
		.slots = at_calloc(problem->topology->nr_cores, sizeof(*layout->slots)),
		.cells = at_calloc(problem->topology->nr_cores, sizeof(*layout->cells)),
		.cpu_limit = nr_cpus,
		.slot_of_cpu = at_calloc(nr_cpus, sizeof(*layout->slot_of_cpu)),
	};
	for (int cpu = 0; cpu < nr_cpus; cpu++)
		layout->slot_of_cpu[cpu] = -1;
	add_cells(layout, problem, by_package);
	layout->offer = at_calloc(layout->nr_cells, sizeof(*layout->offer));
	layout->cost = at_calloc(layout->nr_cells, sizeof(*layout->cost));
	layout->order = at_calloc(layout->nr_cells, sizeof(*layout->order));
	layout->site.cells = at_calloc(layout->nr_cells, sizeof(*layout->site.cells));
}

void at_layout_release(struct at_layout *layout)
{
	for (unsigned int i = 0; i < layout->nr_slots; i++)
		hwloc_bitmap_free(layout->slots[i].cpus);
	for (unsigned int i = 0; i < layout->nr_cells; i++)
		hwloc_bitmap_free(layout->cells[i].nodes);
	free(layout->site.cells);
	free(layout->order);
	free(layout->cost);
	free(layout->offer);
	free(layout->slot_of_cpu);
	free(layout->cells);
	free(layout->slots);
}

void at_layout_clear(struct at_layout *layout)
{
	for (struct at_slot *slot = layout->slots; slot < layout->slots + layout->nr_slots; slot++)
		*slot = (struct at_slot){ .cpus = slot->cpus,
					  .width = slot->width,
					  .cell = slot->cell };
	for (struct at_cell *cell = layout->cells; cell < layout->cells + layout->nr_cells;
	     cell++) {
		cell->free = cell->size;
		cell->load = 0;
		cell->light_load = 0;
	}
}

unsigned int at_slot_width(const struct at_slot *slot, hwloc_const_bitmap_t allowed)
{
	unsigned int width = 0;

	if (!allowed)
		return slot->width;
	at_for_each_bit(cpu, slot->cpus)
		width += hwloc_bitmap_isset(allowed, cpu);
	return width;
}

bool at_slot_in(const struct at_layout *layout, const struct at_slot *slot,
		hwloc_const_bitmap_t set)
{
	return hwloc_bitmap_isset(set, slot - layout->slots);
}

bool at_tenant_is_short(const struct at_tenant *tenant)
{
	return tenant->nr_cpus < tenant->size - AT_EPSILON;
}

/* A tenant's load lies evenly on the slots that its size calls for, and none on its room. */
double at_slot_share(const struct at_slot *slot, const struct at_tenant *tenant)
{
	if (slot->spare && slot->owner == tenant)
		return 0;
	return tenant->load /
	       ceil(tenant->size / at_slot_width(slot, tenant->allowed) - AT_EPSILON);
}

static void book(struct at_layout *layout, struct at_slot *slot, struct at_tenant *tenant, int sign)
{
	double share = at_slot_share(slot, tenant);

	tenant->nr_cpus += sign * (int)at_slot_width(slot, tenant->allowed);
	tenant->nr_slots += sign;
	slot->nr_tenants += sign;
	slot->load += sign * share;
	layout->cells[slot->cell].load += sign * share;
}

void at_slot_join(struct at_layout *layout, struct at_slot *slot, struct at_tenant *tenant)
{
	hwloc_bitmap_set(tenant->has, slot - layout->slots);
	book(layout, slot, tenant, 1);
}

void at_slot_leave(struct at_layout *layout, struct at_slot *slot, struct at_tenant *tenant)
{
	hwloc_bitmap_clr(tenant->has, slot - layout->slots);
	book(layout, slot, tenant, -1);
}

void at_slot_give(struct at_layout *layout, struct at_slot *slot, struct at_tenant *tenant)
{
	if (slot->owner) {
		at_slot_leave(layout, slot, slot->owner);
		layout->cells[slot->cell].free += slot->width;
	}
	slot->owner = tenant;
	if (tenant) {
		at_slot_join(layout, slot, tenant);
		layout->cells[slot->cell].free -= slot->width;
	}
}

void at_tenant_vacate(struct at_layout *layout, struct at_tenant *tenant)
{
	at_for_each_bit(i, tenant->has)
		at_slot_give(layout, &layout->slots[i], NULL);
}

struct at_tenant **at_layout_save(const struct at_layout *layout)
{
	struct at_tenant **owners = at_calloc(layout->nr_slots, sizeof(*owners));

	for (unsigned int i = 0; i < layout->nr_slots; i++)
		owners[i] = layout->slots[i].owner;
	return owners;
}

void at_layout_restore(struct at_layout *layout, struct at_tenant *const *owners)
{
	for (unsigned int i = 0; i < layout->nr_slots; i++)
		if (layout->slots[i].owner != owners[i])
			at_slot_give(layout, &layout->slots[i], owners[i]);
}
