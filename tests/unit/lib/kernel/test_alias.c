// SPDX-License-Identifier: GPL-2.0
#include <errno.h>
#include <stdlib.h>

#include "lib/kernel/alias.h"
#include "lib/kernel/cgroup.h"
#include "support/scratch.h"

#define UID "0b5e7c1e-52a4-4c6f-9d3a-7e1f60c2a9b4"
#define SLICE "kubepods-burstable-pod0b5e7c1e_52a4_4c6f_9d3a_7e1f60c2a9b4.slice"
#define STATIC_UID "5f1c0ffee5f1c0ffee5f1c0ffee5f1c0"
#define ID "3d0c6e1b9a7f4c2e8b5d1f0a6c9e2b7d4f8a1c5e9b3d7f2a6c0e4b8d1f5a9c3e"
#define PODMAN "/var/lib/containers/storage/overlay-containers/containers.json"

static int setup(void **state)
{
	scratch_setup(state);
	scratch_mkdir("/var/log/pods/shop_web-0_" UID);
	return setenv(AT_HOST_ROOT_ENV, scratch_root(), 1);
}

static void expect(const char *path, const char *alias)
{
	char *found = at_alias_find(path);

	assert_string_equal(found ?: "none", alias);
	free(found);
}

static void pods_under_either_driver(void **state AT_UNUSED)
{
	expect("/kubepods.slice/kubepods-burstable.slice/" SLICE, "pod:shop/web-0");
	expect("/kubelet.slice/kubelet-" SLICE, "pod:shop/web-0");
	expect("/kubepods/burstable/pod" UID, "pod:shop/web-0");
	expect("/kubepods.slice/kubepods-burstable.slice", "none");
	expect("/kubepods/pod" STATIC_UID, "none");
	scratch_mkdir("/var/log/pods/kube-system_etcd-n1.example_" STATIC_UID);
	expect("/kubepods/pod" STATIC_UID, "pod:kube-system/etcd-n1.example");
}

static void containers_and_machines(void **state AT_UNUSED)
{
	scratch_write("/var/lib/docker/containers/" ID "/config.v2.json", "{\"Name\": \"/web\"}");
	scratch_write(PODMAN, "[{\"id\": \"" ID "\", \"names\": [\"db\"]}]");
	expect("/system.slice/docker-" ID ".scope", "container:web");
	expect("/docker/" ID, "container:web");
	expect("/machine.slice/libpod-" ID ".scope", "container:db");
	expect("/machine.slice/libpod-conmon-" ID ".scope", "none");
	expect("/machine.slice/machine-qemu\\x2d12\\x2dmy\\x2dvm.1.scope", "vm:my-vm.1");
	expect("/machine/qemu-3-db.libvirt-qemu", "vm:db");
	expect("/machine.slice/machine-nspawn.scope", "none");
	expect("/", "none");
}

static void damaged_lists_give_no_names(void **state AT_UNUSED)
{
	static const char *const texts[] = { "", "{", "{}",
					     "[1, {\"id\": \"" ID "\", \"names\": 2}]" };

	for (size_t i = 0; i < ARRAY_SIZE(texts); i++) {
		scratch_write(PODMAN, texts[i]);
		expect("/libpod-" ID, "none");
	}
}

static void an_alias_names_a_cgroup(void **state AT_UNUSED)
{
	struct at_cgroup_tree tree;
	struct at_cgroup cgroup;
	struct at_error err;

	scratch_mkdir("/cg/kubepods/pod" UID "/" ID);
	assert_int_equal(at_cgroup_open(&tree, scratch_path("/cg"), &err), 0);
	assert_int_equal(at_cgroup_resolve(&tree, "pod:shop/web-0", &cgroup, &err), 0);
	assert_string_equal(cgroup.path, "/kubepods/pod" UID);
	assert_int_equal(at_cgroup_resolve(&tree, "pod:web-0", &cgroup, &err), -ENOENT);
	assert_contains(err.message, "write pod:NAMESPACE/NAME");
	free(cgroup.path);
	at_cgroup_close(&tree);
}

#define alias_test(test) cmocka_unit_test_setup_teardown(test, setup, scratch_teardown)

int main(void)
{
	const struct CMUnitTest tests[] = {
		alias_test(pods_under_either_driver),
		alias_test(containers_and_machines),
		alias_test(damaged_lists_give_no_names),
		alias_test(an_alias_names_a_cgroup),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
