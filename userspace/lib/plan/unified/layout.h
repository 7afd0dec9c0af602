/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The working state of the `unified` and `core` algorithms, which deal in whole cores. One pass
 * turns the masks that tenants had into new ones, in the four steps at the end of this file.
 */
#ifndef AT_LAYOUT_H
#define AT_LAYOUT_H

#include "lib/machine/mask.h"
#include "lib/plan/allocator.h"

/* A move must lower the load per CPU that a tenant meets by this much. */
#define AT_WORTHWHILE 0.25

/* How far apart a set of cells lies. */
enum at_reach {
	AT_REACH_NODE,
	AT_REACH_PACKAGE,
	AT_REACH_MACHINE,
	AT_REACH_NONE, /* worse than any: there is no such set */
};

struct at_span {
	enum at_reach reach;
	unsigned int nr_cells;
};

/* A busy workload, or the commons: the few cores that all light workloads share. */
struct at_tenant {
	const struct at_request *request; /* NULL for the commons */
	hwloc_const_bitmap_t allowed; /* CPUs; NULL for all */
	unsigned int nr_allowed;
	int memory_node;
	double size; /* CPUs that its mask must have */
	double load; /* CPUs that it is expected to use */
	struct at_span ideal; /* on an empty machine */

	hwloc_bitmap_t had; /* indexes into at_layout.slots, before this pass */
	hwloc_bitmap_t has; /* the same, so far in this pass */
	unsigned int nr_slots, nr_cpus; /* in @has */
};

/* A workload that is too small for a core of its own. There can be thousands. */
struct at_light {
	const struct at_request *request;
	hwloc_const_bitmap_t allowed;
	double load;
	struct at_slot *seat; /* NULL until it has one */
};

/* A core, cut down to the CPUs that may be given. */
struct at_slot {
	hwloc_bitmap_t cpus;
	unsigned int width;
	unsigned int cell;

	struct at_tenant *owner;
	bool spare; /* @owner has it as room for bursts, beyond its size */
	unsigned int nr_had; /* busy tenants that had it */
	unsigned int nr_tenants; /* that have it, @owner included */
	double load;
};

/* Adjacent slots: one LLC's part of one NUMA node for `unified`, one package for `core`. */
struct at_cell {
	unsigned int first, end; /* slots */
	unsigned int size; /* CPUs */
	unsigned int group[AT_REACH_NONE]; /* equal in cells that lie within that reach */
	hwloc_bitmap_t nodes;

	unsigned int free; /* CPUs without an owner */
	double load;
	double light_load; /* of the light workloads that were here, until they are placed again */
};

/* A choice of cells, in the order in which to fill them. */
struct at_site {
	struct at_span span;
	unsigned int *cells;
};

struct at_layout {
	struct at_slot *slots;
	unsigned int nr_slots;
	struct at_cell *cells;
	unsigned int nr_cells;
	unsigned int widest; /* slot */
	int cpu_limit; /* above the highest CPU to be given */
	int *slot_of_cpu; /* -1 for a CPU that is not to be given */

	struct at_tenant *busy; /* the most confined first, then the largest */
	size_t nr_busy;
	struct at_light *light; /* the largest first */
	size_t nr_light;
	struct at_tenant commons;
	unsigned int nr_commoners; /* light workloads that may use every CPU */

	bool tight; /* choose the fullest cells that will do, not the quietest */

	/* Scratch, each with an element for every cell. */
	unsigned int *offer; /* the CPUs that at_site_choose() may count on */
	double *cost;
	unsigned int *order;
	struct at_site site;
};

#define at_for_each_slot(slot, layout, cell)                            \
	for (struct at_slot * (slot) = (layout)->slots + (cell)->first; \
	     (slot) < (layout)->slots + (cell)->end; (slot)++)

/* layout.c */
void at_layout_init(struct at_layout *layout, const struct at_problem *problem, bool by_package);
void at_layout_release(struct at_layout *layout);
void at_layout_clear(struct at_layout *layout);

