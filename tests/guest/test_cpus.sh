#!/bin/sh
# shellcheck shell=dash
# SPDX-License-Identifier: GPL-2.0
# CPUs that are late, leave, or are set apart. CPUs 8-15 are offline when the module loads.
# vm: --machine llc4 --append maxcpus=1 --append isolcpus=6 --append nohz_full=7
# shellcheck source=tests/guest/lib.sh
. /lib.sh

CPUS=/sys/devices/system/cpu
TRACING=/sys/kernel/tracing
FEATURES=/sys/kernel/debug/sched/features

after_case() {
	echo TTWU_QUEUE >$FEATURES
	echo -cpuset >$CG/cgroup.subtree_control
}

set_online() {
	state=$1
	shift
	for cpu; do
		echo "$state" >"$CPUS/cpu$cpu/online"
	done
}

isolated_cpus_are_cut_from_the_mask() {
	prefer part 5-7
	in_cgroup part taskset -c 0-7 load -b 2000 -s 2000 -S 0 -w 0.5 -d 1 >/tmp/part
	expect "time on the one ordinary CPU" "$(share /tmp/part 5)" '>=' 0.95
}

nothing_is_steered_onto_isolated_cpus() {
	prefer apart 6
	in_cgroup apart taskset -c 0-6 load -t 8 -b 2000 -s 500 -S 0-5 -w 0.5 -d 1 >/tmp/apart
	expect "time there with it as the mask" "$(share /tmp/apart 6)" == 0
	prefer apart 4-5
	in_cgroup apart taskset -c 0-6 load -t 8 -b 2000 -s 500 -S 0-5 -w 0.5 -d 1 >/tmp/apart
	expect "time there as spill" "$(share /tmp/apart 6)" == 0
}

timers_on() {
	grep -c 'affinity_tailor' "$TRACING/per_cpu/cpu$1/trace" || true
}

# timers_started CPU [CGROUP]: a task there wakes a helper 20 times, whose home is busy. Prints how often the
# module started a timer on that CPU. Only a spill to another LLC gets one.
timers_started() {
	[ -p /tmp/calls ] || mkfifo /tmp/calls
	in_cgroup helper taskset -c 1,8 sh -c 'while read -r _; do :; done </tmp/calls' &
	: >$TRACING/trace
	# shellcheck disable=SC2016
	in_cgroup "${2:-waker}" taskset -c "$1" sh -c 'for _ in $(seq 20); do
		usleep 20000
		echo
	done >/tmp/calls'
	wait $!
	timers_on "$1"
}

isolated_wakers_get_no_timer() {
	echo +cpuset >$CG/cgroup.subtree_control
	set_online 1 8
	prefer helper 1
	occupy 1
	echo 1 >$TRACING/events/timer/hrtimer_start/enable
	expect "timers on a waker that leaves the queueing to the spill's CPU" "$(timers_started 4)" == 0
	expect "timers on that CPU" "$(timers_on 8)" '>=' 10
	# A waker queues the task itself at a fork, or on a busy CPU of its LLC. This makes it do so always.
	echo NO_TTWU_QUEUE >$FEATURES
	expect "timers on an ordinary CPU" "$(timers_started 4)" '>=' 10
	expect "timers with isolcpus" "$(timers_started 6)" == 0
	expect "timers with nohz_full" "$(timers_started 7)" == 0
	mkdir $CG/partition
	echo 5 >$CG/partition/cpuset.cpus
	echo isolated >$CG/partition/cpuset.cpus.partition
	expect "timers in an isolated partition" "$(timers_started 5 partition)" == 0
	echo member >$CG/partition/cpuset.cpus.partition
	echo 0 >$TRACING/events/timer/hrtimer_start/enable
	set_online 0 8
	expect spills "$(shown helper spills)" '>=' 90
}

no_stopper_runs_on_an_isolated_cpu() {
	prefer settled 0-1
	in_cgroup settled taskset -c 0-6 load -S 6 -w 0.1 -d 0.3 >/tmp/settled
	expect "time where it was put" "$(share /tmp/settled 6)" == 1
}

late_cpus_count_once_online() {
	prefer late 8-9
	in_cgroup late taskset -c 0-5,8-15 load -t 2 -w 0.5 -d 0.5 >/tmp/late
	expect "CPUs while the mask is offline" "$(figure /tmp/late cpus)" '>=' 1.8
	set_online 1 8 9 10 11
	expect_steering 8 9
}

whole_mask_leaves_and_returns_under_load() {
	set_online 1 8 9 10 11
	prefer plugged 8-11
	# The stock balancer could leave a thread on the nohz_full CPU, from where nothing is pulled.
	in_cgroup plugged taskset -c 0-5,8-11 load -t 2 >/tmp/plugged &
	running plugged 3
	prefer bursty 8-11
	start bursty -t 6 -b 500 -s 4000
	for _ in 1 2; do
		set_online 0 8 9 10 11
		set_online 1 8 9 10 11
	done
	signal KILL bursty

	set_online 0 8 9 10 11
	set_online 1 8 9 10 11
	sample plugged
	expect "time inside the mask once it is back" "$(share /tmp/plugged 8 11)" '>=' 0.95
	expect CPUs "$(figure /tmp/plugged cpus)" '>=' 1.8
	state_is steering
}

smt_gaps_are_skipped() {
	echo off >$CPUS/smt/control
	prefer gaps 2-5
	in_cgroup gaps taskset -c 0-5,8-15 load -t 2 -S 0 -w 0.7 -d 1 >/tmp/gaps
	echo on >$CPUS/smt/control
	expect "time inside the mask" "$(share /tmp/gaps 2 5)" '>=' 0.95
	expect CPUs "$(figure /tmp/gaps cpus)" '>=' 1.8
}

set_online 1 1 2 3 4 5 6 7
load_module
run_cases isolated_cpus_are_cut_from_the_mask nothing_is_steered_onto_isolated_cpus \
	isolated_wakers_get_no_timer no_stopper_runs_on_an_isolated_cpu \
	late_cpus_count_once_online whole_mask_leaves_and_returns_under_load smt_gaps_are_skipped
