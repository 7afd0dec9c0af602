/* SPDX-License-Identifier: GPL-2.0 */
/* A cgroup tree made of plain files, a clock that the test moves, and the workloads in it. */
#ifndef FAKE_CGROUPS_H
#define FAKE_CGROUPS_H

#include "agent/measure/workloads.h"
#include "scratch.h"

struct fake_host {
	struct at_cgroup_tree tree;
	struct at_config config;
	struct at_workloads workloads;
	double now;
};

extern struct fake_host host;

/* cmocka fixtures. They also divert standard error, for fake_log(). */
int fake_host_setup(void **state);
int fake_host_teardown(void **state);

#define fake_host_test(test) \
	cmocka_unit_test_setup_teardown(test, fake_host_setup, fake_host_teardown)

/* Makes the cgroup, and its ancestors, and gives it a process that cannot be seen. Returns its ID. */
uint64_t fake_start(const char *path);

/* Takes its process away. */
void fake_stop(const char *path);

/* Removes it. As in the kernel, no later cgroup gets its ID. */
void fake_remove(const char *path);

void fake_write(const char *path, const char *file, const char *text);

/* Adds to its cpu.stat. */
void fake_burn(const char *path, double cpu_seconds);

/* The same, and to its ancestors' too. */
void fake_work(const char *path, double cpu_seconds);

/* Like fake_start(), but adds a thread that can be seen, with that affinity and policy. */
pid_t fake_thread(const char *path, const char *cpus, int policy);

/* Adds to the CPU time of that thread and its cgroups. */
void fake_run(pid_t tid, double cpu_seconds);

#define assert_near(a, b) assert_float_equal(a, b, 1e-5)
#define assert_cpus(cpus, list) assert_cpus_at(cpus, list, __FILE__, __LINE__)
void assert_cpus_at(hwloc_const_bitmap_t cpus, const char *list, const char *file, int line);

/* Replaces the settings as a reload does. */
void fake_configure(const char *text);

/* Lets @seconds pass, then discovers and samples as on a machine of 16 CPUs. */
void fake_tick(double seconds);

/* The workload at @path, or NULL. */
struct at_workload_state *fake_workload(const char *path);

/* What was logged since the last call, valid until the next. */
const char *fake_log(void);

#endif
