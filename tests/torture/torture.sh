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
# vm: --file tests/torture/churn.sh:/churn.sh
# shellcheck source=tests/torture/churn.sh
. /churn.sh

FAILSLAB=/sys/kernel/debug/failslab
TRACING=/sys/kernel/tracing

# Only a task that asks for them gets allocation failures.
failing() {
	sh -c 'echo 1 >/proc/self/make-it-fail; exec "$@"' sh "$@"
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

start_churn() {
	echo can_migrate_task >$TRACING/set_ftrace_filter
	make_cgroups
	left=$(stat -c %i $CG/left)
	start left/busy -m 2 -b 200000 -s 600000
	start left/pairs -t 2 -p -b 20000
	echo "50000 1000000" >$CG/left/pairs/cpu.max
	start right/bursty -t 3 -b 20000 -s 300000
	start right/forks -e -b 2000 -s 400000
	start realtime -f -b 3000 -s 500000
	churn hotplug 20
	churn cpusets_and_quotas 5
	churn cgroups 20
	churn requests 10
	churn tracers 90
	churn switches 1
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
	pullbacks=0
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
	stop_churn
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
	expect_lockdep_alive
}

run_cases sched_ext_is_noticed reloads_under_churn nothing_leaked
