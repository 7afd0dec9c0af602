// SPDX-License-Identifier: GPL-2.0
#include "machine.h"

#include <ctype.h>
#include <errno.h>

#include <uapi/affinity_tailor.h>

#include "lib/mask.h"
#include "lib/sysfs.h"

/* Every second CPU, each with four digits and a comma. */
#define CPU_LIST_SIZE (AT_MAX_CPUS / 2 * 5)

hwloc_bitmap_t at_read_cpu_list(const char *dir, const char *name)
{
	char text[CPU_LIST_SIZE];
	hwloc_bitmap_t cpus;

	if (at_sysfs_read(text, sizeof(text), "%s/%s", dir, name))
		return NULL;
	cpus = at_mask_new();
	/* An unset nohz_full reads "(null)". */
	if (isdigit((unsigned char)text[0]))
		hwloc_bitmap_list_sscanf(cpus, text);
	return cpus;
}

hwloc_bitmap_t at_isolated_cpus(const char *cpu_dir)
{
	hwloc_bitmap_t isolated = at_read_cpu_list(cpu_dir, "isolated") ?: at_mask_new();
	hwloc_bitmap_t tickless = at_read_cpu_list(cpu_dir, "nohz_full");

	if (tickless)
		hwloc_bitmap_or(isolated, isolated, tickless);
	hwloc_bitmap_free(tickless);
	return isolated;
}

static int reload(struct at_machine *machine, struct at_error *err)
{
	struct at_topology *topology;
	const int ret = at_topology_load(&topology, NULL, err);

	if (ret)
		return ret;
	at_topology_free(machine->topology);
	machine->topology = topology;
	hwloc_bitmap_free(machine->isolated);
	machine->isolated = at_isolated_cpus(AT_CPU_DIR);
	return 0;
}

int at_machine_refresh(struct at_machine *machine, struct at_error *err)
{
	hwloc_bitmap_t online = at_read_cpu_list(AT_CPU_DIR, "online");
	bool changed;
	int ret = 0;

	if (!online)
		return at_fail(err, ENOENT, "cannot read " AT_CPU_DIR "/online; is sysfs mounted?");
	changed = !machine->online || !hwloc_bitmap_isequal(online, machine->online);
	if (changed || machine->settling)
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
