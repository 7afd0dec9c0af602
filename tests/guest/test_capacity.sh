#!/bin/sh
# shellcheck shell=dash
# SPDX-License-Identifier: GPL-2.0
# No mask costs a task CPU time that the stock scheduler would give it. LLC n is CPUs 4n to 4n+3, and
# CPUs 2n and 2n+1 are siblings.
# vm: --machine llc4
# core: a_cpu_with_real_time_work_is_avoided a_cpu_with_pinned_work_is_avoided
# core: idleness_counts_only_among_siblings a_wakers_present_run_counts
# shellcheck source=tests/guest/lib.sh
. /lib.sh

CACHE_AWARE=/sys/kernel/debug/sched/llc_balancing/enabled

after_case() {
	echo 1 >$SYSFS/enabled
	echo 50 >$SYSFS/brief_waker_us
	echo -cpu >$CG/cgroup.subtree_control
}

# CPU time, over the time for which the load wanted to run.
served() {
	calc "1 / (1 + $(figure /tmp/victim waiting))"
}

# expect_unharmed LOAD-OPTION...: beside other work on CPU 0, a load with that CPU as its mask is served
# as well as the stock scheduler serves it elsewhere.
expect_unharmed() {
	local stock
	prefer victim 0
	echo 0 >$SYSFS/enabled
	in_cgroup victim load "$@" -S 8 -w 0.1 -d 0.3 >/tmp/victim
	stock=$(served)
	echo 1 >$SYSFS/enabled
	in_cgroup victim load "$@" -S 0 -w 0.3 -d 0.6 >/tmp/victim
	expect "share of its demand that it got, against stock's $stock" "$(served)" '>=' "$(calc "0.98 * $stock")"
	expect "time on CPU 0" "$(share /tmp/victim 0)" '<=' 0.03
}

# expect_avoided LOAD-OPTION...: that load is pinned to CPU 0, and runs there half of the time.
expect_avoided() {
	mkdir $CG/other
	in_cgroup other taskset -c 0 load "$@" >/dev/null &
	running other 2
	expect_unharmed
	expect_unharmed -b 2000 -s 2000
	signal TERM other
	in_cgroup victim load -S 8 -w 0.6 -d 0.3 >/tmp/victim
	expect "time on CPU 0 once that work has ended" "$(share /tmp/victim 0)" '>=' 0.95
}

a_cpu_with_real_time_work_is_avoided() {
	expect_avoided -f -b 200 -s 200
}

a_cpu_with_pinned_work_is_avoided() {
	expect_avoided -b 1000 -s 1000
}

# These kernels sample softirqs at the tick, and an idle CPU has none. So the task comes back to look.
a_cpu_with_interrupts_is_avoided() {
	prefer victim 0
	taskset -c 0 insmod /flood.ko
	in_cgroup victim load -S 0 -w 0.3 -d 2 >/tmp/victim
	rmmod flood
	expect "time on CPU 0" "$(share /tmp/victim 0)" '<=' 0.35
}

# shared_cores REPORT: the CPUs' worth of time that a load of busy threads spent beside a busy sibling.
shared_cores() {
	awk '$1 == "cpu" { core[int($2 / 2)] += $3; total += $3 } $1 == "cpus" { cpus = $2 }
		END { for (c in core) { use = core[c] * cpus / total; if (use > 1) sum += use - 1 }
			printf "%.3f\n", 2 * sum }' "$1"
}

heavy_tasks_take_whole_cores() {
	prefer heavy 4-7
	for spells in '' '-b 20000 -s 100'; do
		# shellcheck disable=SC2086
		in_cgroup heavy load -t 4 $spells -S 4-7 -w 0.5 -d 0.5 >/tmp/heavy
		expect "threads that share a core" "$(shared_cores /tmp/heavy)" '<=' 0.2
		expect "threads at home" "$(calc "4 * $(share /tmp/heavy 4 7)")" '>=' 1.9
	done
}

# Both LLCs are equally busy, and each idle CPU's balancer comes to the first one first.
a_spared_group_hides_no_other() {
	prefer packed 0-3
	for enabled in 0 1; do
		echo $enabled >$SYSFS/enabled
		start packed -t 2 -S 0-3
		running packed 3
		nap 0.2
		in_cgroup plain load -t 2 -S 4-7 -w 0.7 -d 0.3 >/tmp/plain
		signal TERM packed
		wait
		expect "threads without a mask that stay in one LLC, with enabled at $enabled" \
			"$(calc "2 * $(share /tmp/plain 4 7)")" '<=' 1.1
	done
}

idleness_counts_only_among_siblings() {
	echo +cpu >$CG/cgroup.subtree_control
	mkdir -p $CG/pods/idle
	echo +cpu >$CG/pods/cgroup.subtree_control
	echo 1000 >$CG/pods/cpu.weight
	echo 1 >$CG/pods/idle/cpu.idle
	in_cgroup pods/idle taskset -c 0 load >/dev/null &
	running pods/idle 2
	for cgroup in stranger pods/sibling; do
		prefer $cgroup 0
		in_cgroup $cgroup load -S 8 -w 0.1 -d 0.5 >/tmp/busy
		expect "CPUs of a busy task in $cgroup" "$(figure /tmp/busy cpus)" '>=' 0.97
		expect "its moves" "$(figure /tmp/busy moves)" '<=' 2
	done
	in_cgroup stranger load -b 1000 -s 4000 -S 8 -w 0.1 -d 0.5 >/tmp/light
	expect "a stranger's waiting, over its CPU time" "$(figure /tmp/light waiting)" '<=' 0.1
	in_cgroup pods/sibling load -b 1000 -s 4000 -S 8 -w 0.1 -d 0.5 >/tmp/light
	expect "a sibling's wakeups there" "$(wakeups /tmp/light 0)" '>=' 0.5
}

a_wakers_present_run_counts() {
	echo 400 >$SYSFS/brief_waker_us # emulation stretches what is brief
	prefer pair 4
	expect "of 100 wakeups early in a run, those behind the waker" "$(in_cgroup pair laggard 0)" '>=' 80
	expect "the same, late in a run" "$(in_cgroup pair laggard 500)" '<=' 5
}

# Cache Aware Scheduling would keep a process in one LLC by itself.
[ ! -e $CACHE_AWARE ] || echo 0 >$CACHE_AWARE
load_module
run_cases a_cpu_with_real_time_work_is_avoided a_cpu_with_pinned_work_is_avoided \
	a_cpu_with_interrupts_is_avoided heavy_tasks_take_whole_cores a_spared_group_hides_no_other \
	idleness_counts_only_among_siblings a_wakers_present_run_counts
