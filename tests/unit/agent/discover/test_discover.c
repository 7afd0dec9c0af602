// SPDX-License-Identifier: GPL-2.0
/* Which cgroups count as workloads. */
#include <stdlib.h>
#include <string.h>

#include "agent/discover/discover.h"
#include "support/fake_cgroups.h"

/* NOLINTBEGIN(bugprone-suspicious-missing-comma): paths are pasted from these parts */
#define ID "4f1c0e7a9b3d5c2e8f6a1b0c9d7e5f3a2b4c6d8e0f1a3b5c7d9e2f4a6b8c0d1e"
#define UID "0b5e7c1a-93d4-4f26-8a71-c2d3e4f5a6b7"
#define SYSTEMD_UID "0b5e7c1a_93d4_4f26_8a71_c2d3e4f5a6b7"
#define USER "/user.slice/user-1000.slice/user@1000.service"

/* Each path has a process. Its workload is the part before the bar; without a bar it has none. */
static void check(const char *const *cases)
{
	size_t distinct = 0;
	const struct at_workload_state *last = NULL;

	for (size_t i = 0; cases[i]; i++) {
		const int head = strcspn(cases[i], "|");
		char *path =
			at_format("%.*s%s", head, cases[i], cases[i] + head + !!cases[i][head]);

		fake_start(path);
		free(path);
	}
	fake_tick(1);
	for (size_t i = 0; cases[i]; i++) {
		char *path = at_must(strndup(cases[i], strcspn(cases[i], "|")));
		const struct at_workload_state *workload = fake_workload(path);
		const bool wanted = strlen(path) < strlen(cases[i]);

		assert_string_equal(workload ? workload->cgroup.path : "none",
				    wanted ? path : "none");
		distinct += workload && workload != last;
		last = workload;
		free(path);
	}
	assert_int_equal(host.workloads.count, distinct);
}

#define CHECK(...) check((const char *const[]){ __VA_ARGS__, NULL })

static void systemd(AT_UNUSED void **state)
{
	CHECK("/system.slice/nginx.service|", "/system.slice/systemd-udevd.service|/udev",
	      "/system.slice/system-getty.slice/getty@tty1.service|", "/system.slice/run-r1.scope|",
	      "/db.slice/pg.service|/a", "/db.slice/pg.service|/b", "/init.scope",
	      "/dev-hugepages.mount", "/system.slice/ssh.socket",
	      "/user.slice/user-1000.slice/session-3.scope", USER "/init.scope",
	      USER "/app.slice/pipewire.service", "/user.slice/plain");
}

static void docker_and_containerd(AT_UNUSED void **state)
{
	CHECK("/system.slice/docker.service|", "/system.slice/docker-" ID ".scope|/init.scope",
	      "/docker/" ID "|/system.slice/inner.service", "/docker/buildx/builder|",
	      "/default/redis|", "/k8s.io/" ID "|", "/system.slice/nerdctl-" ID ".scope|",
	      "/default/booted|/init.scope", "/default/booted|/system.slice/inner.service",
	      USER "/user.slice/docker-" ID ".scope|");
}

static void podman_and_its_pods(AT_UNUSED void **state)
{
	CHECK("/machine.slice/libpod-" ID ".scope|/container",
	      "/machine.slice/libpod-conmon-" ID ".scope",
	      "/machine.slice/machine-libpod_pod_" ID ".slice|/libpod-a.scope",
	      "/machine.slice/machine-libpod_pod_" ID ".slice|/libpod-b.scope",
	      "/libpod_parent/libpod-" ID "|", "/libpod_parent/" ID "|/libpod-a",
	      "/libpod_parent/conmon", USER "/user.slice/libpod-" ID ".scope|/container",
	      USER "/user.slice/podman-pause-1.scope");
}

static void kubelet_systemd_driver(AT_UNUSED void **state)
{
#define BURSTABLE "/kubepods.slice/kubepods-burstable.slice/kubepods-burstable-pod" SYSTEMD_UID
	CHECK(BURSTABLE ".slice|/cri-containerd-a.scope",
	      BURSTABLE ".slice|/cri-containerd-b.scope",
	      "/kubepods.slice/kubepods-pod" SYSTEMD_UID ".slice|/crio-a.scope",
	      "/kubelet.slice/kubelet-kubepods.slice/kubelet-kubepods-pod1.slice|/a.scope",
	      "/kubelet.slice/kubelet.service|");
}

