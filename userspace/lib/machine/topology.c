// SPDX-License-Identifier: GPL-2.0
#include "topology.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <uapi/affinity_tailor.h>

#include "bitmap.h"
#include "lib/base/file.h"
#include "lib/base/text.h"

#define FULL_CAPACITY 1024.0 /* the kernel's SCHED_CAPACITY_SCALE */
#define XML_LIMIT (64 * AT_MIB)
#define XML_FORMAT "<topology version=\""

/*
 * Many arm64 servers report no cache beyond each core's own L2. What their cores share then lies
 * at the level of the package.
 */
static hwloc_obj_t shared_cache(hwloc_obj_t core)
{
	hwloc_obj_t cache = NULL;

	for (hwloc_obj_t obj = core; obj; obj = obj->parent)
		if (hwloc_obj_type_is_dcache(obj->type) && obj->type != HWLOC_OBJ_L1CACHE &&
		    (!cache || cache->type != HWLOC_OBJ_L3CACHE))
			cache = obj;
	if (cache && cache->type == HWLOC_OBJ_L2CACHE &&
	    hwloc_bitmap_isincluded(cache->cpuset, core->cpuset))
		return NULL;
	return cache;
}

/* Nodes without CPUs hang beside or above the one that has them, and come after it. */
static int nearest_node(hwloc_obj_t obj)
{
	while (obj && !obj->memory_first_child)
		obj = obj->parent;
	while (obj && obj->type != HWLOC_OBJ_NUMANODE)
		obj = obj->memory_first_child;
	return obj ? (int)obj->os_index : AT_NO_NODE;
}

static void add_llc(struct at_topology *topo, hwloc_obj_t obj, unsigned int package)
{
	uint64_t bytes = hwloc_obj_type_is_cache(obj->type) ? obj->attr->cache.size : 0;

	topo->llcs[topo->nr_llcs++] = (struct at_llc){
		.cpus = at_mask_new(),
		.bytes = bytes,
		.package = package,
		.first_core = topo->nr_cores,
	};
	if (bytes > topo->largest_llc_bytes)
		topo->largest_llc_bytes = bytes;
}

/* Without the kernel's rating all count alike: frequencies do not compare between designs. */
static double capacity_of(const struct at_topology *topo, int kind)
{
	struct hwloc_info_s *infos = NULL;
	unsigned int count = 0;

	if (kind >= 0)
		hwloc_cpukinds_get_info(topo->hwloc, kind, NULL, NULL, &count, &infos, 0);
	for (unsigned int i = 0; i < count; i++) {
		double rating =
			strcmp(infos[i].name, "LinuxCapacity") ? 0 : strtod(infos[i].value, NULL);

		if (rating > 0 && rating < FULL_CAPACITY)
			return rating / FULL_CAPACITY;
	}
	return 1;
}

static void add_core(struct at_topology *topo, hwloc_obj_t obj, unsigned int package)
{
	struct at_llc *llc = &topo->llcs[topo->nr_llcs - 1];
	const int kind = hwloc_cpukinds_get_by_cpuset(topo->hwloc, obj->cpuset, 0);

	if (!topo->nr_cores || topo->cores[topo->nr_cores - 1].package != package)
		topo->nr_packages++;
	topo->cores[topo->nr_cores++] = (struct at_core){
		.cpus = obj->cpuset,
		.llc = topo->nr_llcs - 1,
		.package = package,
		.node = nearest_node(obj),
		.kind = kind,
		.capacity = capacity_of(topo, kind),
	};
	hwloc_bitmap_or(llc->cpus, llc->cpus, obj->cpuset);
	llc->nr_cores++;
}

/* hwloc lists CPUs in tree order, so those of one core or cache come one after another. */
static void index_cores(struct at_topology *topo)
{
	hwloc_obj_t pu = NULL, last_core = NULL, last_llc = NULL;

	while ((pu = hwloc_get_next_obj_by_type(topo->hwloc, HWLOC_OBJ_PU, pu))) {
		hwloc_obj_t core = hwloc_get_ancestor_obj_by_type(topo->hwloc, HWLOC_OBJ_CORE, pu);
		hwloc_obj_t pack =
			hwloc_get_ancestor_obj_by_type(topo->hwloc, HWLOC_OBJ_PACKAGE, pu);
		hwloc_obj_t llc = shared_cache(core ?: pu) ?:
					  pack		   ?:
							     hwloc_get_root_obj(topo->hwloc);
		unsigned int package = pack ? pack->logical_index : 0;

		if (core && core == last_core)
			continue;
		if (llc != last_llc)
			add_llc(topo, llc, package);
		add_core(topo, core ?: pu, package);

		last_core = core;
		last_llc = llc;
	}
}

static struct at_topology *topology_new(void)
{
	struct at_topology *topo = at_calloc(1, sizeof(*topo));

	if (hwloc_topology_init(&topo->hwloc))
		at_must(NULL);
	return topo;
}

