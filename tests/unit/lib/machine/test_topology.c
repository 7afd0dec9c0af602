// SPDX-License-Identifier: GPL-2.0
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "support/scene.h"

struct shape {
	const char *machine;
	unsigned int nr_packages, nr_llcs, nr_cores, nr_cpus;
};

static void assert_shape(const char *machine, const struct shape *shape)
{
	struct scene *scene = scene_new(machine, AT_ALGORITHM_UNIFIED);
	const struct at_topology *topo = scene->topo;
	unsigned int nr_cpus = 0;

	assert_int_equal(topo->nr_packages, shape->nr_packages);
	assert_int_equal(topo->nr_llcs, shape->nr_llcs);
	assert_int_equal(topo->nr_cores, shape->nr_cores);
	for (const struct at_core *core = topo->cores; core < topo->cores + topo->nr_cores;
	     core++) {
		assert_true(hwloc_bitmap_isincluded(core->cpus, topo->llcs[core->llc].cpus));
		nr_cpus += hwloc_bitmap_weight(core->cpus);
	}
	assert_int_equal(nr_cpus, shape->nr_cpus);
	scene_free(scene);
}

static void the_llc_is_the_outermost_shared_cache_or_the_package(AT_UNUSED void **state)
{
	static const struct shape shapes[] = {
		{ "pack:2 l3:3 l2:2 core:1 pu:2", 2, 6, 12, 24 },
		{ "pack:1 l2:5 l1:2 core:1 pu:4", 1, 5, 10, 40 },
		{ "pack:2 l2:4 core:1 pu:2", 2, 2, 8, 16 },
		{ "pack:2 l1:4 core:1 pu:1", 2, 2, 8, 8 },
		{ "pu:3", 1, 1, 3, 3 },
	};

	for (size_t i = 0; i < ARRAY_SIZE(shapes); i++)
		assert_shape(shapes[i].machine, &shapes[i]);
}

static void odd_real_machines_have_their_known_shapes(AT_UNUSED void **state)
{
	static const struct shape shapes[] = {
		{ "amd-epyc-9v33x-genoax-vm-2s-176t", 2, 24, 176, 176 },
		{ "amd-opteron-865-cpuset-nol3-10t", 6, 6, 10, 10 },
		{ "intel-core-ultra5-225u-hybrid-1s-14t", 1, 2, 12, 14 },
		{ "intel-xeon-offline-cpus-4s-12t", 4, 4, 7, 12 },
		{ "intel-xeon-phi-7250-nol3-snc4-1s-272t", 1, 34, 68, 272 },
		{ "arm-nvidia-grace-nocacheinfo-1s-72t", 1, 1, 72, 72 },
		{ "ibm-power9-smt4-gpumem-2s-176t", 2, 24, 44, 176 },
	};
	char path[256];

	need_shared_data();
	for (size_t i = 0; i < ARRAY_SIZE(shapes); i++) {
		snprintf(path, sizeof(path), SHARED_DATA "/topologies/%s.xml", shapes[i].machine);
		assert_shape(path, &shapes[i]);
	}
}

static void nodes_without_cpus_are_passed_over(AT_UNUSED void **state)
{
	struct scene *scene =
		scene_new("pack:2 [numa] [numa] l3:1 core:2 pu:1", AT_ALGORITHM_UNIFIED);

	assert_int_equal(scene->topo->cores[0].node, 0);
	assert_int_equal(scene->topo->cores[3].node, 2);
	scene_free(scene);
}

static void this_machine_has_its_online_cpus(AT_UNUSED void **state)
{
	struct at_topology *topo;
	struct at_error err;

	assert_int_equal(at_topology_load(&topo, NULL, &err), 0);
	assert_true(hwloc_bitmap_weight(topo->cpus) >= sysconf(_SC_NPROCESSORS_ONLN));
	at_topology_free(topo);
}

