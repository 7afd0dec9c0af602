# shellcheck shell=dash disable=SC2119
# SPDX-License-Identifier: GPL-2.0
# The agent among pinned services, pods, batch jobs and work that it does not manage.
# vm: --machine llc4 --file tests/guest/agent.sh:/agent.sh
# shellcheck source=tests/guest/agent.sh
. /agent.sh

# One and a half CPUs, in three threads.
BUSY='-t 3 -b 4000 -s 4000'

# services CGROUP...
services() {
	local cgroup
	for cgroup; do
		# shellcheck disable=SC2086
		service "$cgroup" $BUSY
	done
}

# enable_controller NAME CGROUP...: for the children of the root, and then of each in turn.
enable_controller() {
	local name="$1" cgroup
	shift
	for cgroup in . "$@"; do
		echo "+$name" >"$CG/$cgroup/cgroup.subtree_control"
	done
}

settle() {
	wait_for 30 entry_count_is "$1"
	nap "${2:-1}"
}

a_pinned_service_is_planned_where_it_can_run() {
	# shellcheck disable=SC2086
	in_cgroup z.service taskset -c 0-3 load $BUSY >/tmp/z.service.report &
	services a.service b.service c.service
	start_agent
	settle 4
	mask_within z.service 0 3
	measure 2
	expect_one_llc a.service b.service c.service
	expect_text "the others' LLCs" "$llcs" '4 8 12'
}

a_busy_session_and_exclusive_cpus_are_kept_clear() {
	local session=user.slice/user-0.slice/session-1.scope
	mkdir -p $CG/kubepods/pod1/app
	enable_controller cpuset kubepods kubepods/pod1
	echo 4-7 >$CG/kubepods/pod1/app/cpuset.cpus
	service kubepods/pod1/app -s 100000
	in_cgroup $session taskset -c 0-3 load -t 4 >/dev/null &
	services a.service b.service
	start_agent
	settle 3 4
	measure 2
	expect_one_llc a.service b.service
	expect_text 'their LLCs' "$llcs" '8 12'
}

best_effort_pods_displace_nobody() {
	local pods='kubepods/burstable/pod1 kubepods/burstable/pod2 kubepods/burstable/pod3' pod before
	mkdir -p $CG/kubepods/besteffort
	enable_controller cpu kubepods
	echo 1 >$CG/kubepods/besteffort/cpu.idle
	# shellcheck disable=SC2086
	services $pods
	start_agent
	settle 3
	before=$(entries | grep burstable)
	service kubepods/besteffort/pod4 -t 16
	nap 7
	expect_text 'their masks' "$(entries | grep burstable)" "$before"
	for pod in $pods; do
		expect "CPUs of $pod" "$(cpus_of "$pod" | wc -l)" == 4
	done
	measure 2
	# shellcheck disable=SC2086
	expect_one_llc $pods
}

slurm_jobs_get_an_llc_each() {
	local job
	for job in 1 2 3 4; do
		# shellcheck disable=SC2086
		in_cgroup system.slice/slurmstepd.scope/job_$job/step_0/user/task_0 load $BUSY \
			>/tmp/job_$job.report &
	done
	start_agent
	settle 4
	measure 2
	expect_one_llc job_1 job_2 job_3 job_4
	expect_text 'LLCs in use' "$llcs" '0 4 8 12'
}

# The main thread stands for the emulator: it sleeps, and may run anywhere.
a_virtual_machine_follows_its_pinned_vcpus() {
	local vm=$CG/machine-qemu.scope pid thread vcpu began
	mkdir $vm
	enable_controller cpuset machine-qemu.scope
	for vcpu in $(seq 32); do
		mkdir "$vm/vcpu$vcpu"
		echo threaded >"$vm/vcpu$vcpu/cgroup.type"
		echo 12-15 >"$vm/vcpu$vcpu/cpuset.cpus"
	done
	in_cgroup machine-qemu.scope load -t 32 -b 2000 -s 40000 >/dev/null &
	running machine-qemu.scope 33
	read -r pid <$vm/cgroup.procs
	vcpu=0
	for thread in $(grep -vx "$pid" $vm/cgroup.threads | xargs); do
		vcpu=$((vcpu + 1))
		echo "$thread" >$vm/vcpu$vcpu/cgroup.threads
	done
	start_agent
	settle 1 0
	mask_within machine-qemu.scope 12 15

	for vcpu in $(seq 32); do
		echo 4-7 >"$vm/vcpu$vcpu/cpuset.cpus"
	done
	began=$(uptime_s)
	wait_for 30 mask_within machine-qemu.scope 4 7
	expect 'seconds to follow' $(($(uptime_s) - began)) '<' 10
}

load_module
run_cases a_pinned_service_is_planned_where_it_can_run slurm_jobs_get_an_llc_each \
	a_busy_session_and_exclusive_cpus_are_kept_clear best_effort_pods_displace_nobody \
	a_virtual_machine_follows_its_pinned_vcpus
