// SPDX-License-Identifier: GPL-2.0
#include <errno.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

#include "lib/base/file.h"
#include "lib/kernel/metrics.h"
#include "support/fake_status.h"
#include "support/scratch.h"

#define FILE_NAME "/at.prom"

static struct at_error err;
static char text[8192];

static int save(void)
{
	struct at_status status = fake_status();
	struct at_entry *web = fake_entry(&status, "/web", "0-3,8");
	int ret;

	web->owner = AT_OWNER_AGENT;
	web->stats[AT_STAT_INSIDE_NS] = 12000000345;
	web->stats[AT_STAT_SPILLS] = UINT64_MAX;
	fake_entry(&status, HOSTILE_NAME, "1");
	fake_entry(&status, "/\xff", "2");
	fake_entry(&status, "/\\xff", "2");
	ret = at_metrics_save(scratch_path(FILE_NAME), &status, &err);
	at_status_free(&status);
	at_file_read(text, sizeof(text), "%s", scratch_path(FILE_NAME));
	return ret;
}

static int check_format(void)
{
	char *command = at_format("tests/unit/support/promtool.sh check metrics <%s",
				  scratch_path(FILE_NAME));
	const int status = system(command);

	free(command);
	return status;
}

static size_t count_files(void)
{
	glob_t files = at_file_glob("%s/*", scratch_root());
	const size_t count = files.gl_pathc;

	globfree(&files);
	return count;
}

static void figures_are_exact(void **state AT_UNUSED)
{
	assert_int_equal(save(), 0);
	assert_contains(text, "\naffinity_tailor_state{state=\"steering\"} 1\n");
	assert_contains(text, "\naffinity_tailor_state{state=\"paused\"} 0\n");
	assert_contains(text, "_masks{owner=\"operator\"} 3\n");
	assert_contains(text, "_mask_info{cgroup=\"/web\",cpus=\"0-3,8\",owner=\"agent\"} 1\n");
	assert_contains(text, "_mask_cpus{cgroup=\"/web\"} 5\n");
	assert_contains(text, "_inside_seconds_total{cgroup=\"/web\"} 12.000000345\n");
	assert_contains(text, "_spills_total{cgroup=\"/web\"} 18446744073709551615\n");
	assert_contains(text, "_mask_cpus{cgroup=\"/\\\\xff\"} 1\n");
	assert_contains(text, "_mask_cpus{cgroup=\"/\\\\x5cxff\"} 1\n");
	assert_null(strpbrk(text, "\x1b\x9b\xff"));
}

static void promtool_accepts_them(void **state AT_UNUSED)
{
	struct at_status status = { .loaded = false };

	assert_int_equal(save(), 0);
	assert_int_equal(check_format(), 0);
	assert_int_equal(at_metrics_save(scratch_path(FILE_NAME), &status, &err), 0);
	assert_int_equal(check_format(), 0);
	scratch_write(FILE_NAME, "# HELP a A.\n# TYPE a gauge\na{cgroup=\"\"\"} 1\n");
	assert_int_not_equal(check_format(), 0);
}

static void the_file_is_replaced_whole(void **state AT_UNUSED)
{
	const mode_t old_umask = umask(077);
	char seen[16] = "";
	struct stat st;
	FILE *reader;

	scratch_write(FILE_NAME, "old");
	reader = fopen(scratch_path(FILE_NAME), "r");
	assert_int_equal(save(), 0);
	umask(old_umask);
	assert_non_null(fgets(seen, sizeof(seen), reader));
	fclose(reader);
	assert_string_equal(seen, "old");
	assert_int_equal(stat(scratch_path(FILE_NAME), &st), 0);
	assert_int_equal(st.st_mode & 0777, 0644);
	assert_int_equal(count_files(), 1);
}

static void a_full_disk_keeps_the_old_file(void **state AT_UNUSED)
{
	struct rlimit usual;
	int ret;

	scratch_write(FILE_NAME, "old");
	getrlimit(RLIMIT_FSIZE, &usual);
	signal(SIGXFSZ, SIG_IGN);
	setrlimit(RLIMIT_FSIZE, &(struct rlimit){ 100, usual.rlim_max });
	ret = save();
	setrlimit(RLIMIT_FSIZE, &usual);
	assert_int_equal(ret, -EFBIG);
	assert_string_equal(text, "old");
	assert_int_equal(count_files(), 1);
}

static void only_plain_files_are_replaced(void **state AT_UNUSED)
{
	assert_int_equal(symlink("elsewhere", scratch_path(FILE_NAME)), 0);
	assert_int_equal(save(), -EINVAL);
	assert_contains(err.message, "not a plain file");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		scratch_test(figures_are_exact),
		scratch_test(promtool_accepts_them),
		scratch_test(the_file_is_replaced_whole),
		scratch_test(a_full_disk_keeps_the_old_file),
		scratch_test(only_plain_files_are_replaced),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
