// SPDX-License-Identifier: GPL-2.0
/* Each test breaks a healthy machine, made of files, in one way after another. */
#include <stdio.h>
#include <stdlib.h>

#include "atctl/doctor/check.h"
#include "lib/kernel/cgroup.h"
#include "lib/kernel/livepatch.h"
#include "lib/kernel/sysfs.h"
#include "support/fake_status.h"
#include "support/scratch.h"

#define EFIVARS "/sys/firmware/efi/efivars/"
#define SECURE_BOOT EFIVARS "SecureBoot-8be4df61-93ca-11d2-aa0d-00e098032b8c"
#define MOK_NEW EFIVARS "MokNew-605dab50-e046-4300-abb6-3dd810dd8b23"
#define MOK_LIST "/sys/firmware/efi/mok-variables/MokListRT"
#define OTHER_PATCH AT_LIVEPATCH_DIR "/vendor_fix"
#define CERTIFICATE "\x30\x82\0ours"

#define write_literal(path, bytes) scratch_write_bytes(path, bytes, sizeof(bytes) - 1)

static struct at_entry lease;
static struct at_report agent;

static int setup(void **state)
{
	scratch_setup(state);
	at_report_free(&agent);
	scratch_write("/proc/sys/kernel/osrelease", "6.1.0-9\n");
	scratch_write("/proc/sys/kernel/ftrace_enabled", "1\n");
	scratch_write("/proc/self/mounts", "cgroup2 /sys/fs/cgroup cgroup2 rw 0 0\n");
	scratch_write("/proc/77/stat", "77 (affinity-tailor) S 1 77\n");
	scratch_write(
		"/boot/config-6.1.0-9",
		"#\nCONFIG_X86_64=y\nCONFIG_SMP=y\nCONFIG_CGROUPS=y\nCONFIG_FAIR_GROUP_SCHED=y\n"
		"CONFIG_DYNAMIC_FTRACE_WITH_DIRECT_CALLS=y\nCONFIG_KPROBES=y\nCONFIG_KALLSYMS_ALL=y\n"
		"CONFIG_DEBUG_INFO_BTF=y\nCONFIG_BPF_SYSCALL=y\n");
	scratch_write("/lib/modules/6.1.0-9/build/Makefile", "");
	scratch_write("/lib/modules/6.1.0-9/modules.dep", "updates/dkms/affinity_tailor.ko.xz:\n");
	scratch_write("/sys/kernel/security/lockdown", "[none] integrity confidentiality\n");
	scratch_write(AT_SYSFS_MODULE_DIR "/version", AT_VERSION "\n");
	scratch_write(AT_SYSFS_DIR "/enabled", "1\n");
	scratch_write(AT_SYSFS_DIR "/state", "steering\n");
	scratch_write(AT_SYSFS_DIR "/lease_seconds", "30\n");
	scratch_write(AT_SYSFS_DIR "/hooks", "select_task_rq_fair seen\ncan_migrate_task seen\n"
					     "task_tick_fair seen\nmigrate_swap unseen\n");
	scratch_mkdir(AT_SYSFS_PATCH_DIR "/vmlinux/can_migrate_task,1");
	lease = (struct at_entry){ .owner = AT_OWNER_AGENT, .lease_ms = 26000 };
	return 0;
}

static void unload(void)
{
	scratch_remove(AT_SYSFS_MODULE_DIR);
	scratch_remove(AT_SYSFS_DIR);
	scratch_remove(AT_SYSFS_PATCH_DIR);
}

/* @remedy is NULL where there must be none. */
static void expect(check_fn *check, enum verdict verdict, const char *detail, const char *remedy)
{
	struct finding finding = { 0 };
	struct host host;
	enum verdict got;

	host_init(&host, scratch_root());
	host.entries = (struct at_entries){ &lease, host.loaded ? 1 : 0 };
	host.agent = agent;
	got = check(&host, &finding);
	assert_contains(finding.detail, detail);
	assert_int_equal(got, verdict);
	assert_int_equal(remedy != NULL, verdict >= VERDICT_WARN);
	if (remedy)
		assert_contains(finding.remedy, remedy);
	else
		assert_string_equal(finding.remedy, "");
}

