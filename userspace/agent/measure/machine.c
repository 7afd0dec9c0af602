// SPDX-License-Identifier: GPL-2.0
#include "machine.h"

#include <stdlib.h>
#include <string.h>

#include "lib/base/file.h"
#include "lib/base/log.h"
#include "lib/machine/mask.h"

static int reload(struct at_machine *machine, struct at_error *err)
{
	struct at_topology *topology;
	const int ret = at_topology_load(&topology, NULL, err);

	if (ret)
		return ret;
	at_topology_free(machine->topology);
	machine->topology = topology;
	hwloc_bitmap_free(machine->isolated);
	machine->isolated = at_topology_isolated(AT_CPU_DIR);
	return 0;
}

int at_machine_refresh(struct at_machine *machine, struct at_error *err)
{
	hwloc_bitmap_t online = at_mask_new();
	int ret = at_file_read_cpus(online, AT_CPU_DIR "/online");
	const bool changed = !machine->online || !hwloc_bitmap_isequal(online, machine->online);

	if (ret)
		at_error_set(err, "cannot read " AT_CPU_DIR "/online: %s", strerror(-ret));
	else if (changed || machine->settling)
		ret = reload(machine, err);
	if (ret) {
		hwloc_bitmap_free(online);
		return ret;
	}

	/* A CPU is listed as online before its caches are, so look once more next time. */
	machine->settling = changed && machine->online;
	hwloc_bitmap_free(machine->online);
	machine->online = online;
	return changed;
}

void at_machine_free(struct at_machine *machine)
{
	at_topology_free(machine->topology);
	hwloc_bitmap_free(machine->online);
	hwloc_bitmap_free(machine->isolated);
	at_cpu_load_free(&machine->load);
	*machine = (struct at_machine){};
}

bool at_machine_is_numa(const struct at_machine *machine)
{
	return hwloc_get_nbobjs_by_type(machine->topology->hwloc, HWLOC_OBJ_NUMANODE) > 1;
}

hwloc_bitmap_t at_machine_usable(const struct at_machine *machine, hwloc_const_bitmap_t reserved)
{
	hwloc_bitmap_t usable = at_mask_dup(machine->topology->cpus);

	hwloc_bitmap_andnot(usable, usable, machine->isolated);
	hwloc_bitmap_andnot(usable, usable, reserved);
	return usable;
}

void at_machine_log(const struct at_machine *machine, hwloc_const_bitmap_t reserved)
{
	const struct at_topology *topology = machine->topology;
	hwloc_bitmap_t usable = at_machine_usable(machine, reserved);
	char *cpus = at_mask_format(usable);

	if (*cpus)
		at_log(LOG_INFO, "online CPUs: %d, cores: %u, LLCs: %u; masks are drawn from %s",
		       hwloc_bitmap_weight(topology->cpus), topology->nr_cores, topology->nr_llcs,
		       cpus);
	else
		at_log(LOG_WARNING, "every CPU is reserved or isolated, so there will be no masks");
	free(cpus);
	hwloc_bitmap_free(usable);
}
