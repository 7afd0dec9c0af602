// SPDX-License-Identifier: GPL-2.0
/* Recordings as they grow, rotate and meet trouble, each read back as a trace. */
#include <errno.h>
#include <limits.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

#include "agent/report/recorder.h"
#include "lib/base/file.h"
#include "lib/trace/builder.h"
#include "lib/trace/trace.h"
#include "support/scene.h"

#define START 1700000000.0
#define HOUR 3600.0
#define NR_WORKLOADS 20

static struct scene *scene;
static struct at_recorder recorder;
static struct at_trace trace;
static struct at_error err;
static char path[PATH_MAX];
static double now;

static int set_up(void **state)
{
	int ret = scratch_setup(state);

	scene = scene_new(LLC4, AT_ALGORITHM_UNIFIED);
	for (size_t i = 0; i < NR_WORKLOADS; i++)
		scene_add(scene, 0);
	snprintf(path, sizeof(path), "%s", scratch_path("/host[1].csv"));
	now = START;
	return ret;
}

static int tear_down(void **state)
{
	at_recorder_close(&recorder);
	at_trace_release(&trace);
	scene_free(scene);
	return scratch_teardown(state);
}

#define recorder_test(test) cmocka_unit_test_setup_teardown(test, set_up, tear_down)

static void start(size_t part_size)
{
	at_recorder_close(&recorder);
	recorder.part_size = part_size;
	assert_int_equal(at_recorder_open(&recorder, path, &err), 0);
}

static int tick(double seconds)
{
	static const double use[NR_WORKLOADS] = { 1.5 };

	now += seconds;
	return at_recorder_append(&recorder, &(struct at_record_tick){ now, &scene->input, use },
				  &err);
}

static int tick_with_room_for(rlim_t bytes)
{
	struct rlimit old;
	int ret;

	signal(SIGXFSZ, SIG_IGN);
	getrlimit(RLIMIT_FSIZE, &old);
	setrlimit(RLIMIT_FSIZE, &(struct rlimit){ bytes, old.rlim_max });
	ret = tick(1);
	setrlimit(RLIMIT_FSIZE, &old);
	return ret;
}

/* Returns the number of samples. */
static size_t read_back(void)
{
	at_trace_release(&trace);
	if (at_trace_open(&trace, path, AT_TRACE_TIMED, scene->topo, AT_TRACE_WHOLE, &err))
		fail_msg("%s", err.message);
	return trace.nr_samples;
}

static size_t size_of(const char *file)
{
	struct stat status;

	assert_int_equal(stat(file, &status), 0);
	return status.st_size;
}

static void every_fact_comes_back(AT_UNUSED void **state)
{
	struct at_workload *wanted = &scene->workloads[0];
	const struct at_workload *found;
	struct at_builder builder;

	*wanted = (struct at_workload){
		.name = "/a,b",
		.quota = 2.5,
		.min_cpus = 3,
		.threads = 4.5,
		.group = 9,
		.allowed = scene_cpus(scene, "1,4-7"),
		.avoid = scene_cpus(scene, "4"),
		.memory_node = 0,
		.memory_bound = true,
		.background = true,
		.cache = AT_CACHE_SMALL,
	};
	scene->workloads[1].allowed = scene->topo->cpus;
	scene->workloads[2].group = 9;
	scene->input.exclusive = scene_cpus(scene, "2-3,8");
	scene->foreign[0] = scene->foreign[15] = 0.75;
	scene->foreign[9] = 1;
	start(0);
	assert_int_equal(tick(1), 0);
	read_back();
	at_builder_init(&builder, &(struct at_plan_input){ .topology = scene->topo });
	for (const struct at_sample *row = trace.samples; row < trace.samples + trace.nr_samples;
	     row++)
		at_builder_add(&builder, at_trace_name(&trace, row), row->cpus,
			       at_trace_facts(&trace, row));
	found = builder.workloads;
	assert_int_equal(builder.input.nr_workloads, NR_WORKLOADS);
	assert_string_equal(found->name, "/a,b");
	assert_true(found->demand == 1.5 && found->quota == 2.5 && found->min_cpus == 3);
	assert_true(found->threads == 4.5 && found->memory_node == 0 && found->memory_bound);
	assert_true(found->background && found->cache == AT_CACHE_SMALL);
	assert_true(found->group && found[2].group == found->group && !found[1].group);
	assert_mask(found->allowed, "1,4-7");
	assert_mask(found->avoid, "4");
	assert_true(!found[1].allowed && found[1].memory_node == AT_NO_NODE);
	assert_mask(builder.input.exclusive, "2-3,8");
	assert_memory_equal(builder.foreign, scene->foreign, 16 * sizeof(double));
	at_builder_release(&builder);
}