static void isolated_cpus_come_from_both_parameters(AT_UNUSED void **state)
{
	static const char *const cases[][3] = { { "2-3\n", "8\n", "2-3,8" },
						{ "\n", "(null)\n", "" } };

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		hwloc_bitmap_t cpus;

		scratch_write("/isolated", cases[i][0]);
		scratch_write("/nohz_full", cases[i][1]);
		cpus = at_topology_isolated(scratch_root());
		assert_mask(cpus, cases[i][2]);
		hwloc_bitmap_free(cpus);
	}
}

#define SETS(cpus) \
	"cpuset=\"" cpus "\" complete_cpuset=\"" cpus "\" nodeset=\"0x1\" complete_nodeset=\"0x1\""

static void write_in_format(int format)
{
	char *xml = at_format(
		"<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n"
		"<!DOCTYPE topology SYSTEM \"hwloc2.dtd\">\n"
		"<topology version=\"%d.0\">\n"
		"<object type=\"Machine\" os_index=\"0\" %s id=\"obj1\">\n"
		"<object type=\"NUMANode\" os_index=\"0\" %s id=\"obj2\"/>\n"
		"<object type=\"PU\" os_index=\"0\" %s id=\"obj3\"/>\n"
		"<object type=\"PU\" os_index=\"1\" %s id=\"obj4\"/>\n"
		"<object type=\"PCIDev\" id=\"obj5\" pci_busid=\"0000:00:02.0\" "
		"pci_type=\"0200 [8086:1533] [8086:0001] 03 00\">\n"
		"<object type=\"OSDev\" id=\"obj6\" name=\"eth0\" osdev_type=\"48\"/>\n"
		"</object>\n"
		"</object>\n"
		"<support name=\"discovery.pu\"/>\n"
		"<cpukind cpuset=\"0x2\"><info name=\"LinuxCapacity\" value=\"256\"/></cpukind>\n"
		"<info name=\"OSName\" value=\"Linux\"/>\n"
		"</topology>\n",
		format, SETS("0x3"), SETS("0x3"), SETS("0x1"), SETS("0x2"));

	scratch_write("/new.xml", xml);
	free(xml);
}

static void format_3_is_read_and_a_later_one_has_a_remedy(AT_UNUSED void **state)
{
	struct at_topology *topo;
	struct at_error err;

	write_in_format(3);
	assert_shape(scratch_path("/new.xml"), &(struct shape){ NULL, 1, 1, 2, 2 });
	write_in_format(9);
	assert_true(at_topology_load(&topo, scratch_path("/new.xml"), &err) < 0);
	assert_contains(err.message, "format 9");
	assert_contains(err.message, "--export-xml-flags v2");
}

static void capacity_is_the_kernels_rating(AT_UNUSED void **state)
{
	struct scene *scene;

	write_in_format(3);
	scene = scene_new(scratch_path("/new.xml"), AT_ALGORITHM_UNIFIED);
	assert_true(scene->topo->cores[0].capacity == 1 && scene->topo->cores[1].capacity == 0.25);
	scene_free(scene);
}

static void bad_machines_are_refused(AT_UNUSED void **state)
{
	struct at_topology *topo;
	struct at_error err;

	assert_true(at_topology_load(&topo, scratch_path("/absent.xml"), &err) < 0);
	assert_contains(err.message, "No such file");
	scratch_write("/list.xml", "workload,cpus\n");
	assert_true(at_topology_load(&topo, scratch_path("/list.xml"), &err) < 0);
	assert_contains(err.message, "lstopo");
	assert_true(at_topology_synthetic(&topo, "pu:2(indexes=0,8192)", &err) < 0);
	assert_contains(err.message, "8191");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(the_llc_is_the_outermost_shared_cache_or_the_package),
		cmocka_unit_test(odd_real_machines_have_their_known_shapes),
		cmocka_unit_test(nodes_without_cpus_are_passed_over),
		cmocka_unit_test(this_machine_has_its_online_cpus),
		cmocka_unit_test(isolated_cpus_come_from_both_parameters),
		cmocka_unit_test(format_3_is_read_and_a_later_one_has_a_remedy),
		cmocka_unit_test(capacity_is_the_kernels_rating),
		cmocka_unit_test(bad_machines_are_refused),
	};

	return cmocka_run_group_tests(tests, scratch_setup, scratch_teardown);
}
