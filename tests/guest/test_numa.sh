#!/bin/sh
# shellcheck shell=dash
# SPDX-License-Identifier: GPL-2.0
# Two nodes: CPUs 0-3 and 4-7.
# vm: --machine numa2 --append numa_balancing=enable
# core: nothing_ping_pongs
# shellcheck source=tests/guest/lib.sh
. /lib.sh

after_case() {
	echo 1 >$SYSFS/enabled
}

# The cpuset holds the memory on node 0, so NUMA balancing never stops wanting the task there.
run_far_from_memory() {
	prefer far 4-7
	echo 0 >$CG/far/cpuset.mems
	start far -t 2 -m 8 -S 4-5 -w 1 -d 4
	wait
}

nothing_ping_pongs() {
	[ ! -d /sys/kernel/tracing/events/sched/sched_skip_cpuset_numa ] ||
		skip 'NUMA balancing in this kernel ignores a task whose memory is held on one node'
	echo 0 >$SYSFS/enabled
	run_far_from_memory
	expect "stock: time on the memory's node" "$(share /tmp/far 0 3)" '>=' 0.2
	rmdir $CG/far

	echo 1 >$SYSFS/enabled
	run_far_from_memory
	expect "time inside the mask" "$(share /tmp/far 4 7)" '>=' 0.98
	expect "moves in 4 s" "$(figure /tmp/far moves)" '<=' 6
	expect vetoes "$(shown far vetoes)" '>=' 1
	grep -qx 'migrate_task_to seen' $SYSFS/hooks
}

spill_stays_on_the_node() {
	prefer spiller 5
	occupy 5
	start spiller -b 2000 -s 4000 -S 0 -w 1 -d 1
	wait $!
	expect "time on the mask's node" "$(share /tmp/spiller 4 7)" '>=' 0.95
}

echo +cpuset >$CG/cgroup.subtree_control
for knob in scan_delay_ms scan_period_min_ms scan_period_max_ms; do
	echo 100 >/sys/kernel/debug/sched/numa_balancing/$knob
done
load_module
run_cases nothing_ping_pongs spill_stays_on_the_node