/* @expected is looked for in lines of the form "warn: DETAIL -> REMEDY". */
static void expect_list(list_fn *list, size_t count, const char *expected)
{
	struct findings findings = {};
	struct host host;
	char text[2048] = "";

	host_init(&host, scratch_root());
	host.agent = agent;
	list(&host, &findings);
	for (size_t i = 0; i < findings.count; i++)
		snprintf(strchr(text, '\0'), sizeof(text) - strlen(text), "%s: %.400s -> %.200s\n",
			 findings.items[i].verdict == VERDICT_WARN ? "warn" : "other",
			 findings.items[i].detail, findings.items[i].remedy);
	free(findings.items);
	assert_contains(text, expected);
	assert_int_equal(findings.count, count);
}

static void kernel_options(void **state AT_UNUSED)
{
	expect(check_options, VERDICT_OK, "6.1.0-9 has every option", NULL);
	unload();
	scratch_write(
		"/boot/config-6.1.0-9",
		"#\nCONFIG_ARM64=y\nCONFIG_SMP=y\nCONFIG_CGROUPS=y\nCONFIG_FAIR_GROUP_SCHED=y\n"
		"# CONFIG_DYNAMIC_FTRACE_WITH_DIRECT_CALLS is not set\nCONFIG_KPROBES=y\n");
	expect(check_options, VERDICT_FAIL,
	       "lacks CONFIG_DYNAMIC_FTRACE_WITH_DIRECT_CALLS, CONFIG_KALLSYMS_ALL", "boot");
	scratch_write("/boot/config-6.1.0-9", "#\nCONFIG_RISCV=y\nCONFIG_CFI=y\n");
	expect(check_options, VERDICT_FAIL, "lacks CONFIG_X86_64 or CONFIG_ARM64, ", "boot");
	scratch_write("/boot/config-6.1.0-9", "#\nCONFIG_ARM64=y\nCONFIG_CFI=y\n");
	expect(check_options, VERDICT_FAIL, "has CONFIG_CFI, which", "boot");
	scratch_write("/boot/config-6.1.0-9", "#\nCONFIG_PREEMPT_RT=y\n");
	expect(check_options, VERDICT_FAIL, "has CONFIG_PREEMPT_RT", "boot");
	scratch_remove("/boot");
	scratch_write("/lib/modules/6.1.0-9/config", "#\nCONFIG_PREEMPT_RT=y\n");
	expect(check_options, VERDICT_FAIL, "has CONFIG_PREEMPT_RT", "boot");
	scratch_remove("/lib/modules/6.1.0-9/config");
	expect(check_options, VERDICT_FAIL, "lacks CONFIG_DEBUG_INFO_BTF", "boot");
	scratch_write("/sys/kernel/btf/vmlinux", "");
	expect(check_options, VERDICT_SKIP, "no /boot/config-6.1.0-9", NULL);
}

static void headers_and_module(void **state AT_UNUSED)
{
	expect(check_headers, VERDICT_OK, "/lib/modules/6.1.0-9/build", NULL);
	expect(check_module, VERDICT_OK, AT_VERSION, NULL);
	scratch_write(AT_SYSFS_MODULE_DIR "/parameters/hooking", "ftrace\n");
	expect(check_module, VERDICT_OK, "is loaded, and hooks by ftrace", NULL);
	scratch_write(AT_SYSFS_MODULE_DIR "/version", "0.0.1\n");
	expect(check_module, VERDICT_WARN, "version 0.0.1 is loaded", "atctl unload");
	unload();
	scratch_remove("/lib/modules/6.1.0-9/build");
	expect(check_module, VERDICT_WARN, "installed, but not loaded", "modprobe");
	expect(check_headers, VERDICT_WARN, "no headers", "linux-headers-6.1.0-9");
	scratch_remove("/lib/modules");
	expect(check_module, VERDICT_WARN, "not installed for 6.1.0-9", "dkms");
	expect(check_headers, VERDICT_FAIL, "no headers", "linux-headers-6.1.0-9");
}

