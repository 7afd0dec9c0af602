// SPDX-License-Identifier: GPL-2.0
/* Where a workload can run, and what else confines it. */
#include <sched.h>
#include <stdio.h>
#include <unistd.h>

#include "lib/machine/mask.h"
#include "support/fake_cgroups.h"

#define VM "/machine.slice/machine-qemu.scope"
#define POD "/kubepods/pod1"

static const struct at_limits *limits_of(const char *path)
{
	return &fake_workload(path)->limits;
}

/* Runs thread i + 1 at @cpus[i]. */
static void run_threads(int seconds, const double *cpus, size_t count)
{
	while (seconds--) {
		for (size_t i = 0; i < count; i++)
			fake_run((pid_t)i + 1, cpus[i]);
		fake_tick(1);
	}
}

#define RUN(seconds, ...) \
	run_threads(seconds, (double[]){ __VA_ARGS__ }, ARRAY_SIZE(((double[]){ __VA_ARGS__ })))

static void add_part(const char *path, const char *cpus)
{
	fake_start(path);
	fake_write(path, "cpuset.cpus.effective", cpus);
}

static void limits_come_from_ancestors_too(AT_UNUSED void **state)
{
	fake_start("/a.slice/x.service");
	fake_start("/free");
	fake_write("/a.slice", "cpuset.cpus.effective", "2-5,8\n");
	fake_write("/a.slice", "cpu.max", "150000 100000\n");
	fake_write("/a.slice/x.service", "cpu.max", "200000 50000\n");
	fake_write("/free", "cpu.max", "max 100000\n");
	fake_tick(1);
	assert_cpus(fake_workload("/a.slice/x.service")->limits.allowed, "2-5,8");
	assert_near(fake_workload("/a.slice/x.service")->limits.quota, 1.5);
	assert_null(fake_workload("/free")->limits.allowed);
	assert_near(fake_workload("/free")->limits.quota, 0);
}

static void the_kernel_tells_a_threads_affinity(AT_UNUSED void **state)
{
	hwloc_bitmap_t cpus = at_mask_new();
	cpu_set_t set;

	assert_int_equal(sched_getaffinity(0, sizeof(set), &set), 0);
	assert_int_equal(at_thread_read(gettid(), cpus), sched_getscheduler(0));
	for (int cpu = 0; cpu < CPU_SETSIZE; cpu++)
		assert_int_equal(hwloc_bitmap_isset(cpus, cpu), !!CPU_ISSET(cpu, &set));
	assert_true(at_thread_read(INT_MAX, cpus) < 0);
	hwloc_bitmap_free(cpus);
}

static void pinned_threads_bind_a_service_and_its_idle_shell_does_not(AT_UNUSED void **state)
{
	fake_thread("/a.service", "4-7", SCHED_OTHER);
	fake_thread("/a.service", "4-7", SCHED_OTHER);
	fake_thread("/a.service", "0-15", SCHED_OTHER);
	RUN(3, 1, 1, 0.02);
	assert_cpus(limits_of("/a.service")->allowed, "4-7");
	RUN(2 * AT_REVIEW_TICKS, 1, 1, 0.3);
	assert_cpus(limits_of("/a.service")->allowed, "0-15");
}

static void a_threads_past_counts_for_nothing(AT_UNUSED void **state)
{
	fake_run(fake_thread("/a", "0-3", SCHED_OTHER), 86400);
	fake_thread("/a", "8", SCHED_OTHER);
	RUN(2, 0, 0.5);
	assert_cpus(limits_of("/a")->allowed, "8");
}

static void run_vcpus(bool one_cpu_each)
{
	char paths[32][64], cpus[16] = "12-15";

	add_part(VM "/libvirt/emulator", "0-63");
	for (int i = 0; i < 32; i++) {
		snprintf(paths[i], sizeof(paths[i]), VM "/libvirt/vcpu%d", i);
		if (one_cpu_each)
			snprintf(cpus, sizeof(cpus), "%d", 32 + i);
		add_part(paths[i], cpus);
	}
	for (int second = 0; second < 3; second++) {
		fake_work(VM "/libvirt/emulator", 0.1);
		for (int i = 0; i < 32; i++)
			fake_work(paths[i], 0.1);
		fake_tick(1);
	}
}

