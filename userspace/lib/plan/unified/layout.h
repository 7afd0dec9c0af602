/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The working state of the `unified` and `core` algorithms, which deal in whole cores. One pass
 * turns the masks that workloads had into new ones, in the steps of steps.h.
 */
#ifndef AT_LAYOUT_H
#define AT_LAYOUT_H

#include "lib/machine/bitmap.h"
#include "lib/plan/problem/problem.h"

/* A move must lower the load per CPU that a workload meets by this much. */
#define AT_WORTHWHILE 0.25

/* How far apart a set of domains lies. */
enum at_reach {
	AT_REACH_NODE,
	AT_REACH_PACKAGE,
	AT_REACH_MACHINE,
	AT_REACH_NONE, /* worse than any: there is no such set */
};

struct at_span {
	enum at_reach reach;
	unsigned int nr_domains;
};

/* A busy workload, or the pool: the few cores that all light workloads share. */
struct at_busy {
	const struct at_request *request; /* NULL for the pool */
	hwloc_const_bitmap_t allowed; /* CPUs; NULL for all */
	unsigned int nr_allowed;
	int memory_node;
	double size; /* CPUs that its mask must have */
	double load; /* CPUs that it is expected to use */
	double threads; /* CPUs that it should have, if they can be spared */
	struct at_span ideal; /* on an empty machine */

	hwloc_bitmap_t had; /* indexes into at_layout.cores, before this pass */
	hwloc_bitmap_t has; /* the same, so far in this pass */
	unsigned int nr_cores, nr_cpus; /* in @has */
};

/* A workload that is too small for a core of its own. There can be thousands. */
struct at_light {
	const struct at_request *request;
	hwloc_const_bitmap_t allowed;
	double load;
	struct at_layout_core *core; /* NULL until it has one */
};

/* A core, cut down to the CPUs that may be given. */
struct at_layout_core {
	hwloc_bitmap_t cpus;
	unsigned int width;
	unsigned int domain;
	double capacity; /* of each CPU */
	double foreign; /* the load of work that is not planned */

	struct at_busy *owner;
	bool spare; /* @owner has it as room for bursts, beyond its size */
	unsigned int nr_had; /* busy workloads that had it */
	unsigned int nr_users; /* that have it, @owner included */
	double load;
};

/* Adjacent cores: one LLC's part of one NUMA node for `unified`, one package for `core`. */
struct at_domain {
	unsigned int first, end; /* cores */
	unsigned int size; /* CPUs */
	unsigned int scope[AT_REACH_NONE]; /* equal in domains that lie within that reach */
	hwloc_bitmap_t nodes;
	unsigned int llc; /* index into at_topology.llcs; that of its first core for `core` */
	unsigned int llc_first, llc_end; /* the domains in that LLC: several with sub-NUMA nodes */
	double cache; /* the size of that LLC, as a share of the largest; 1 for `core` */
	double foreign;

	unsigned int free; /* CPUs without an owner */
	double load;
	double light_load; /* of the light workloads that were here, until they are placed again */
};

/* A choice of domains, in the order in which to fill them. */
struct at_choice {
	struct at_span span;
	unsigned int *domains;
};

struct at_layout {
	struct at_layout_core *cores;
	unsigned int nr_cores;
	struct at_domain *domains;
	unsigned int nr_domains;
	unsigned int widest; /* core */
	int cpu_limit; /* above the highest CPU to be given */
	int *core_of_cpu; /* -1 for a CPU that is not to be given */

	struct at_busy *busy; /* the most confined first, then the largest */
	size_t nr_busy;
	struct at_light *light; /* the largest first */
	size_t nr_light;
	struct at_busy pool;
	unsigned int nr_pooled; /* light workloads that may use every CPU */

	bool caches_differ, has_slow_cores;
	bool tight; /* choose the fullest domains that will do, not the quietest */

	/* Scratch, each with an element for every domain. */
	unsigned int *offer; /* the CPUs that at_choose_best() may count on */
	double *cost;
	unsigned int *order;
	struct at_choice choice;
};

#define at_for_each_core(core, layout, domain)                                   \
	for (struct at_layout_core * (core) = (layout)->cores + (domain)->first; \
	     (core) < (layout)->cores + (domain)->end; (core)++)

void at_layout_init(struct at_layout *layout, const struct at_problem *problem, bool by_package);
void at_layout_release(struct at_layout *layout);
void at_layout_clear(struct at_layout *layout);

/* The CPUs of @core that are in @allowed, which is NULL for all. */
unsigned int at_core_width(const struct at_layout_core *core, hwloc_const_bitmap_t allowed);

static inline double at_core_pressure(const struct at_layout_core *core)
{
	return core->load / core->width;
}

/* The part of @busy's load that falls on @core, if it has it. */
double at_core_share(const struct at_layout_core *core, const struct at_busy *busy);

bool at_core_in(const struct at_layout *layout, const struct at_layout_core *core,
		hwloc_const_bitmap_t set);
bool at_busy_is_short(const struct at_busy *busy);

/* The owner with the most load in @domain; NULL if there is none. */
const struct at_busy *at_domain_busiest(const struct at_layout *layout,
					const struct at_domain *domain);

/* Add a core to a mask, or take it out. Neither looks at the core's owner. */
void at_core_join(struct at_layout *layout, struct at_layout_core *core, struct at_busy *busy);
void at_core_leave(struct at_layout *layout, struct at_layout_core *core, struct at_busy *busy);

/* Makes @busy, or NULL, the owner of @core in place of the present one. */
void at_core_give(struct at_layout *layout, struct at_layout_core *core, struct at_busy *busy);

/* Gives up the workload's cores. It must own them all. */
void at_busy_vacate(struct at_layout *layout, struct at_busy *busy);

/* Notes every core's owner, so that a trial can be undone. The caller frees the result. */
struct at_busy **at_layout_save(const struct at_layout *layout);
void at_layout_restore(struct at_layout *layout, struct at_busy *const *owners);

#endif