static void kubelet_cgroupfs_driver(AT_UNUSED void **state)
{
	CHECK("/kubepods/burstable/pod" UID "|/" ID, "/kubepods/burstable/pod" UID "|/sidecar",
	      "/kubepods/besteffort/pod" UID "|/" ID, "/kubepods/pod" UID "|/" ID,
	      "/podruntime/kubelet|", "/podruntime/etcd|");
}

static void libvirt_and_lxc(AT_UNUSED void **state)
{
	CHECK("/machine.slice/machine-qemu\\x2d1\\x2dweb.scope|/libvirt/vcpu0",
	      "/machine.slice/machine-qemu\\x2d1\\x2dweb.scope|/libvirt/emulator",
	      "/machine/qemu-2-db.libvirt-qemu|/vcpu0",
	      "/machine/a.partition/qemu-3-x.libvirt-qemu|/vcpu0", "/lxc.payload.c1|/app",
	      "/lxc.monitor.c1");
}

static void proxmox(AT_UNUSED void **state)
{
	CHECK("/lxc/201|/ns/init.scope", "/lxc/201|/ns/system.slice/a.service", "/lxc.monitor/201",
	      "/lxc.pivot", "/qemu.slice/100.scope|");
}

static void batch_jobs(AT_UNUSED void **state)
{
#define SLURM "/system.slice/slurmstepd.scope"
	CHECK(SLURM "/job_1|/step_0/user/task_0", SLURM "/job_1|/step_0/slurm",
	      SLURM "/job_2|/step_0/user/task_0", SLURM "/system",
	      "/system.slice/node7_slurmstepd.scope/s8FXJCCS3F9Z00|/step_0/user/task_0",
	      "/system.slice/condor.service/htcondor/execute_slot1_1@node7|",
	      "/system.slice/condor.service/htcondor/execute_slot1_2@node7|");
}

static void services_that_hold_others_work(AT_UNUSED void **state)
{
	CHECK("/system.slice/containerd.service/kubepods-pod1.slice:cri-containerd:" ID "|",
	      "/system.slice/k3s.service/kubepods/burstable/pod1|/a",
	      "/system.slice/k3s.service/kubepods/burstable/pod2|/a",
	      "/system.slice/runner.service/supervisor|", "/system.slice/runner.service/job-1|/a",
	      "/system.slice/runner.service/docker/" ID "|",
	      "/system.slice/nspawn.service|/payload/init.scope",
	      "/system.slice/nspawn.service|/payload/system.slice/docker-1.scope");
}

static void quadlets(AT_UNUSED void **state)
{
	CHECK(USER "/app.slice/web.service/libpod-payload-" ID "|",
	      USER "/app.slice/web.service/runtime", "/system.slice/db.service|/libpod-payload-" ID,
	      "/system.slice/db.service|/runtime");
}

static void a_rule_by_name_applies_at_any_place(AT_UNUSED void **state)
{
	fake_configure("[workload]\nmatch = libpod-payload-*\nmatch = render\nsteer = yes\n"
		       "[workload]\nmatch = noisy\nsteer = no\n");
	CHECK(USER "/app.slice/web.service/libpod-payload-" ID "|",
	      "/system.slice/db.service/libpod-payload-" ID "|", "/init.scope/render|",
	      "/user.slice/user-1000.slice/session-1.scope/a/render|",
	      "/user.slice/user-1000.slice/session-1.scope/shell", "/system.slice/a.service/noisy",
	      "/system.slice/a.service/quiet|", "/system.slice/b.service|/part");
}

static void plain_cgroups(AT_UNUSED void **state)
{
	CHECK("/web|", "/batch/a|", "/batch/b|", "/parent|", "/parent|/child", "/openrc.sshd|",
	      "/odd \"name\"\x1b[31m\xff|");
}

static void empty_cgroups_are_not_workloads(AT_UNUSED void **state)
{
	fake_start("/system.slice/done.service");
	fake_stop("/system.slice/done.service");
	fake_start("/spare");
	fake_stop("/spare");
	fake_tick(1);
	assert_int_equal(host.workloads.count, 0);
}

static void the_walk_has_a_depth_limit(AT_UNUSED void **state)
{
	assert_int_equal(AT_DISCOVER_DEPTH, 16);
	CHECK("/1/2/3/4/5/6/7/8/9/a/b/c/d/e/f/g|", "/x/2/3/4/5/6/7/8/9/a/b/c/d/e/f/g/h");
}

