// SPDX-License-Identifier: GPL-2.0
/* Builds the cores and domains, and keeps their books. */
#include "layout.h"

#include <math.h>
#include <stdlib.h>
#include <sys/param.h>

static bool same_domain(const struct at_core *a, const struct at_core *b, bool by_package)
{
	return a->package == b->package && (by_package || (a->llc == b->llc && a->node == b->node));
}

/* Faster cores first, so that they go to the larger workloads. */
static int compare_cores(const void *left, const void *right)
{
	const struct at_core *a = *(const struct at_core *const *)left;
	const struct at_core *b = *(const struct at_core *const *)right;

	return a->kind != b->kind ? b->kind - a->kind : (int)(a - b);
}

static void add_core(struct at_layout *layout, const struct at_problem *problem,
		     const struct at_core *whole)
{
	struct at_domain *domain = &layout->domains[layout->nr_domains - 1];
	struct at_layout_core *core = &layout->cores[layout->nr_cores];

	core->cpus = at_mask_new();
	hwloc_bitmap_and(core->cpus, whole->cpus, problem->cpus);
	core->domain = layout->nr_domains - 1;
	core->capacity = whole->capacity;
	layout->has_slow_cores |= whole->capacity < 1;
	at_for_each_bit(cpu, core->cpus) {
		layout->core_of_cpu[cpu] = (int)layout->nr_cores;
		core->foreign += (size_t)cpu < problem->nr_foreign ? problem->foreign[cpu] : 0;
		core->width++;
	}
	if (whole->node != AT_NO_NODE)
		hwloc_bitmap_set(domain->nodes, whole->node);
	layout->widest = MAX(layout->widest, core->width);
	domain->size += core->width;
	domain->foreign += core->foreign;
	domain->end = ++layout->nr_cores;
}

static void add_domain(struct at_layout *layout, const struct at_problem *problem,
		       const struct at_core **cores, unsigned int count)
{
	struct at_domain *domain = &layout->domains[layout->nr_domains++];

	domain->first = layout->nr_cores;
	domain->nodes = at_mask_new();
	domain->llc = cores[0]->llc;
	domain->scope[AT_REACH_PACKAGE] = cores[0]->package;
	qsort(cores, count, sizeof(*cores), compare_cores);
	for (unsigned int i = 0; i < count; i++)
		add_core(layout, problem, cores[i]);
	if (domain > layout->domains)
		domain->scope[AT_REACH_NODE] =
			domain[-1].scope[AT_REACH_NODE] +
			(domain[-1].scope[AT_REACH_PACKAGE] != domain->scope[AT_REACH_PACKAGE] ||
			 !hwloc_bitmap_isequal(domain[-1].nodes, domain->nodes));
}

/* @largest is the size of the largest LLC in bytes, or 0 to treat all alike. */
static void describe_llcs(struct at_layout *layout, const struct at_topology *topo,
			  uint64_t largest)
{
	for (unsigned int i = 0; i < layout->nr_domains; i++) {
		struct at_domain *domain = &layout->domains[i];

		domain->llc_first = i && domain[-1].llc == domain->llc ? domain[-1].llc_first : i;
		for (unsigned int sibling = domain->llc_first; sibling <= i; sibling++)
			layout->domains[sibling].llc_end = i + 1;
		domain->cache = largest ? (double)topo->llcs[domain->llc].bytes / largest : 1;
		layout->caches_differ |= domain->cache != layout->domains[0].cache;
	}
}

static void add_domains(struct at_layout *layout, const struct at_problem *problem, bool by_package)
{
	const struct at_topology *topo = problem->topology;
	const struct at_core **run = at_calloc(topo->nr_cores, sizeof(*run));
	unsigned int count = 0;

	for (const struct at_core *core = topo->cores; core < topo->cores + topo->nr_cores;
	     core++) {
		if (!hwloc_bitmap_intersects(core->cpus, problem->cpus))
			continue;
		if (count && !same_domain(run[0], core, by_package)) {
			add_domain(layout, problem, run, count);
			count = 0;
		}
		run[count++] = core;
	}
	if (count)
		add_domain(layout, problem, run, count);
	describe_llcs(layout, topo, by_package ? 0 : topo->largest_llc_bytes);
	free(run);
}

void at_layout_init(struct at_layout *layout, const struct at_problem *problem, bool by_package)
{
	int nr_cpus = hwloc_bitmap_last(problem->cpus) + 1;

	*layout = (struct at_layout){
		.cores = at_calloc(problem->topology->nr_cores, sizeof(*layout->cores)),
		.domains = at_calloc(problem->topology->nr_cores, sizeof(*layout->domains)),
		.cpu_limit = nr_cpus,
		.core_of_cpu = at_calloc(nr_cpus, sizeof(*layout->core_of_cpu)),
	};
	for (int cpu = 0; cpu < nr_cpus; cpu++)
		layout->core_of_cpu[cpu] = -1;
	add_domains(layout, problem, by_package);
	layout->offer = at_calloc(layout->nr_domains, sizeof(*layout->offer));
	layout->cost = at_calloc(layout->nr_domains, sizeof(*layout->cost));
	layout->order = at_calloc(layout->nr_domains, sizeof(*layout->order));
	layout->choice.domains = at_calloc(layout->nr_domains, sizeof(*layout->choice.domains));
}