static void cgroup_version(void **state AT_UNUSED)
{
	expect(check_cgroup, VERDICT_OK, "v2 at /sys/fs/cgroup", NULL);
	scratch_write("/proc/self/mounts",
		      "a /cg/cpu cgroup rw 0 0\nb /cg/unified cgroup2 rw 0 0\n");
	expect(check_cgroup, VERDICT_OK, "v2 at /cg/unified (hybrid", NULL);
	scratch_write("/proc/self/mounts", "a /cg/cpu cgroup rw 0 0\n");
	expect(check_cgroup, VERDICT_FAIL, "only cgroup v1", "unified_cgroup_hierarchy=1");
	scratch_write("/proc/self/mounts", "");
	expect(check_cgroup, VERDICT_FAIL, "not mounted", "mount -t cgroup2");
}

static void secure_boot(void **state AT_UNUSED)
{
	expect(check_secure_boot, VERDICT_OK, "off", NULL);
	write_literal(SECURE_BOOT, "\6\0\0\0\0");
	expect(check_secure_boot, VERDICT_OK, "off", NULL);
	write_literal(SECURE_BOOT, "\6\0\0\0\1");
	expect(check_secure_boot, VERDICT_OK, "accepted the module", NULL);
	unload();
	expect(check_secure_boot, VERDICT_FAIL, "no signing key", "mokutil --import");
	write_literal("/var/lib/dkms/mok.pub", CERTIFICATE);
	write_literal(MOK_LIST, "\0\0\x30\x82\0theirs");
	expect(check_secure_boot, VERDICT_FAIL, "not enrolled", "--import /var/lib/dkms/mok.pub");
	write_literal(MOK_NEW, "\0\0" CERTIFICATE);
	expect(check_secure_boot, VERDICT_FAIL, "not enrolled", "it is waiting: reboot");
	write_literal(MOK_LIST, "\0\0\x30\x82\0theirs" CERTIFICATE);
	scratch_write("/sys/kernel/security/lockdown", "none [integrity] confidentiality\n");
	expect(check_secure_boot, VERDICT_OK, "mok.pub is enrolled", NULL);
	expect(check_lockdown, VERDICT_OK, "integrity", NULL);
}

static void signatures_required(void **state AT_UNUSED)
{
	unload();
	expect(check_lockdown, VERDICT_OK, "no signature", NULL);
	scratch_write("/sys/kernel/security/lockdown", "none integrity [confidentiality]\n");
	expect(check_lockdown, VERDICT_FAIL, "confidentiality", "boot without lockdown=");
	scratch_remove("/sys/kernel/security");
	scratch_write("/sys/module/module/parameters/sig_enforce", "Y\n");
	expect(check_lockdown, VERDICT_FAIL, "must be signed", "sig_enforce");
	scratch_write("/proc/sys/kernel/modules_disabled", "1\n");
	expect(check_lockdown, VERDICT_FAIL, "modules_disabled=1", "reboot");
}

static void ftrace_and_sched_ext(void **state AT_UNUSED)
{
	expect(check_ftrace, VERDICT_OK, "enabled", NULL);
	scratch_write("/proc/sys/kernel/ftrace_enabled", "0\n");
	expect(check_ftrace, VERDICT_FAIL, "switched off", "kernel.ftrace_enabled=1");
	expect(check_sched_ext, VERDICT_OK, "not in this kernel", NULL);
	scratch_write("/sys/kernel/sched_ext/state", "disabled\n");
	expect(check_sched_ext, VERDICT_OK, "no scheduler", NULL);
	scratch_write("/sys/kernel/sched_ext/state", "enabled\n");
	scratch_write("/sys/kernel/sched_ext/root/ops", "rusty\n");
	expect(check_sched_ext, VERDICT_FAIL, "'rusty'", "stop");
}