static void steer_no_leaves_a_subtree_alone(AT_UNUSED void **state)
{
	fake_configure("[workload]\nmatch = haproxy*\nmatch = /batch\nsteer = no\n");
	CHECK("/system.slice/haproxy.service", "/system.slice/db.service|", "/batch/a",
	      "/other/batch|");
}

static void deeper_and_later_rules_win(AT_UNUSED void **state)
{
	fake_configure("[workload]\nmatch = /only/*\nmatch = db.service\nsteer = yes\n"
		       "[workload]\nmatch = /*\nsteer = no\n"
		       "[workload]\nmatch = /only/not\nsteer = no\n");
	CHECK("/only/a|", "/only/b|/part", "/only/not", "/web", "/system.slice/db.service|",
	      "/system.slice/web.service");
}

static void steer_yes_joins_and_admits(AT_UNUSED void **state)
{
	fake_configure("[workload]\nmatch = app.slice\nmatch = /user.slice/*\nsteer = yes\n");
	CHECK("/app.slice|/a.service", "/app.slice|/b.service",
	      "/user.slice/user-1000.slice|/session-1.scope");
}

static void naming_a_part_splits_only_its_workload(AT_UNUSED void **state)
{
	fake_configure("[workload]\nmatch = /system.slice/*/worker\nsteer = yes\n"
		       "[workload]\nmatch = /user.slice/*/*.scope/job\nsteer = yes\n");
	CHECK("/system.slice/a.service/worker|", "/system.slice/a.service/main|",
	      "/system.slice/b.service|/main", "/user.slice/u.slice/s.scope/job|",
	      "/user.slice/u.slice/s.scope/shell");
}

static void backslashes_match_themselves(AT_UNUSED void **state)
{
	fake_configure("[workload]\nmatch = machine-qemu\\x2d*\\x2dweb.scope\nsteer = no\n");
	CHECK("/machine.slice/machine-qemu\\x2d1\\x2dweb.scope",
	      "/machine.slice/machine-qemu\\x2d2\\x2ddb.scope|");
}

static void hints_are_inherited_key_by_key(AT_UNUSED void **state)
{
	fake_configure("[workload]\nmatch = b.service\nmin-cpus = 0\n"
		       "[workload]\nmatch = /system.slice\nmin-cpus = 4\npercentile = 90\n");
	CHECK("/system.slice/a.service|", "/system.slice/b.service|", "/c|");
	assert_true(fake_workload("/system.slice/a.service")->hints.min_cpus == 4);
	assert_true(fake_workload("/system.slice/b.service")->hints.min_cpus == 0);
	assert_true(fake_workload("/system.slice/b.service")->hints.percentile == 90);
	assert_true(fake_workload("/c")->hints.percentile < 0);
}

/* Whichever way processes move between a parent and its child, only one of them counts. */
static void parent_and_child_never_count_together(AT_UNUSED void **state)
{
	fake_start("/app/worker");
	for (int second = 0; second < 4 * AT_REVIEW_TICKS; second++) {
		if (second == 5)
			fake_start("/app");
		if (second == 5 + AT_REVIEW_TICKS) {
			assert_non_null(fake_workload("/app"));
			fake_write("/app", "cgroup.procs", "");
		}
		fake_burn("/app", 1);
		fake_tick(1);
		assert_int_equal(host.workloads.count, 1);
	}
	assert_non_null(fake_workload("/app/worker"));
}

/* NOLINTEND(bugprone-suspicious-missing-comma) */

int main(void)
{
	const struct CMUnitTest tests[] = {
		fake_host_test(systemd),
		fake_host_test(docker_and_containerd),
		fake_host_test(podman_and_its_pods),
		fake_host_test(kubelet_systemd_driver),
		fake_host_test(kubelet_cgroupfs_driver),
		fake_host_test(libvirt_and_lxc),
		fake_host_test(proxmox),
		fake_host_test(batch_jobs),
		fake_host_test(services_that_hold_others_work),
		fake_host_test(quadlets),
		fake_host_test(a_rule_by_name_applies_at_any_place),
		fake_host_test(plain_cgroups),
		fake_host_test(empty_cgroups_are_not_workloads),
		fake_host_test(the_walk_has_a_depth_limit),
		fake_host_test(steer_no_leaves_a_subtree_alone),
		fake_host_test(deeper_and_later_rules_win),
		fake_host_test(steer_yes_joins_and_admits),
		fake_host_test(naming_a_part_splits_only_its_workload),
		fake_host_test(backslashes_match_themselves),
		fake_host_test(hints_are_inherited_key_by_key),
		fake_host_test(parent_and_child_never_count_together),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
