// SPDX-License-Identifier: GPL-2.0
#include <stdlib.h>

#include "agent/report/publish.h"
#include "lib/kernel/sysfs.h"
#include "support/fake_status.h"
#include "support/scratch.h"

static struct at_publication publication;
static struct at_report sent, got;

static int teardown(void **state)
{
	at_publication_close(&publication);
	at_report_free(&sent);
	at_report_free(&got);
	return scratch_teardown(state);
}

static void publish(void)
{
	struct at_error err;

	assert_int_equal(at_publish(&publication, scratch_root(), &sent, &err), 0);
}

static enum at_agent_state fetch(int64_t lease_ms)
{
	struct at_entry entry = { .lease_ms = lease_ms };

	scratch_write(AT_SYSFS_DIR "/lease_seconds", "30\n");
	at_report_free(&got);
	at_report_fetch(&got, scratch_root(), &(struct at_entries){ &entry, 1 });
	return got.state;
}

static void a_report_arrives_as_it_was_sent(void **state AT_UNUSED)
{
	fake_talker(&sent, HOSTILE_NAME "\twhy=x\\x09", "/b")->demand = 1.25;
	fake_reported(&sent, "/b", "a=b")->id = UINT64_MAX;
	publish();
	publish();
	assert_int_equal(fetch(AT_NO_LEASE), AT_AGENT_RUNNING);
	assert_int_equal(got.count, 2);
	assert_string_equal(got.workloads[0].path, sent.workloads[0].path);
	assert_true(got.workloads[0].demand == 1.25 && got.workloads[0].wakeups == 1200);
	assert_string_equal(at_report_find(&got, UINT64_MAX)->why, "a=b");
	assert_null(got.workloads[1].group);
}

static void stalled_dead_and_stopped_are_told_apart(void **state AT_UNUSED)
{
	fake_reported(&sent, "/a", "first mask");
	publish();
	at_replacement_close(&publication.current);
	assert_int_equal(fetch(29000), AT_AGENT_DEAD);
	assert_int_equal(got.count, 0);

	sent.written_at -= 60;
	publish();
	assert_int_equal(fetch(AT_NO_LEASE), AT_AGENT_STALLED);
	at_publication_close(&publication);
	assert_int_equal(fetch(AT_NO_LEASE), AT_AGENT_ABSENT);
}

static void an_agent_without_a_report_is_known_by_its_leases(void **state AT_UNUSED)
{
	assert_int_equal(fetch(25000), AT_AGENT_RUNNING);
	assert_int_equal(fetch(10000), AT_AGENT_ABSENT);
	scratch_write(AT_REPORT_PATH, "agent\tversion=9\twritten_at=-100\n");
	assert_int_equal(fetch(10000), AT_AGENT_DEAD);
	assert_int_equal(fetch(25000), AT_AGENT_RUNNING);
	assert_null(got.version);
}

static void what_another_version_wrote_is_passed_over(void **state AT_UNUSED)
{
	static const char text[] =
		"agent\tnew=1\terrors=2\tversion\nnew\ta=b\n\nworkload\n"
		"workload\tpath=/a\twhy=x\tgroup=g\nworkload\tpath=/b\tnew=\twhy=y";
	FILE *in = fmemopen((char *)text, strlen(text), "r");

	at_report_parse(in, &got);
	fclose(in);
	assert_int_equal(got.errors, 2);
	assert_int_equal(got.count, 1);
	assert_string_equal(got.workloads[0].why, "y");
}

#define publish_test(test) cmocka_unit_test_setup_teardown(test, scratch_setup, teardown)

int main(void)
{
	const struct CMUnitTest tests[] = {
		publish_test(a_report_arrives_as_it_was_sent),
		publish_test(stalled_dead_and_stopped_are_told_apart),
		publish_test(an_agent_without_a_report_is_known_by_its_leases),
		publish_test(what_another_version_wrote_is_passed_over),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