void at_layout_release(struct at_layout *layout)
{
	for (unsigned int i = 0; i < layout->nr_cores; i++)
		hwloc_bitmap_free(layout->cores[i].cpus);
	for (unsigned int i = 0; i < layout->nr_domains; i++)
		hwloc_bitmap_free(layout->domains[i].nodes);
	free(layout->choice.domains);
	free(layout->order);
	free(layout->cost);
	free(layout->offer);
	free(layout->core_of_cpu);
	free(layout->domains);
	free(layout->cores);
}

void at_layout_clear(struct at_layout *layout)
{
	for (struct at_layout_core *core = layout->cores; core < layout->cores + layout->nr_cores;
	     core++)
		*core = (struct at_layout_core){ .cpus = core->cpus,
						 .width = core->width,
						 .domain = core->domain,
						 .capacity = core->capacity,
						 .foreign = core->foreign,
						 .load = core->foreign };
	for (struct at_domain *domain = layout->domains;
	     domain < layout->domains + layout->nr_domains; domain++) {
		domain->free = domain->size;
		domain->load = domain->foreign;
		domain->light_load = 0;
	}
}

unsigned int at_core_width(const struct at_layout_core *core, hwloc_const_bitmap_t allowed)
{
	unsigned int width = 0;

	if (!allowed)
		return core->width;
	at_for_each_bit(cpu, core->cpus)
		width += hwloc_bitmap_isset(allowed, cpu);
	return width;
}

bool at_core_in(const struct at_layout *layout, const struct at_layout_core *core,
		hwloc_const_bitmap_t set)
{
	return hwloc_bitmap_isset(set, core - layout->cores);
}

bool at_busy_is_short(const struct at_busy *busy)
{
	return busy->nr_cpus < busy->size - AT_EPSILON;
}

/* A workload's load lies evenly on the cores that its size calls for, and none on its room. */
double at_core_share(const struct at_layout_core *core, const struct at_busy *busy)
{
	if (core->spare && core->owner == busy)
		return 0;
	return busy->load / ceil(busy->size / at_core_width(core, busy->allowed) - AT_EPSILON);
}

const struct at_busy *at_domain_busiest(const struct at_layout *layout,
					const struct at_domain *domain)
{
	const struct at_busy *busiest = NULL;

	at_for_each_core(core, layout, domain)
		if (core->owner && (!busiest || core->owner->load > busiest->load))
			busiest = core->owner;
	return busiest;
}

static void book(struct at_layout *layout, struct at_layout_core *core, struct at_busy *busy,
		 int sign)
{
	double share = at_core_share(core, busy);

	busy->nr_cpus += sign * (int)at_core_width(core, busy->allowed);
	busy->nr_cores += sign;
	core->nr_users += sign;
	core->load += sign * share;
	layout->domains[core->domain].load += sign * share;
}

void at_core_join(struct at_layout *layout, struct at_layout_core *core, struct at_busy *busy)
{
	hwloc_bitmap_set(busy->has, core - layout->cores);
	book(layout, core, busy, 1);
}

void at_core_leave(struct at_layout *layout, struct at_layout_core *core, struct at_busy *busy)
{
	hwloc_bitmap_clr(busy->has, core - layout->cores);
	book(layout, core, busy, -1);
}

void at_core_give(struct at_layout *layout, struct at_layout_core *core, struct at_busy *busy)
{
	if (core->owner) {
		at_core_leave(layout, core, core->owner);
		layout->domains[core->domain].free += core->width;
	}
	core->owner = busy;
	if (busy) {
		at_core_join(layout, core, busy);
		layout->domains[core->domain].free -= core->width;
	}
}

void at_busy_vacate(struct at_layout *layout, struct at_busy *busy)
{
	at_for_each_bit(i, busy->has)
		at_core_give(layout, &layout->cores[i], NULL);
}

struct at_busy **at_layout_save(const struct at_layout *layout)
{
	struct at_busy **owners = at_calloc(layout->nr_cores, sizeof(*owners));

	for (unsigned int i = 0; i < layout->nr_cores; i++)
		owners[i] = layout->cores[i].owner;
	return owners;
}

void at_layout_restore(struct at_layout *layout, struct at_busy *const *owners)
{
	for (unsigned int i = 0; i < layout->nr_cores; i++)
		if (layout->cores[i].owner != owners[i])
			at_core_give(layout, &layout->cores[i], owners[i]);
}
