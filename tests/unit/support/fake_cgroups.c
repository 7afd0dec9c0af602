// SPDX-License-Identifier: GPL-2.0
#include "fake_cgroups.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <sys/stat.h>

#include "agent/config/file.h"
#include "lib/base/file.h"
#include "lib/kernel/cgfile.h"
#include "lib/machine/mask.h"

struct fake_host host;

static FILE *real_stderr;
static char *logged;
static size_t logged_size, logged_seen;

static struct {
	char *path, *cpus;
	int policy;
	double seconds;
} threads[256];
static int nr_threads;

static int fake_read_thread(pid_t tid, hwloc_bitmap_t cpus)
{
	assert_in_range(tid, 1, nr_threads);
	hwloc_bitmap_list_sscanf(cpus, threads[tid - 1].cpus);
	return threads[tid - 1].policy;
}

static double fake_clock(void)
{
	return host.now;
}

int fake_host_setup(void **state)
{
	struct at_error err;

	assert_int_equal(scratch_setup(state), 0);
	scratch_mkdir("/root");
	host = (struct fake_host){ .now = 1000 };
	assert_int_equal(at_cgroup_open(&host.tree, scratch_path("/root"), &err), 0);
	fake_write("", "cgroup.controllers", "");
	at_config_init(&host.config);
	host.workloads.metering = (struct at_metering){ .tree = &host.tree,
							.clock = fake_clock,
							.proc = scratch_root(),
							.read_thread = fake_read_thread,
							.spare_fds = 100 };

	real_stderr = stderr;
	stderr = at_must(open_memstream(&logged, &logged_size));
	logged_seen = 0;
	return 0;
}

int fake_host_teardown(void **state)
{
	fclose(stderr);
	stderr = real_stderr;
	free(logged);
	for (; nr_threads; nr_threads--) {
		free(threads[nr_threads - 1].path);
		free(threads[nr_threads - 1].cpus);
	}
	at_workloads_free(&host.workloads);
	at_config_free(&host.config);
	at_cgroup_close(&host.tree);
	return scratch_teardown(state);
}

void fake_write(const char *path, const char *file, const char *text)
{
	char *full = at_format("/root%s/%s", path, file);

	scratch_write(full, text);
	free(full);
}

static void populate(const char *path)
{
	char *full = at_format("%s%s", host.tree.mount, path);

	if (!mkdir(full, 0755)) {
		fake_write(path, "cgroup.procs", "");
		fake_write(path, "cpu.stat", "usage_usec 0\nuser_usec 0\nsystem_usec 0\n");
	}
	fake_write(path, "cgroup.events", "populated 1\nfrozen 0\n");
	free(full);
}

uint64_t fake_start(const char *path)
{
	for (const char *end = path; *end;) {
		char *level;

		end = strchrnul(end + 1, '/');
		level = at_must(strndup(path, end - path));
		populate(level);
		free(level);
	}
	fake_write(path, "cgroup.procs", "0\n");
	fake_write(path, "cgroup.threads", "0\n");
	return at_cgroup_id(&host.tree, path);
}

void fake_stop(const char *path)
{
	fake_write(path, "cgroup.procs", "");
	fake_write(path, "cgroup.threads", "");
	fake_write(path, "cgroup.events", "populated 0\nfrozen 0\n");
}

void fake_remove(const char *path)
{
	char *full = at_format("%s%s", host.tree.mount, path);
	char *grave = at_format("%s/%" PRIu64, scratch_root(), at_cgroup_id(&host.tree, path));

	assert_int_equal(rename(full, grave), 0);
	free(grave);
	free(full);
}

void fake_burn(const char *path, double cpu_seconds)
{
	char text[AT_CPU_STAT_SIZE];
	uint64_t usage = 0;

	at_file_read(text, sizeof(text), "%s%s/cpu.stat", host.tree.mount, path);
	assert_true(at_cgfile_parse_usage(text, &usage));
	snprintf(text, sizeof(text), "usage_usec %" PRIu64 "\nuser_usec 0\nsystem_usec 0\n",
		 usage + (uint64_t)llround(cpu_seconds * 1e6));
	fake_write(path, "cpu.stat", text);
}

void fake_work(const char *path, double cpu_seconds)
{
	char *level = at_must(strdup(path));

	for (; level[1]; at_cgroup_parent(level))
		fake_burn(level, cpu_seconds);
	free(level);
}

pid_t fake_thread(const char *path, const char *cpus, int policy)
{
	char text[1024] = "", *end = text;

	assert_true(nr_threads < (int)ARRAY_SIZE(threads));
	threads[nr_threads++] =
		(typeof(*threads)){ at_format("%s", path), at_format("%s", cpus), policy, 0 };
	for (int i = 0; i < nr_threads; i++) {
		if (!strcmp(threads[i].path, path))
			end += sprintf(end, "%d\n", i + 1);
	}
	fake_start(path);
	fake_write(path, "cgroup.threads", text);
	return nr_threads;
}

void fake_run(pid_t tid, double cpu_seconds)
{
	char path[32], text[64];

	threads[tid - 1].seconds += cpu_seconds;
	snprintf(path, sizeof(path), "/%d/schedstat", tid);
	snprintf(text, sizeof(text), "%.0f 0 1\n", threads[tid - 1].seconds * 1e9);
	scratch_write(path, text);
	fake_work(threads[tid - 1].path, cpu_seconds);
}

void assert_cpus_at(hwloc_const_bitmap_t cpus, const char *list, const char *file, int line)
{
	char *text = at_mask_format(cpus), copy[128];

	snprintf(copy, sizeof(copy), "%s", text);
	free(text);
	_assert_string_equal(copy, list, file, line);
}

void fake_configure(const char *text)
{
	struct at_error err;

	at_config_free(&host.config);
	at_config_init(&host.config);
	if (at_config_parse(&host.config, "test.conf", text, NULL, &err))
		fail_msg("%s", err.message);
	at_workloads_review(&host.workloads, &host.config);
}

void fake_tick(double seconds)
{
	struct at_error err;

	host.now += seconds;
	if (at_workloads_discover(&host.workloads, &host.config, true, &err) ||
	    at_workloads_sample(&host.workloads, &host.config, 16, &err))
		fail_msg("%s", err.message);
}

struct at_workload_state *fake_workload(const char *path)
{
	return at_workloads_find(&host.workloads, at_cgroup_id(&host.tree, path));
}

const char *fake_log(void)
{
	const size_t from = logged_seen;

	fflush(stderr);
	logged_seen = logged_size;
	return logged + from;
}