static void other_livepatches(void **state AT_UNUSED)
{
	expect(check_livepatches, VERDICT_OK, "no others", NULL);
	scratch_mkdir(OTHER_PATCH "/vmlinux/migrate_swap_stop,1");
	expect(check_livepatches, VERDICT_OK, "no conflict with vendor_fix", NULL);
	scratch_mkdir(OTHER_PATCH "/vmlinux/task_tick_fair,0");
	expect(check_livepatches, VERDICT_FAIL, "vendor_fix also patches task_tick_fair", "unload");
}

static void add_task(int tid, const char *patch_state)
{
	char path[64];

	snprintf(path, sizeof(path), "/proc/100/task/%d/comm", tid);
	scratch_write(path, "worker\n");
	snprintf(path, sizeof(path), "/proc/100/task/%d/patch_state", tid);
	scratch_write(path, patch_state);
}

static void stalled_transitions(void **state AT_UNUSED)
{
	scratch_write(AT_SYSFS_PATCH_DIR "/transition", "1\n");
	scratch_write(AT_SYSFS_PATCH_DIR "/enabled", "1\n");
	for (int tid = 101; tid <= 110; tid++)
		add_task(tid, "1\n");
	expect(check_livepatches, VERDICT_WARN, "being enabled, and waits for an idle CPU", "wait");
	add_task(100, "0\n");
	expect(check_livepatches, VERDICT_WARN, "waits for 1 task: 100 (worker)", "wait");
	scratch_write(AT_SYSFS_PATCH_DIR "/enabled", "0\n");
	expect(check_livepatches, VERDICT_WARN, "disabled, and waits for 10 tasks: 101 (", "wait");
	expect(check_livepatches, VERDICT_WARN, "108 (worker) and 2 more", "wait");
}

static void state_and_hooks(void **state AT_UNUSED)
{
	expect(check_state, VERDICT_OK, "steering", NULL);
	scratch_write(AT_SYSFS_DIR "/state", "disabled\n");
	expect(check_state, VERDICT_WARN, "disabled", "atctl enable");
	scratch_write(AT_SYSFS_DIR "/state", "paused: why: because\n");
	expect(check_state, VERDICT_FAIL, "paused: why: because", "resumes");
	scratch_write(AT_SYSFS_DIR "/state", "stopped: a mismatch\n");
	expect(check_state, VERDICT_FAIL, "stopped: a mismatch", "atctl unload");
	expect(check_hooks, VERDICT_OK, "task_tick_fair fired", NULL);
	scratch_write(AT_SYSFS_DIR "/hooks",
		      "select_task_rq_fair seen\ncan_migrate_task unseen\ntask_tick_fair seen\n");
	expect(check_hooks, VERDICT_WARN, "never fired: can_migrate_task", "under load");
	unload();
	expect(check_state, VERDICT_SKIP, "needs the module", NULL);
	expect(check_hooks, VERDICT_SKIP, "needs the module", NULL);
}

static void agents_health(void **state AT_UNUSED)
{
	expect(check_agent, VERDICT_OK, "process 77 renewed its masks (1) 4 s ago", NULL);
	lease.lease_ms = 10000;
	expect(check_agent, VERDICT_FAIL, "running, but has not renewed its masks for 20 s",
	       "restart");
	scratch_write("/proc/77/stat", "77 (affinity-tailor) T 1 77\n");
	expect(check_agent, VERDICT_FAIL, "process 77 is stopped", "kill -CONT 77");
	scratch_write("/proc/77/stat", "77 (affinity-tailor) Z 1 77\n");
	expect(check_agent, VERDICT_FAIL, "has gone", "journalctl");
	lease.lease_ms = 29000;
	expect(check_agent, VERDICT_WARN, "no process in sight", "systemctl");
	unload();
	expect(check_agent, VERDICT_WARN, "not running", "systemctl");
}

