#!/bin/sh
# shellcheck shell=dash
# SPDX-License-Identifier: GPL-2.0
# Beside the kernel's Cache Aware Scheduling. LLC n is CPUs 4n to 4n+3.
# vm: --machine llc4
# shellcheck source=tests/guest/lib.sh
. /lib.sh

KNOBS=/sys/kernel/debug/sched/llc_balancing

# cache_aware ENABLED TOLERANCE
cache_aware() {
	[ -d $KNOBS ] || skip 'this kernel has no Cache Aware Scheduling'
	echo "$1" >$KNOBS/enabled
	echo "$2" >$KNOBS/aggr_tolerance
}

expect_at_rest() {
	expect "time on CPUs $1-$2" "$(share /tmp/across "$1" "$2")" '>=' 0.98
	expect CPUs "$(figure /tmp/across cpus)" '>=' 1.95
	expect "moves in a second" "$(figure /tmp/across moves)" '<=' 4
}

# The mask lies across two LLCs, and the kernel would have the process in one.
expect_mask_to_win() {
	prefer across 2-5
	start across -t 2 -w 1 -d 1
	wait
	expect_at_rest 2 5

	# The kernel has had time to settle on an LLC, without a mask and then with another.
	atctl clear /across >/dev/null
	start across -t 2 -S 0-3
	sleep 0.5
	prefer across 0-3
	sleep 0.5
	prefer across 10-13
	sample across
	expect_at_rest 10 13
}

mask_wins_with_it_off() {
	cache_aware 0 1
	expect_mask_to_win
}

mask_wins_at_its_defaults() {
	cache_aware 1 1
	expect_mask_to_win
}

mask_wins_at_its_most_eager() {
	cache_aware 1 100
	expect_mask_to_win
}

# Both threads would fit in either LLC of the mask. Left alone, they stay where they are.
it_does_not_move_tasks_within_a_mask() {
	cache_aware 1 100
	prefer wide 0-7
	expect "share of the busiest LLC" "$(busiest_llc wide)" '<=' 0.6
}

# threads_have_met CGROUP: its running threads are all in one LLC.
threads_have_met() {
	awk '$3 == "R" && !seen[int($39 / 4)]++ { llcs++ } END { exit llcs != 1 }' \
		"/proc/$(cat "$CG/$1/cgroup.procs")"/task/*/stat
}

# busiest_llc CGROUP [PATIENCE]: of two busy threads that start in different LLCs. The kernel mostly
# unites them in 0.1 s, but with or without the module it can take seconds.
busiest_llc() {
	start "$1" -t 2 -S 3-4
	nap 1.2
	[ $# = 1 ] || wait_for "$2" threads_have_met "$1"
	nap 0.3
	signal USR1 "$1"
	nap 0.5
	signal TERM "$1"
	wait
	for first in 0 4 8 12; do
		share "/tmp/$1" $first $((first + 3))
	done | sort -n | tail -n 1
}

tasks_without_a_mask_keep_it() {
	prefer bystander 12-15
	cache_aware 0 100
	expect "off: share of the busiest LLC" "$(busiest_llc plain)" '<=' 0.6
	cache_aware 1 100
	expect "on: share of the busiest LLC" "$(busiest_llc plain 20)" '>=' 0.9
}

load_module
run_cases mask_wins_with_it_off mask_wins_at_its_defaults mask_wins_at_its_most_eager \
	it_does_not_move_tasks_within_a_mask tasks_without_a_mask_keep_it