static int build(struct at_topology *topo, const char *source, struct at_error *err)
{
	int nr_cpus;

	if (hwloc_topology_load(topo->hwloc))
		return at_fail(err, EINVAL, "hwloc cannot read the topology of %s", source);
	topo->cpus = hwloc_topology_get_topology_cpuset(topo->hwloc);
	nr_cpus = hwloc_get_nbobjs_by_type(topo->hwloc, HWLOC_OBJ_PU);
	if (nr_cpus < 1 || hwloc_bitmap_weight(topo->cpus) < 1)
		return at_fail(err, EINVAL, "%s has no CPUs", source);
	if (hwloc_bitmap_last(topo->cpus) >= AT_MAX_CPUS)
		return at_fail(err, ERANGE, "%s has CPU %d; the highest supported is %d", source,
			       hwloc_bitmap_last(topo->cpus), AT_MAX_CPUS - 1);
	topo->cores = at_calloc(nr_cpus, sizeof(*topo->cores));
	topo->llcs = at_calloc(nr_cpus, sizeof(*topo->llcs));
	index_cores(topo);
	return 0;
}

/* The number of the file's format, where it stands in @xml; NULL if there is none. */
static char *find_format(char *xml)
{
	char *tag = strstr(xml, XML_FORMAT);

	return tag ? tag + strlen(XML_FORMAT) : NULL;
}

/*
 * Older releases of hwloc 2 refuse format 3 by its number alone. It differs in devices and in notes
 * on the whole machine, which they skip, so it is given to them as format 2.
 */
static int build_from_xml(struct at_topology *topo, const char *path, struct at_error *err)
{
	char *xml, *number;
	int ret = at_text_read(path, XML_LIMIT, &xml, err);
	long format;

	if (ret)
		return ret;
	number = find_format(xml);
	format = number ? strtol(number, NULL, 10) : 0;
	if (format == 3 && *number == '3' && HWLOC_API_VERSION < 0x30000)
		*number = '2';
	if (hwloc_topology_set_xmlbuffer(topo->hwloc, xml, (int)strlen(xml) + 1))
		ret = -EINVAL;
	else
		ret = build(topo, path, err);
	if (ret == -EINVAL && format > 2)
		at_error_set(
			err,
			"%s is in hwloc's XML format %ld, and cannot be read; write format 2 with `lstopo --export-xml-flags v2 FILE.xml`",
			path, format);
	else if (ret == -EINVAL)
		at_error_set(err,
			     "%s is not an hwloc XML topology; make one with `lstopo FILE.xml`",
			     path);
	free(xml);
	return ret;
}

static int build_from_system(struct at_topology *topo, struct at_error *err)
{
	/* Without the second flag hwloc runs on every CPU in turn, isolated ones too. */
	hwloc_topology_set_flags(topo->hwloc, HWLOC_TOPOLOGY_FLAG_INCLUDE_DISALLOWED |
						      HWLOC_TOPOLOGY_FLAG_DONT_CHANGE_BINDING);
	return build(topo, "this machine", err);
}

static int hand_over(struct at_topology **out, struct at_topology *topo, int ret)
{
	if (ret)
		at_topology_free(topo);
	else
		*out = topo;
	return ret;
}

int at_topology_load(struct at_topology **topo, const char *xml, struct at_error *err)
{
	struct at_topology *new = topology_new();

	return hand_over(topo, new,
			 xml ? build_from_xml(new, xml, err) : build_from_system(new, err));
}

int at_topology_synthetic(struct at_topology **topo, const char *description, struct at_error *err)
{
	struct at_topology *new = topology_new();
	int ret;

	if (hwloc_topology_set_synthetic(new->hwloc, description))
		ret = at_fail(err, EINVAL, "'%s' is not an hwloc synthetic topology", description);
	else
		ret = build(new, description, err);
	return hand_over(topo, new, ret);
}

void at_topology_free(struct at_topology *topo)
{
	if (!topo)
		return;
	for (unsigned int i = 0; i < topo->nr_llcs; i++)
		hwloc_bitmap_free(topo->llcs[i].cpus);
	free(topo->llcs);
	free(topo->cores);
	hwloc_topology_destroy(topo->hwloc);
	free(topo);
}

hwloc_bitmap_t at_topology_isolated(const char *cpu_dir)
{
	hwloc_bitmap_t isolated = at_mask_new(), tickless = at_mask_new();

	at_file_read_cpus(isolated, "%s/isolated", cpu_dir);
	at_file_read_cpus(tickless, "%s/nohz_full", cpu_dir);
	hwloc_bitmap_or(isolated, isolated, tickless);
	hwloc_bitmap_free(tickless);
	return isolated;
}

unsigned int at_topology_llcs_touched(const struct at_topology *topo, hwloc_const_bitmap_t cpus)
{
	unsigned int count = 0;

	for (unsigned int i = 0; i < topo->nr_llcs; i++)
		count += hwloc_bitmap_intersects(topo->llcs[i].cpus, cpus);
	return count;
}