static void each_missing_hook_is_a_warning_with_its_cost(void **state AT_UNUSED)
{
	expect_list(list_missing_hooks, 0, "");
	scratch_write(
		AT_SYSFS_DIR "/hooks",
		"select_task_rq_fair seen\ncan_migrate_task missing: inlined; no vetoes\n"
		"task_tick_fair seen\nmigrate_swap missing: split; task_tick_fair pulls back\n");
	expect(check_hooks, VERDICT_OK, "select_task_rq_fair, task_tick_fair fired", NULL);
	expect_list(list_missing_hooks, 2,
		    "warn: can_migrate_task is missing: inlined; no vetoes ->");
	expect_list(list_missing_hooks, 2,
		    "warn: migrate_swap is missing: split; task_tick_fair pulls");
	scratch_write(AT_SYSFS_DIR "/hooks", "a missing: inlined; b stands in, at no cost\n");
	expect_list(list_missing_hooks, 1,
		    "other: a is missing: inlined; b stands in, at no cost ->");
}

static void the_key_is_the_one_that_dkms_signs_with(void **state AT_UNUSED)
{
	unload();
	write_literal(SECURE_BOOT, "\6\0\0\0\1");
	write_literal("/var/lib/shim-signed/mok/MOK.der", CERTIFICATE);
	expect(check_secure_boot, VERDICT_FAIL, "MOK.der is not enrolled", "install mokutil, run");
	write_literal("/var/lib/dkms/mok.pub", CERTIFICATE);
	scratch_write("/etc/dkms/framework.conf", "# mok_certificate=/no\n");
	expect(check_secure_boot, VERDICT_FAIL, "mok.pub is not enrolled", "mokutil");
	write_literal("/root/site.der", CERTIFICATE);
	scratch_write("/etc/dkms/framework.conf.d/site.conf",
		      "mok_certificate=\"/root/site.der\"\n");
	expect(check_secure_boot, VERDICT_FAIL, "not enrolled", "--import /root/site.der'");
}

static void the_agents_report_is_heeded(void **state AT_UNUSED)
{
	fake_reported(&agent, "/a", "first mask");
	fake_reported(&agent, "/b", "residency 0.2")->withdrawn = strdup("residency");
	expect_list(list_withdrawn_masks, 1,
		    "warn: /b has no mask: residency 0.2 -> the agent tries");
	scratch_remove("/proc/77");
	expect(check_agent, VERDICT_OK, "running out of sight", NULL);
	agent.state = AT_AGENT_STALLED;
	expect(check_agent, VERDICT_FAIL, "is stalled", "restart");
	agent.state = AT_AGENT_DEAD;
	expect(check_agent, VERDICT_FAIL, "are lapsing", "restart");
	unload();
	expect(check_agent, VERDICT_FAIL, "have lapsed", "restart");
}

static void faults_of_the_configuration(void **state AT_UNUSED)
{
	scratch_mkdir("/cg/web.service");
	setenv(AT_CGROUP_ROOT_ENV, scratch_path("/cg"), 1);
	expect_list(list_config_faults, 0, "");
	scratch_write("/etc/affinity-tailor.conf", "[workload]\nmatch = web, nope1, nope2\n");
	expect_list(list_config_faults, 2, "affinity-tailor.conf:1: 'nope2' matches no cgroup");
	scratch_write("/etc/affinity-tailor.conf.d/a.conf", "percentile = 0\n");
	expect_list(list_config_faults, 1, "a.conf:1: percentile cannot be");
}

#define doctor_test(test) cmocka_unit_test_setup_teardown(test, setup, scratch_teardown)

int main(void)
{
	const struct CMUnitTest tests[] = {
		doctor_test(kernel_options),
		doctor_test(headers_and_module),
		doctor_test(cgroup_version),
		doctor_test(secure_boot),
		doctor_test(signatures_required),
		doctor_test(ftrace_and_sched_ext),
		doctor_test(other_livepatches),
		doctor_test(stalled_transitions),
		doctor_test(state_and_hooks),
		doctor_test(agents_health),
		doctor_test(each_missing_hook_is_a_warning_with_its_cost),
		doctor_test(the_key_is_the_one_that_dkms_signs_with),
		doctor_test(the_agents_report_is_heeded),
		doctor_test(faults_of_the_configuration),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
