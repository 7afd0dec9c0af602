// SPDX-License-Identifier: GPL-2.0
#include <stdlib.h>

#include "agent/config/file.h"
#include "atctl/explain/explanation.h"
#include "support/fake_status.h"
#include "support/scratch.h"

#define RULES                                                                           \
	"[workload]\nmatch = web\nmin-cpus = 4\n[workload]\nmatch = /off\nsteer = no\n" \
	"[workload]\nmatch = fixed\ncpus = 0\n"

static struct at_config config;
static struct at_report agent;
static struct at_status status;
static struct explanation explanation;

static int setup(void **state AT_UNUSED)
{
	struct at_error err;

	status = fake_status();
	explanation = (struct explanation){
		.populated = true, .module = status.module, .agent = &agent, .rules = &config.rules
	};
	fake_talker(&agent, "/s/web.service", "/s/db")->demand = 1.5;
	fake_talker(&agent, "/s/db", "/s/web.service")->quota = 2;
	at_config_init(&config);
	return at_config_parse(&config, "f", RULES, NULL, &err);
}

static int teardown(void **state AT_UNUSED)
{
	at_config_free(&config);
	at_report_free(&agent);
	at_status_free(&status);
	return 0;
}

static void in_force(const char *holder, const char *cpus, enum at_owner owner)
{
	fake_entry(&status, holder, cpus)->owner = owner;
	explanation.in_force = status.named[status.entries.count - 1];
}

static void expect(const char *path, const char *part)
{
	size_t size;
	char *text;
	FILE *out = open_memstream(&text, &size);

	explanation.path = path;
	explanation_print(out, &explanation);
	at_json_print_line(out, explanation_json(&explanation));
	fclose(out);
	assert_contains(text, part);
	free(text);
}

static void a_part_of_a_workload_is_explained_by_the_whole(void **state AT_UNUSED)
{
	in_force("/s/web.service", "4-7", AT_OWNER_AGENT);
	expect("/s/web.service/worker", "cgroup: /s/web.service/worker\n"
					"workload: /s/web.service\n"
					"rule: f:1: match = web; min-cpus = 4\n"
					"demand: 1.50 CPUs\n"
					"allowed CPUs: all\n"
					"group: shop\n"
					"  /s/web.service: 1200 wakeups a second with /s/db\n"
					"  /s/db: 1200 wakeups a second with /s/web.service\n"
					"mask: 4-7\n"
					"inherited from: /s/web.service\n"
					"why: joined its group\n");
	expect("/s/db", "quota: 2 CPUs\n");
	expect("/s/db", "\"cause\":\"wakeups\",\"partner\":\"/s/db\",\"wakeups_per_second\":1200");
}

static void every_lack_of_a_mask_has_its_reason(void **state AT_UNUSED)
{
	expect("/off/a", "mask: none\nwhy: f:4 says 'steer = no'\n");
	expect("/s", "holds 2 that");
	expect("/", "holds 2 that");
	expect("/s/db2",
	       "workload: none\nrule: none\nmask: none\nwhy: the agent has yet to find it");
	explanation.populated = false;
	expect("/s/db2", "why: it has no processes");
	agent.state = AT_AGENT_DEAD;
	expect("/s/db2", "why: the agent is dead");
}

static void the_operators_masks_are_traced_to_their_source(void **state AT_UNUSED)
{
	in_force("/fixed", "0", AT_OWNER_AGENT);
	expect("/fixed/a", "why: fixed by f:7\n");
	in_force("/fixed", "0", AT_OWNER_OPERATOR);
	expect("/fixed", "why: set with 'atctl set', and kept by f:7\n");
	in_force("/", "1", AT_OWNER_OPERATOR);
	expect("/s/db", "why: set with 'atctl set', until");
}

#define explain_test(test) cmocka_unit_test_setup_teardown(test, setup, teardown)

int main(void)
{
	const struct CMUnitTest tests[] = {
		explain_test(a_part_of_a_workload_is_explained_by_the_whole),
		explain_test(every_lack_of_a_mask_has_its_reason),
		explain_test(the_operators_masks_are_traced_to_their_source),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