static void many_small_parts_add_up(AT_UNUSED void **state)
{
	run_vcpus(false);
	assert_cpus(limits_of(VM)->allowed, "12-15");
}

static void equal_parts_on_their_own_cpus_all_count(AT_UNUSED void **state)
{
	run_vcpus(true);
	assert_cpus(limits_of(VM)->allowed, "32-63");
}

static void run_parts(int seconds, const char *a, double a_cpus, const char *b, double b_cpus)
{
	while (seconds--) {
		fake_work(a, a_cpus);
		fake_work(b, b_cpus);
		fake_tick(1);
	}
}

static void a_pod_is_bound_by_its_busy_containers(AT_UNUSED void **state)
{
	add_part(POD "/app", "4-7");
	add_part(POD "/sidecar", "12");
	add_part(POD "/sandbox", "0-15");
	add_part(POD "/init", "0-3");
	fake_work(POD "/init", 50);
	fake_stop(POD "/init");
	run_parts(3, POD "/app", 1, POD "/sidecar", 0.2);
	assert_cpus(limits_of(POD)->allowed, "4-7,12");
}

static void an_old_pod_follows_its_new_container_at_once(AT_UNUSED void **state)
{
	add_part(POD "/old", "12-15");
	add_part(POD "/sandbox", "0-15");
	fake_work(POD "/old", 30 * 86400);
	run_parts(7, POD "/old", 2, POD "/sandbox", 0.001);
	assert_cpus(limits_of(POD)->allowed, "12-15");
	fake_remove(POD "/old");
	add_part(POD "/new", "4-7");
	run_parts(AT_REVIEW_TICKS, POD "/new", 2, POD "/sandbox", 0.001);
	assert_cpus(limits_of(POD)->allowed, "4-7");
}

static void threads_beside_pinned_children_count(AT_UNUSED void **state)
{
	add_part("/a.service/pinned", "12-15");
	add_part("/a.service", "8-15");
	run_parts(3, "/a.service/pinned", 1, "/a.service", 1);
	assert_cpus(limits_of("/a.service")->allowed, "8-15");
	run_parts(2 * AT_REVIEW_TICKS, "/a.service/pinned", 1, "/a.service", 0);
	assert_cpus(limits_of("/a.service")->allowed, "12-15");
}

static void threads_that_run_at_once_are_counted(AT_UNUSED void **state)
{
	for (int i = 0; i < 8; i++)
		fake_thread(i < 4 ? "/sleepy" : "/single", "0-15", SCHED_OTHER);
	RUN(3, 0.5, 0.5, 0.5, 0, 1, 0.001, 0.001, 0);
	assert_int_equal(limits_of("/sleepy")->threads, 3);
	assert_int_equal(limits_of("/single")->threads, 1);
	RUN(30, 0.5, 0, 0, 0);
	assert_int_equal(limits_of("/sleepy")->threads, 3);
	RUN(40, 0.5, 0, 0, 0);
	assert_int_equal(limits_of("/sleepy")->threads, 1);
}

static void a_large_pool_does_not_run_all_at_once(AT_UNUSED void **state)
{
	for (int i = 0; i < 200; i++)
		fake_thread("/pool", "0-15", SCHED_OTHER);
	run_parts(3, "/pool", 1, "/pool", 1);
	assert_int_equal(limits_of("/pool")->threads, 5);
}

static void background_and_real_time_work_are_told_apart(AT_UNUSED void **state)
{
	fake_thread("/idle", "0-15", SCHED_IDLE);
	fake_thread("/fifo", "0-15", SCHED_FIFO);
	fake_thread("/fifo", "0-15", SCHED_OTHER);
	fake_thread("/mixed", "0-15", SCHED_RR);
	fake_thread("/mixed", "0-15", SCHED_BATCH);
	fake_start("/kubepods/besteffort/pod1/app");
	fake_write("/kubepods/besteffort", "cpu.idle", "1\n");
	fake_write("/mixed", "cpu.idle", "0\n");
	RUN(3, 1, 1, 0.01, 0.5, 0.5);
	assert_true(limits_of("/idle")->background && !limits_of("/idle")->realtime);
	assert_true(limits_of("/kubepods/besteffort/pod1")->background);
	assert_true(limits_of("/fifo")->realtime && !limits_of("/fifo")->background);
	assert_false(limits_of("/mixed")->realtime || limits_of("/mixed")->background);
}

