/* SPDX-License-Identifier: GPL-2.0 */
/* A machine as the allocators see it: online CPUs in cores, and cores under last-level caches. */
#ifndef AT_TOPOLOGY_H
#define AT_TOPOLOGY_H

#include <hwloc.h>
#include <stdint.h>

#include "lib/base/error.h"

#define AT_CPU_DIR "/sys/devices/system/cpu"
#define AT_NO_NODE (-1)

struct at_core {
	hwloc_const_bitmap_t cpus;
	unsigned int llc; /* index into at_topology.llcs */
	unsigned int package; /* hwloc's logical index */
	int node; /* the operating system's number of the nearest NUMA node, or AT_NO_NODE */
	int kind; /* on hybrid processors, higher is faster */
	double capacity; /* of each of its CPUs as the kernel rates it, where the fastest has 1 */
};

/* The CPUs under one L3, else under an L2 that cores share, else those of one package. */
struct at_llc {
	hwloc_bitmap_t cpus;
	uint64_t bytes; /* 0 if that is not known */
	unsigned int package;
	unsigned int first_core; /* its cores are adjacent in at_topology.cores */
	unsigned int nr_cores;
};

/* Every bitmap holds the operating system's CPU numbers. */
struct at_topology {
	hwloc_topology_t hwloc;
	hwloc_const_bitmap_t cpus; /* all online CPUs */
	struct at_core *cores;
	unsigned int nr_cores;
	struct at_llc *llcs;
	unsigned int nr_llcs;
	uint64_t largest_llc_bytes;
	unsigned int nr_packages; /* that have CPUs */
};

/*
 * Reads the hwloc XML file @xml, in format 2 or 3, or, if that is NULL, this machine: the whole of it, whatever the
 * caller's cpuset. The result is a snapshot, so load it again after CPU hotplug.
 */
int at_topology_load(struct at_topology **topo, const char *xml, struct at_error *err);

/* Builds a machine from an hwloc description such as "pack:1 l3:4 core:2 pu:2". */
int at_topology_synthetic(struct at_topology **topo, const char *description, struct at_error *err);

/* Accepts NULL. */
void at_topology_free(struct at_topology *topo);

/* The CPUs that isolcpus and nohz_full name under @cpu_dir, as a new bitmap. None is steered. */
hwloc_bitmap_t at_topology_isolated(const char *cpu_dir);

/* The number of LLCs that hold at least one of @cpus. */
unsigned int at_topology_llcs_touched(const struct at_topology *topo, hwloc_const_bitmap_t cpus);

#endif
