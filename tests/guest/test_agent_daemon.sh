# shellcheck shell=dash
# SPDX-License-Identifier: GPL-2.0
# The agent's life as a daemon, on two NUMA nodes of four CPUs, of which the last is isolated.
# vm: --machine numa2 --append isolcpus=7 --file tests/guest/agent.sh:/agent.sh
# vm: --program setpriv --program unshare --program prlimit
# shellcheck source=tests/guest/agent.sh
. /agent.sh

CONF=/etc/affinity-tailor.conf
FAST=--interval-ms=250
NOBODY='/bin/setpriv --reuid 65534 --regid 65534 --clear-groups'

# samples TRACE: "TIME USE" for each sample of a workload.
samples() {
	sed -nE 's/^([0-9.]+),"?\/.*,([0-9]+\.[0-9]{5})(,.*)?$/\1 \2/p' "$1"
}

# rows_reach TRACE COUNT
rows_reach() {
	[ "$(samples "$1" | wc -l)" -ge "$2" ]
}

# more_rows TRACE COUNT: waits for so many more samples.
more_rows() {
	wait_for 10 rows_reach "$1" $(($(samples "$1" | wc -l) + $2))
}

a_dry_run_needs_no_module_and_its_trace_replays() {
	service 'a, "b"' -t 2
	: >/tmp/dry.csv
	chmod 666 /tmp/dry.csv
	# shellcheck disable=SC2086
	launch $NOBODY affinity-tailord $FAST --dry-run --record /tmp/dry.csv
	wait_for 30 logged '/a, "b": none -> '
	wait_for 30 rows_reach /tmp/dry.csv 12
	stop_agent INT
	expect 'exit status' "$agent_status" == 0
	expect 'median of the recorded use, from two busy threads' \
		"$(samples /tmp/dry.csv | cut -d ' ' -f 2 | sort -n | sed -n 6p | xargs printf %.0f)" == 2
	atctl replay --trace /tmp/dry.csv --window-samples 2 --json >/tmp/replay.json
	grep -q '"pairs": [1-9]' /tmp/replay.json
}

it_follows_the_module_in_and_out() {
	local before
	service a -t 1
	start_agent $FAST --metrics-file /tmp/at.prom
	wait_for 10 logged 'the module is not loaded; waiting'
	grep -qx 'affinity_tailor_loaded 0' /tmp/at.prom
	load_module
	wait_for 30 entry_count_is 1
	wait_for 30 grep -q '^affinity_tailor_mask_cpus{cgroup="/a"' /tmp/at.prom
	before=$(entries)

	atctl disable
	wait_for 10 logged 'masks have no effect while the module is disabled'
	atctl unload
	load_module
	wait_for 30 entries_are "$before;"
	logged 'restoring masks'
}

only_one_agent_steers() {
	service a -s 100000
	start_agent $FAST --dry-run
	wait_for 30 logged 'first mask'
	entry_count_is 0
	stop_agent

	start_agent
	refused '*another agent is already running*' timeout 20 affinity-tailord
	timeout 2 affinity-tailord --dry-run 2>/tmp/second.log || :
	! grep 'another agent' /tmp/second.log || fail 'a dry run was turned away'
}

# As in a pod: private namespaces, the host's tree read-only elsewhere, and one capability.
cap_sys_nice_is_needed_and_enough() {
	# shellcheck disable=SC2086
	refused '*takes CAP_SYS_NICE*' timeout 20 $NOBODY affinity-tailord
	service kubepods/pod1/app -s 100000
	mkdir -p /host $CG/kubepods/pod2
	launch sh -c "echo 0 >$CG/kubepods/pod2/cgroup.procs &&
		exec /bin/unshare --cgroup --mount --net sh -c 'mount --bind $CG /host &&
		mount -o remount,bind,ro /host && umount $CG && mount -t cgroup2 none $CG &&
		exec $NOBODY --inh-caps +sys_nice --ambient-caps +sys_nice \
			affinity-tailord $FAST --cgroup-root /host'"
	wait_for 30 entries_are '/kubepods/pod1 agent *;/kubepods/pod2 agent *'
	refused '*another agent is already running*' timeout 20 affinity-tailord
}

a_v1_only_host_is_told_what_to_change() {
	refused '*cgroup v2 is not mounted*systemd.unified_cgroup_hierarchy=1*' \
		/bin/unshare --mount sh -c "umount $CG && mount -t cgroup -o none,name=v1 v1 $CG &&
			exec timeout 20 affinity-tailord"
}

sighup_applies_a_good_file_and_not_a_bad_one() {
	service a -s 100000
	service b -s 100000
	start_agent $FAST
	wait_for 30 entry_count_is 2
	printf '[agent]\nreserved-cpus = 0-3\n[workload]\nmatch = b\nsteer = no\n' >$CONF
	signal_agent HUP
	wait_for 10 entry_count_is 1
	wait_for 10 mask_within a 4 6

	printf '[agent]\nreserved-cpus = 4-7\npercentile = lots\n' >$CONF
	signal_agent HUP
	wait_for 10 logged "$CONF:3: percentile cannot be 'lots'"
	refused "*$CONF:3: *" affinity-tailord --check-config
	service c -s 100000
	wait_for 30 mask_within c 4 6
	entries_are '/a agent *;/c agent *'
}