static void a_restart_continues_the_file_under_one_header(AT_UNUSED void **state)
{
	for (int i = 0; i < 2; i++) {
		start(0);
		assert_int_equal(tick(1), 0);
	}
	assert_int_equal(read_back(), 2 * NR_WORKLOADS);
	assert_int_equal(trace.samples[2 * NR_WORKLOADS - 1].line, 2 * NR_WORKLOADS + 1);
}

static void three_columns_and_half_a_row_are_continued_too(AT_UNUSED void **state)
{
	scratch_write("/host[1].csv", "time,workload,cpus\n1699999999.000,/old,1.00000\n16999");
	scene->workloads[0].threads = 2;
	start(0);
	assert_int_equal(tick(1), 0);
	assert_int_equal(read_back(), 1 + NR_WORKLOADS);
}

static void other_files_are_not_recorded_into(AT_UNUSED void **state)
{
	scratch_write("/host[1].csv", "precious\nand cut sh");
	assert_int_equal(at_recorder_open(&recorder, path, &err), -EEXIST);
	assert_true(at_file_is("precious\nand cut sh", "%s", path));
}

static void a_full_disk_loses_only_its_own_ticks(AT_UNUSED void **state)
{
	start(0);
	assert_int_equal(tick_with_room_for(10), -EFBIG);
	assert_int_equal(tick(1), 0);
	assert_int_equal(tick_with_room_for(size_of(path) + 100), -EFBIG);
	assert_contains(err.message, "cannot write to");
	assert_int_equal(tick(1), 0);
	assert_int_equal(read_back(), 2 * NR_WORKLOADS);
}

static void a_week_is_kept_in_compressed_parts(AT_UNUSED void **state)
{
	const size_t part_size = 10000;
	const struct at_parts *parts = &trace.source.parts;
	size_t nr_ticks;

	scratch_write("/host[1].csv.notes", "not a part\n");
	start(part_size);
	for (int hour = 0; hour < 10 * 24; hour++)
		assert_int_equal(tick(HOUR), 0);
	nr_ticks = read_back() / NR_WORKLOADS;
	assert_in_range(nr_ticks, 7 * 24, 8 * 24);
	assert_true(trace.first.time == now - (double)(nr_ticks - 1) * HOUR);
	assert_true(size_of(path) < part_size && parts->count > 7);
	for (size_t i = 0; i < parts->count; i++)
		assert_true(parts->items[i].compressed &&
			    size_of(parts->items[i].path) < part_size / 4);
	assert_true(size_of(scratch_path("/host[1].csv.notes")) > 0);
}

static void no_part_replaces_another(AT_UNUSED void **state)
{
	start(1);
	for (int i = 0; i < 5; i++)
		assert_int_equal(tick(i < 3 ? 0.25 : -100), 0);
	assert_int_equal(read_back(), 5 * NR_WORKLOADS);
}

static void a_crash_while_compressing_loses_nothing(AT_UNUSED void **state)
{
	scratch_write("/host[1].csv.20231114T000000Z", "time,workload,cpus\n1699900000,/old,1\n");
	scratch_write("/host[1].csv.20231114T000000Z.zst", "\x28\xb5\x2f\xfd");
	start(1);
	assert_int_equal(read_back(), 1);
	assert_int_equal(tick(1), 0);
	assert_int_equal(read_back(), 1 + NR_WORKLOADS);
	assert_true(trace.source.parts.items[0].compressed);
}

static void a_file_that_is_moved_or_emptied_is_begun_anew(AT_UNUSED void **state)
{
	start(0);
	for (int moved = 0; moved < 2; moved++) {
		assert_int_equal(tick(1), 0);
		assert_int_equal(
			moved ? rename(path, scratch_path("/elsewhere")) : truncate(path, 0), 0);
		assert_int_equal(tick(1), 0);
		assert_int_equal(read_back(), NR_WORKLOADS);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		recorder_test(every_fact_comes_back),
		recorder_test(a_restart_continues_the_file_under_one_header),
		recorder_test(three_columns_and_half_a_row_are_continued_too),
		recorder_test(other_files_are_not_recorded_into),
		recorder_test(a_full_disk_loses_only_its_own_ticks),
		recorder_test(a_week_is_kept_in_compressed_parts),
		recorder_test(no_part_replaces_another),
		recorder_test(a_crash_while_compressing_loses_nothing),
		recorder_test(a_file_that_is_moved_or_emptied_is_begun_anew),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
