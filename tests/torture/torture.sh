#!/bin/sh
# shellcheck shell=dash
# SPDX-License-Identifier: GPL-2.0
# Every kind of churn at once, while the module is loaded and unloaded. The kernel's checkers are
# the judges: any report panics the guest.
# With so many checkers, ticks alone would use up all the time of a counted clock.
# vm: --uncounted --machine numa2 --append nr_cpus=6 --append numa_balancing=enable --timeout 7200
# vm: --append watchdog_thresh=60 --append rcupdate.rcu_cpu_stall_timeout=120
# vm: --append sysctl.kernel.hung_task_timeout_secs=600 --append kmemleak=on
# vm: --program unshare --program bpftool --file build/torture/bystander.o:/bystander.o
# shellcheck source=tests/guest/lib.sh
. /lib.sh

FAILSLAB=/sys/kernel/debug/failslab
TRACING=/sys/kernel/tracing

# churn FUNCTION SECONDS: repeats it at that interval, with a rising number, until /tmp/stop appears. Steps may fail.
churn() {
	(
		set +e
		round=0
		until [ -e /tmp/stop ]; do
			round=$((round + 1))
			"$1" $round >/dev/null 2>&1
			nap "$2"
		done
		echo "# $1: $round rounds"
	) &
	churners="$churners $!"
}

# Only a task that asks for them gets allocation failures.
failing() {
	sh -c 'echo 1 >/proc/self/make-it-fail; exec "$@"' sh "$@"
}

hotplug() {
	for state in 0 1; do
		echo $state >/sys/devices/system/cpu/cpu$((4 + $1 % 2))/online
		echo $state >/sys/devices/system/cpu/cpu$((1 + $1 % 3))/online
		nap 2
	done
}

cpusets_and_quotas() {
	echo "$(($1 % 3))-$((3 + $1 % 3))" >$CG/right/bursty/cpuset.cpus
	echo "$((20000 + $1 % 5 * 40000)) 100000" >$CG/right/forks/cpu.max
	echo $(($1 % 2)) >$CG/left/pairs/cpu.idle
}

cgroups() {
	mkdir -p $CG/passing/child "/tmp/v1/$1"
	nlcheck set "$(stat -c %i $CG/passing)" $(($1 % 6))
	echo "$wanderer" >$CG/passing/child/cgroup.procs
	/bin/unshare -UrCn nlcheck count
	echo "$wanderer" >$CG/wanderer/cgroup.procs
	rmdir $CG/passing/child $CG/passing "/tmp/v1/$1"
}

requests() {
	failing nlfuzz "$1" 40
}

tracers() {
	echo 'p:at/select select_task_rq_fair' >$TRACING/kprobe_events
	echo 1 >$TRACING/events/at/enable
	echo function_graph >$TRACING/current_tracer
	nap 5
	echo nop >$TRACING/current_tracer
	echo 0 >$TRACING/events/at/enable
	: >$TRACING/kprobe_events
}

switches() {
	echo $(($1 % 4 > 0)) >$SYSFS/enabled
	echo $((1 + $1 * 7 % 9)) >$SYSFS/scan_limit
}

start_churn() {
	mkdir /tmp/v1
	mount -t cgroup -o none,name=old cgroup /tmp/v1
	echo can_migrate_task >$TRACING/set_ftrace_filter
	for side in left right; do
		mkdir $CG/$side
		echo +cpu +cpuset >$CG/$side/cgroup.subtree_control
	done
	left=$(stat -c %i $CG/left)
	start left/busy -m 2 -b 200000 -s 600000
	start left/pairs -t 2 -p -b 20000
	echo "50000 1000000" >$CG/left/pairs/cpu.max
	start right/bursty -t 3 -b 20000 -s 300000
	start right/forks -e -b 2000 -s 400000
	start realtime -f -b 3000 -s 500000
	start wanderer -b 5000 -s 200000
	running wanderer 2
	read -r wanderer <$CG/wanderer/cgroup.procs
	churn hotplug 20
	churn cpusets_and_quotas 5
	churn cgroups 20
	churn requests 10
	churn tracers 90
	churn switches 1
}

steering_or_off() {
	state_is steering || state_is disabled
}

# Fails the Nth allocation of a load. busybox tries a second time by itself, which can only succeed
# if the first left no name registered.
load_despite_failure() {
	echo "$1" >/sys/module/starve/parameters/nth
	insert_module
	wait_for 300 steering_or_off
}

one_cycle() {
	load_despite_failure "$1"
	nlcheck set "$left" $(($1 % 6))
	atctl set --wait-us $(($1 % 3 * 20000)) /right $((($1 + 1) % 6)),$((($1 + 2) % 6))
	nap 1
	if [ $(($1 % 25)) = 1 ]; then
		nap 3
		pullbacks=$((pullbacks + $(shown right pullbacks) + $(shown left pullbacks)))
		insmod /rival.ko function=can_migrate_task cumulative=$(($1 % 50 == 1))
		unload_patch rival
	fi
	unload_module
}

reloads_under_churn() {
	churners='' pullbacks=0
	insmod /starve.ko
	echo 5 >$FAILSLAB/probability
	echo -1 >$FAILSLAB/times
	echo 0 >$FAILSLAB/verbose
	echo 1 >$FAILSLAB/task-filter
	echo 0 >$FAILSLAB/ignore-gfp-wait
	start_churn
	for cycle in $(seq "${cycles:-100}"); do
		one_cycle "$cycle"
		echo "cycle $cycle" >/dev/kmsg
	done
	touch /tmp/stop
	# shellcheck disable=SC2086
	wait $churners
	note "$cycle cycles"
	expect "loads refused by an injected failure" $(($(cat /sys/module/starve/parameters/loads) - cycle)) '>=' 1
	expect "pull-backs in every 25th cycle" $pullbacks '>=' 1
}

sched_ext_is_noticed() {
	load_module
	bpftool struct_ops register /bystander.o
	wait_for 60 state_is 'paused: *sched_ext*'
	bpftool struct_ops unregister name bystander
	wait_for 60 state_is steering
	unload_module
}

# kmemleak reports an object only once it has been unreferenced in two scans, seconds apart.
# It does not scan a module's __ro_after_init pointers, so the module must be gone.
nothing_leaked() {
	[ ! -d /sys/module/affinity_tailor ] || unload_module
	for _ in 1 2 3; do
		sleep 6
		echo scan >/sys/kernel/debug/kmemleak
	done
	expect_text "kmemleak's report" "$(cat /sys/kernel/debug/kmemleak)" ''
	expect "lockdep is still checking" "$(awk '/debug_locks:/ { print $2 }' /proc/lockdep_stats)" == 1
}

echo +cpu +cpuset >$CG/cgroup.subtree_control
run_cases sched_ext_is_noticed reloads_under_churn nothing_leaked