cpusets_memory_and_isolation_are_respected() {
	echo '+cpuset +memory' >$CG/cgroup.subtree_control
	mkdir $CG/pinned $CG/remote
	echo 1-2 >$CG/pinned/cpuset.cpus
	echo 1 >$CG/remote/cpuset.mems
	service pinned -s 100000
	service remote -t 1 -m 16
	start_agent $FAST
	wait_for 30 entry_count_is 2
	logged 'masks are drawn from 0-6'
	mask_within pinned 1 2
	mask_within remote 4 6

	echo 3 >$CG/pinned/cpuset.cpus
	wait_for 30 mask_within pinned 3 3
	echo '-cpuset -memory' >$CG/cgroup.subtree_control
}

set_online() {
	local state="$1" cpu
	shift
	for cpu; do
		echo "$state" >"/sys/devices/system/cpu/cpu$cpu/online"
	done
}

hotplug_brings_a_new_plan() {
	service a -s 100000
	set_online 0 5 6
	start_agent $FAST --reserved-cpus 0-3
	wait_for 30 mask_within a 4 4
	set_online 1 5 6
	set_online 0 4
	wait_for 30 mask_within a 5 6
	logged 'no longer open to it'
	set_online 1 4
}

# long_sample FILE N: the use in the Nth row that came three seconds or more after the one before.
long_sample() {
	samples "$1" |
		awk -v nth="$2" 'NR > 1 && $1 - time >= 3 && !--nth { print $2 } { time = $1 }'
}

# The freezer stage of a suspend stops every task for a delay loop of five seconds, which outlasts
# this lease. Emulated CPUs of the second socket miscalibrate that loop, so it runs on the first.
it_recovers_from_a_stall_and_a_suspend() {
	local trace=/tmp/stall.csv
	echo 3 >$SYSFS/lease_seconds
	service a -t 1
	start_agent $FAST --record $trace
	wait_for 30 entry_count_is 1
	signal_agent STOP
	nap 3
	wait_for 20 entry_count_is 0
	signal_agent CONT
	wait_for 10 entry_count_is 1
	more_rows $trace 1
	expect 'one busy thread across the stall' "$(long_sample $trace 1)" '>' 0.5
	expect 'the same' "$(long_sample $trace 1)" '<' 1.5

	echo freezer >/sys/power/pm_test
	taskset -c 0 sh -c 'echo freeze >/sys/power/state'
	more_rows $trace 4
	wait_for 10 entry_count_is 1
	expect 'the frozen thread across the suspend' "$(long_sample $trace 2)" '<' 0.5
	expect 'its highest sample since' \
		"$(samples $trace | tail -n 3 | cut -d ' ' -f 2 | sort -rn | head -n 1)" '>' 0.5
	echo 30 >$SYSFS/lease_seconds
}

# Beside the sleepers, one name is made, used and removed over and over.
more_cgroups_than_descriptors_and_churn() {
	local i
	for i in $(seq 40); do
		mkdir "$CG/s$i.service"
		(echo 0 >"$CG/s$i.service/cgroup.procs" && read -r _ </tmp/never) &
	done
	launch prlimit --nofile=32 affinity-tailord $FAST
	for i in $(seq 12); do
		in_cgroup churn.service sleep 0.3
		rmdir $CG/churn.service
	done
	wait_for 60 entry_count_is 40
	! logged warning || fail 'the agent complained'
}

# syslogd stands in for systemd, as both read datagrams from a Unix socket.
the_service_manager_is_told() {
	in_cgroup init.scope syslogd -n -O /tmp/notices &
	wait_for 10 test -S /dev/log
	launch env NOTIFY_SOCKET=/dev/log WATCHDOG_USEC=400000 affinity-tailord
	wait_for 10 grep -q 'READY=1.*STATUS=steering; workloads: 0' /tmp/notices
	wait_for 10 awk '/WATCHDOG=1/ { pings++ } END { exit pings < 3 }' /tmp/notices
	signal_agent HUP
	wait_for 10 grep -q 'RELOADING=1' /tmp/notices
	stop_agent
	wait_for 10 grep -q 'STOPPING=1' /tmp/notices
}

mkfifo /tmp/never
# The first two cases start without the module.
run_cases a_dry_run_needs_no_module_and_its_trace_replays it_follows_the_module_in_and_out
early=$?
[ -d $SYSFS ] || load_module
run_cases only_one_agent_steers cap_sys_nice_is_needed_and_enough \
	a_v1_only_host_is_told_what_to_change sighup_applies_a_good_file_and_not_a_bad_one \
	cpusets_memory_and_isolation_are_respected hotplug_brings_a_new_plan \
	it_recovers_from_a_stall_and_a_suspend more_cgroups_than_descriptors_and_churn \
	the_service_manager_is_told && [ $early -eq 0 ]
