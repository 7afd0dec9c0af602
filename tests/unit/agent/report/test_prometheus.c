// SPDX-License-Identifier: GPL-2.0
#include <errno.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

#include "agent/report/prometheus.h"
#include "lib/base/file.h"
#include "lib/kernel/alias.h"
#include "lib/kernel/metrics.h"
#include "support/fake_status.h"
#include "support/scratch.h"

#define PROMTOOL "tests/unit/support/promtool.sh"
#define FILE_NAME "/at.prom"

static struct at_error err;
static char text[16384];

static int save(void)
{
	struct at_status status = fake_status();
	struct at_entry *web = fake_entry(&status, "/web", "0-3,8");
	struct at_report agent = { .last_good_tick = 1800000000.5, .errors = 3 };
	int ret;

	web->owner = AT_OWNER_AGENT;
	web->stats[AT_STAT_INSIDE_NS] = 12000000345;
	web->stats[AT_STAT_SPILLS] = UINT64_MAX;
	fake_entry(&status, HOSTILE_NAME, "1");
	fake_entry(&status, "/\xff", "2");
	fake_entry(&status, "/\\xff", "2");
	fake_talker(&agent, "/web", HOSTILE_NAME)->demand = 2.5;
	fake_reported(&agent, HOSTILE_NAME, "it did not hold")->withdrawn = strdup("pressure");
	ret = at_prometheus_save(scratch_path(FILE_NAME), &status, &agent, &err);
	at_report_free(&agent);
	at_status_free(&status);
	at_file_read(text, sizeof(text), "%s", scratch_path(FILE_NAME));
	return ret;
}

static int check_format(void)
{
	char *command = at_format(PROMTOOL " check metrics <%s", scratch_path(FILE_NAME));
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

static void the_agent_reports_on_itself(void **state AT_UNUSED)
{
	assert_int_equal(save(), 0);
	assert_contains(text, "\naffinity_tailor_agent_up 1\n");
	assert_contains(text, "_agent_last_good_tick_timestamp_seconds 1800000000.5\n");
	assert_contains(text, "_agent_workloads 2\n");
	assert_contains(text, "_agent_errors_total 3\n");
	assert_contains(text, "_demand_cpus{cgroup=\"/web\"} 2.500\n");
	assert_contains(text, "_group_info{cgroup=\"/web\",group=\"shop\",cause=\"wakeups\"} 1\n");
	assert_contains(text, "%s\"} 1200\n");
	assert_contains(text, "%s\",reason=\"pressure\"} 1");
}

static void pods_have_their_names(void **state AT_UNUSED)
{
	char *labels;

	scratch_mkdir("/var/log/pods/shop_web-0_12-ab");
	setenv(AT_HOST_ROOT_ENV, scratch_root(), 1);
	labels = at_metrics_labels("/kubepods/pod12-ab");
	assert_string_equal(labels,
			    "cgroup=\"/kubepods/pod12-ab\",kind=\"pod\",name=\"shop/web-0\"");
	free(labels);
}

static void each_alert_fires_for_its_fault_alone(void **state AT_UNUSED)
{
	assert_int_equal(system(PROMTOOL " check rules packaging/prometheus/alerts.yml"), 0);
	assert_int_equal(system(PROMTOOL " test rules tests/fleet/alerts.yml"), 0);
}

static void promtool_accepts_them(void **state AT_UNUSED)
{
	struct at_status status = { .loaded = false };

	assert_int_equal(save(), 0);
	assert_int_equal(check_format(), 0);
	assert_int_equal(
		at_prometheus_save(scratch_path(FILE_NAME), &status, &(struct at_report){}, &err),
		0);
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
	reader = at_must(fopen(scratch_path(FILE_NAME), "r"));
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
		scratch_test(the_agent_reports_on_itself),
		scratch_test(pods_have_their_names),
		cmocka_unit_test(each_alert_fires_for_its_fault_alone),
		scratch_test(promtool_accepts_them),
		scratch_test(the_file_is_replaced_whole),
		scratch_test(a_full_disk_keeps_the_old_file),
		scratch_test(only_plain_files_are_replaced),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