static void only_the_static_policys_cpus_are_exclusive(AT_UNUSED void **state)
{
	fake_write("", "cpuset.cpus.effective", "0-15\n");
	add_part(POD "/app", "12-15");
	fake_write(POD "/app", "cpu.max", "400000 100000\n");
	add_part(POD "/sidecar", "0-9");
	fake_write(POD "/sidecar", "cpu.max", "50000 100000\n");
	add_part(POD "/sandbox", "0-15");
	add_part("/kubepods.slice/kubepods-pod2.slice/no-quota.scope", "10-11");
	add_part("/kubepods/burstable/pod3/app", "0-9");
	add_part("/pinned.service", "0-1");
	fake_tick(1);
	assert_cpus(limits_of(POD)->exclusive, "12-15");
	assert_cpus(limits_of(POD)->allowed, "12-15");
	assert_cpus(limits_of("/kubepods.slice/kubepods-pod2.slice")->exclusive, "10-11");
	assert_null(limits_of("/kubepods/burstable/pod3")->exclusive);
	assert_null(limits_of("/pinned.service")->exclusive);
}

static void the_memory_node_holds_most_mapped_memory(AT_UNUSED void **state)
{
	fake_start("/on2");
	fake_start("/even");
	fake_start("/unknown");
	fake_write("/on2", "memory.numa_stat",
		   "anon N0=300 N2=200\nfile N0=9000 N2=400\nfile_mapped N0=0 N2=400\n"
		   "anon_thp N0=300 N2=0\n");
	fake_write("/even", "memory.numa_stat", "anon N0=100 N1=100 N99999=1\n");
	fake_tick(1);
	assert_int_equal(fake_workload("/on2")->limits.memory_node, 2);
	assert_int_equal(fake_workload("/even")->limits.memory_node, AT_NO_NODE);
	assert_int_equal(fake_workload("/unknown")->limits.memory_node, AT_NO_NODE);
}

static void assert_bound(const char *path, int node)
{
	assert_int_equal(limits_of(path)->memory_node, node);
	assert_true(limits_of(path)->memory_bound);
}

static void huge_pages_and_cpuset_mems_bind_memory(AT_UNUSED void **state)
{
	static const char *const paths[] = { "/huge", "/accounted", "/mems.slice/a", "/free" };

	fake_write("", "cpuset.mems.effective", "0-1\n");
	for (size_t i = 0; i < ARRAY_SIZE(paths); i++) {
		fake_start(paths[i]);
		fake_write(paths[i], "memory.numa_stat", "anon N0=500 N1=0\n");
	}
	fake_write("/huge", "hugetlb.1GB.numa_stat", "total=9000 N0=0 N1=9000\n");
	fake_write("/accounted", "memory.numa_stat", "anon N0=500 N1=0\nhugetlb N0=0 N1=9000\n");
	fake_write("/mems.slice", "cpuset.mems.effective", "1\n");
	fake_tick(1);
	assert_bound("/huge", 1);
	assert_bound("/accounted", 1);
	assert_bound("/mems.slice/a", 1);
	assert_int_equal(limits_of("/free")->memory_node, 0);
	assert_false(limits_of("/free")->memory_bound);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		fake_host_test(limits_come_from_ancestors_too),
		fake_host_test(the_kernel_tells_a_threads_affinity),
		fake_host_test(pinned_threads_bind_a_service_and_its_idle_shell_does_not),
		fake_host_test(a_threads_past_counts_for_nothing),
		fake_host_test(many_small_parts_add_up),
		fake_host_test(equal_parts_on_their_own_cpus_all_count),
		fake_host_test(a_pod_is_bound_by_its_busy_containers),
		fake_host_test(an_old_pod_follows_its_new_container_at_once),
		fake_host_test(threads_beside_pinned_children_count),
		fake_host_test(threads_that_run_at_once_are_counted),
		fake_host_test(a_large_pool_does_not_run_all_at_once),
		fake_host_test(background_and_real_time_work_are_told_apart),
		fake_host_test(only_the_static_policys_cpus_are_exclusive),
		fake_host_test(the_memory_node_holds_most_mapped_memory),
		fake_host_test(huge_pages_and_cpuset_mems_bind_memory),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