/* The CPUs of @slot that are in @allowed, which is NULL for all. */
unsigned int at_slot_width(const struct at_slot *slot, hwloc_const_bitmap_t allowed);

static inline double at_slot_pressure(const struct at_slot *slot)
{
	return slot->load / slot->width;
}

/* The part of @tenant's load that falls on @slot, if it has it. */
double at_slot_share(const struct at_slot *slot, const struct at_tenant *tenant);

bool at_slot_in(const struct at_layout *layout, const struct at_slot *slot,
		hwloc_const_bitmap_t set);
bool at_tenant_is_short(const struct at_tenant *tenant);

/* Add a slot to a mask, or take it out. Neither looks at the slot's owner. */
void at_slot_join(struct at_layout *layout, struct at_slot *slot, struct at_tenant *tenant);
void at_slot_leave(struct at_layout *layout, struct at_slot *slot, struct at_tenant *tenant);

/* Makes @tenant, or NULL, the owner of @slot in place of the present one. */
void at_slot_give(struct at_layout *layout, struct at_slot *slot, struct at_tenant *tenant);

/* Gives up the tenant's slots. It must own them all. */
void at_tenant_vacate(struct at_layout *layout, struct at_tenant *tenant);

/* Notes every slot's owner, so that a trial can be undone. The caller frees the result. */
struct at_tenant **at_layout_save(const struct at_layout *layout);
void at_layout_restore(struct at_layout *layout, struct at_tenant *const *owners);

/* layout_tenants.c */
void at_layout_add_tenants(struct at_layout *layout, const struct at_problem *problem);
void at_layout_drop_tenants(struct at_layout *layout);

/* layout_site.c */
struct at_span at_span_of(const struct at_layout *layout, hwloc_const_bitmap_t slots);
bool at_span_is_narrower(struct at_span a, struct at_span b);
bool at_tenant_is_scattered(const struct at_layout *layout, const struct at_tenant *tenant);

/* Sets @layout->offer to the CPUs that @tenant may use, in the slots that pass @test. */
typedef bool (*at_slot_test)(const struct at_layout *layout, const struct at_slot *slot,
			     const struct at_tenant *tenant);
void at_offer_slots(struct at_layout *layout, const struct at_tenant *tenant, at_slot_test test);
void at_offer_everything(struct at_layout *layout, const struct at_tenant *tenant);
void at_offer_free(struct at_layout *layout, const struct at_tenant *tenant);

/* The load per CPU in @cell if @tenant had no slot yet and went there, and its cost in NUMA. */
double at_cell_cost(const struct at_cell *cell, const struct at_tenant *tenant);

/*
 * These fill @layout->site from the offer, and return whether the site holds @tenant: with the
 * best cells, with the cells of @slots, or with every cell that offers anything.
 */
bool at_site_choose(struct at_layout *layout, const struct at_tenant *tenant);
bool at_site_around(struct at_layout *layout, const struct at_tenant *tenant,
		    hwloc_const_bitmap_t slots);
bool at_site_anywhere(struct at_layout *layout, const struct at_tenant *tenant);

/* layout_take.c: ways for a tenant to come by slots of its own. */
void at_take_back(struct at_layout *layout, struct at_tenant *tenant, bool contested);
void at_take_site(struct at_layout *layout, struct at_tenant *tenant);
void at_take_by_force(struct at_layout *layout, struct at_tenant *tenant);
bool at_take_by_moving_others(struct at_layout *layout, struct at_tenant *tenant, bool at_home);

/* The steps of a pass. */
void at_layout_claim(struct at_layout *layout); /* disjoint slots, as far as they go */
void at_layout_overlap(struct at_layout *layout); /* shared slots for those left short */
void at_layout_give_room(struct at_layout *layout); /* the spare slots */
void at_layout_seat_light(struct at_layout *layout); /* one slot for each light workload */

#endif
