#!/bin/sh
# shellcheck shell=dash
# SPDX-License-Identifier: GPL-2.0
# A mask is a hint: weights, quotas, cpusets, affinity and real time mean what they meant.
# vm: --machine llc2
# shellcheck source=tests/guest/lib.sh
. /lib.sh

after_case() {
	echo 1 >$SYSFS/enabled
}

# The time, and the CPU time of both cgroups, read at as nearly one instant as can be.
readings() {
	awk 'FNR == 1 { printf "%.6f ", $1 == "usage_usec" ? $2 / 1e6 : $1 }' /proc/uptime \
		$CG/small/cpu.stat $CG/large/cpu.stat
}

# Runs "small" and "large" with these load options, -t first, and prints the CPUs that each got.
compete() {
	start small "$@"
	start large "$@"
	running small $(($2 + 1))
	running large $(($2 + 1))
	sleep 1
	{ readings && sleep 2 && readings; } |
		awk '{ printf "%.3f %.3f\n", ($5 - $2) / ($4 - $1), ($6 - $3) / ($4 - $1) }'
	signal TERM small large
	wait
}

# Each run settles into an imbalance of its own, of about 3% under the stock scheduler too, and keeps
# it. So a longer run is hardly more exact, but the mean of several is.
compete_repeatedly() {
	for _ in $(seq "${runs:-3}"); do
		compete "$@"
	done | awk '{ small += $1; large += $2 } END { printf "%.3f %.3f\n", small / NR, large / NR }'
}

# expect_same_share NAME OURS ALL STOCK ALL: CPUs of one cgroup, and of both as "A B".
expect_same_share() {
	error=$(calc "$2 / (${3% *} + ${3#* }) / ($4 / (${5% *} + ${5#* })) - 1")
	expect "$1 has $2 CPUs against stock's $4; its share is off by" "${error#-}" '<=' 0.1
}

expect_stock_shares() {
	prefer small 0
	prefer large 1-7
	echo 0 >$SYSFS/enabled
	stock=$(compete_repeatedly "$@")
	echo 1 >$SYSFS/enabled
	ours=$(compete_repeatedly "$@")
	expect_same_share small "${ours% *}" "$ours" "${stock% *}" "$stock"
	expect_same_share large "${ours#* }" "$ours" "${stock#* }" "$stock"
}

unequal_masks_share_equally() {
	expect_stock_shares -t 16
}

unequal_masks_share_equally_when_sleeping() {
	expect_stock_shares -t 16 -b 6000 -s 2000
}

weight_outranks_the_mask() {
	local runs=7
	mkdir $CG/small
	echo 300 >$CG/small/cpu.weight
	expect_stock_shares -t 16
	expect "ratio of CPU time" "$(calc "${ours% *} / ${ours#* }")" '>=' 2.4
}

idle_cgroup_gives_way_in_its_own_mask() {
	prefer small 0
	prefer large 1-7
	echo 1 >$CG/large/cpu.idle
	ours=$(compete -t 8)
	expect "CPUs of the normal cgroup" "${ours% *}" '>=' 7.2
}

idle_cgroup_cpus_count_as_free() {
	mkdir $CG/hogs
	echo 1 >$CG/hogs/cpu.idle
	occupy 2 3
	expect_steering 2 3 3
}

many_threads_get_their_small_quota() {
	prefer limited 4-5
	echo "100000 100000" >$CG/limited/cpu.max
	start limited -t 32 -b 1000 -s 10000 -w 1 -d 2.5
	wait
	expect CPUs "$(figure /tmp/limited cpus)" '>=' 0.85
	expect CPUs "$(figure /tmp/limited cpus)" '<=' 1.15
}

# confined CPUSET LOAD-OPTION...: runs load with that cpuset, and with CPUs 2-5 as its mask.
confined() {
	prefer confined 2-5
	echo "$1" >$CG/confined/cpuset.cpus
	shift
	start confined "$@"
}

cpuset_cuts_the_mask() {
	confined 4-7 -t 2 -b 2000 -s 2000 -S 7 -w 0.5 -d 1
	wait
	expect "time in both" "$(share /tmp/confined 4 5)" '>=' 0.95
	expect "time in the cpuset" "$(share /tmp/confined 4 7)" == 1
}

cpuset_misses_the_mask() {
	confined 6-7 -t 2 -w 0.5 -d 1
	wait
	expect "time in the cpuset" "$(share /tmp/confined 6 7)" == 1
	expect CPUs "$(figure /tmp/confined cpus)" '>=' 1.8
}

cpuset_shrinks_under_load() {
	confined 0-7 -t 3
	running confined 4
	echo 0-1,5 >$CG/confined/cpuset.cpus
	sample confined
	expect "time on the CPUs taken away" "$(share /tmp/confined 2 4)" == 0
	expect CPUs "$(figure /tmp/confined cpus)" '>=' 2.7
}

isolated_partition_is_left_alone() {
	mkdir $CG/partition
	echo 6-7 >$CG/partition/cpuset.cpus
	echo isolated >$CG/partition/cpuset.cpus.partition
	prefer partition 7
	start partition -b 2000 -s 2000 -S 6 -w 0.3 -d 0.7
	wait
	echo member >$CG/partition/cpuset.cpus.partition
	expect "time where it was put" "$(share /tmp/partition 6)" == 1
}

# With a mask on the root, per-CPU kernel threads are covered too.
pinned_tasks_stay_put() {
	atctl set / 6-7 >/dev/null
	in_cgroup pinned taskset -c 1 load -b 2000 -s 2000 -d 1 >/tmp/pinned
	for thread in 0 1 2 3; do
		expect "CPU of ksoftirqd/$thread" \
			"$(cut -d' ' -f39 "/proc/$(pidof ksoftirqd/$thread)/stat")" == $thread
	done
	atctl clear / >/dev/null
	expect "time on its CPU" "$(share /tmp/pinned 1)" == 1
	expect "affinity changes" "$(figure /tmp/pinned affinity_changes)" == 0
}

nobody_waits_behind_real_time() {
	pause_watchdog
	prefer realtime 6
	prefer fair 2-3
	start realtime -f -S 2
	running realtime 2
	start fair -t 2
	running fair 3
	sample fair realtime
	expect "CPUs of the fair tasks" "$(figure /tmp/fair cpus)" '>=' 1.8
	expect "pull-backs of the real-time task" "$(share /tmp/realtime 6)" == 0
}

echo +cpu +cpuset >$CG/cgroup.subtree_control
load_module
run_cases unequal_masks_share_equally unequal_masks_share_equally_when_sleeping \
	weight_outranks_the_mask idle_cgroup_gives_way_in_its_own_mask \
	idle_cgroup_cpus_count_as_free many_threads_get_their_small_quota cpuset_cuts_the_mask \
	cpuset_misses_the_mask cpuset_shrinks_under_load isolated_partition_is_left_alone \
	pinned_tasks_stay_put nobody_waits_behind_real_time
