#!/bin/sh
# shellcheck shell=dash disable=SC2119
# SPDX-License-Identifier: GPL-2.0
# When a task stays in its mask, and when it leaves: waits, idle CPUs and small cores. LLC n is CPUs
# 4n to 4n+3, and CPUs 2n and 2n+1 are siblings.
# vm: --machine llc4 --file tests/guest/agent.sh:/agent.sh
# shellcheck source=tests/guest/agent.sh
. /agent.sh

# patient CGROUP MASK WAIT-US
patient() {
	mkdir -p "$CG/$1"
	atctl set --wait-us "$3" "/$1" "$2"
}

waits_for() {
	[ "$(shown "$1" wait_us)" = "$2" ]
}

a_wait_is_set_shown_and_bounded() {
	patient a 4-7 100000
	waits_for a 100000
	expect_text show "$(atctl show /a)" '*wait: 100000 us*'
	refused '*wait-us*100000*' atctl set --wait-us 100001 /a 0
	refused '*wait-us*' atctl set --wait-us 2ms /a 0
	expect_text mask "$(shown a cpus)" 4-7
	prefer a 4-7
	waits_for a 0
}

the_hint_reaches_planned_and_fixed_masks() {
	printf '%s\n' '[workload]' 'match = /top' 'wait-us = 700' '[workload]' 'match = /top/planned' \
		'steer = yes' '[workload]' 'match = /top/fixed' 'cpus = 12' >/etc/affinity-tailor.conf
	service top/planned -b 5000 -s 5000
	service top/fixed -s 100000
	start_agent
	wait_for 15 waits_for top/planned 700
	waits_for top/fixed 700
	sed -i s/700/900/ /etc/affinity-tailor.conf
	signal_agent HUP
	wait_for 5 waits_for top/planned 900
	waits_for top/fixed 900
}

# pair WAIT-US: two threads that are busy a fifth of the time, with one CPU at home and one far away.
# Now and then a chance queue passes for a burst, which stops waiting for 0.4 s. So watch for many times that.
pair() {
	patient pair 4 "$1"
	in_cgroup pair taskset -c 4,12 load -t 2 -b 2000 -s 8000 -w 0.2 -d 12 >/tmp/pair
}

a_short_excess_waits_at_home() {
	pair 0
	expect "wakeups away from home without a wait" "$(wakeups /tmp/pair 12)" '>=' 0.1
	pair 100000
	expect "time at home with one" "$(share /tmp/pair 4)" '>=' 0.93
}

# The idle CPU is tickless, and to the balancer the two LLCs look even. So only the module's timer can
# end the queue, before a push would at 30 ms.
a_wait_ends_on_time() {
	patient timed 4 10000
	occupy 13
	in_cgroup timed taskset -c 4,12 load -S 4 >/tmp/spinner &
	in_cgroup timed taskset -c 4,12 load -b 50000 -s 150000 >/tmp/sleeper &
	running timed 4
	nap 0.3
	signal USR1 timed
	nap 2
	signal TERM timed
	wait_for 30 grep -qx 'populated 0' $CG/timed/cgroup.events
	each=$(calc "1000 * ($(queued /tmp/spinner) + $(queued /tmp/sleeper)) / $(figure /tmp/sleeper wakeups)")
	expect "ms queued for each wakeup" "$each" '>=' 7
	expect "the same" "$each" '<=' 13
}

# queued REPORT: the seconds that a load spent in queues.
queued() {
	awk '$1 == "waiting" { share = $2 } $1 == "cpu" { ran += $3 } END { print share * ran }' "$1"
}

# burst WAIT-US THREADS: the CPUs that they get. Each sleeps before any wait could be over.
burst() {
	patient burst 4-7 "$1"
	in_cgroup burst load -t "$2" -b 3000 -s 100 -w 0.3 -d 1 >/tmp/burst
	figure /tmp/burst cpus
}

a_lasting_burst_gets_the_idle_cpus() {
	for threads in 6 12; do
		expect "CPUs of $threads threads, against no wait" \
			"$(calc "$(burst 8000 $threads) / $(burst 0 $threads)")" '>=' 0.9
	done
}

nobody_waits_behind_a_task_without_a_wait() {
	patient hasty 4 0
	patient slow 4 20000
	in_cgroup hasty taskset -c 4,12 load -S 4 >/tmp/hasty &
	in_cgroup slow taskset -c 4,12 load -b 10000 -s 30000 >/tmp/slow &
	running hasty 2
	running slow 2
	sample hasty slow
	expect "its waiting, over its CPU time" "$(figure /tmp/hasty waiting)" '<=' 0.05
}

# Anything that wakes on CPU 4 during the move would rightly cancel it, and leave the task to the tick.
# Hence no exit, which wakes a kworker there, and several rounds.
an_idle_cpu_pulls_its_task() {
	local event=/sys/kernel/tracing/events/affinity_tailor/at_place
	echo +cpuset >$CG/cgroup.subtree_control
	occupy 4
	prefer away 4
	start away
	running away 2
	echo 'reason == "idle-pull"' >$event/filter
	: >/sys/kernel/tracing/trace
	echo 1 >$event/enable
	for _ in 1 2 3 4; do
		echo 12 >$CG/away/cpuset.cpus
		signal CONT hogs
		echo 4,12 >$CG/away/cpuset.cpus
		nap 0.5
		signal STOP hogs
		nap 0.1
	done
	echo 0 >$event/enable
	echo -cpuset >$CG/cgroup.subtree_control
	expect "idle pulls in the trace" \
		"$(grep -c 'at_place: pid=[0-9]* from=12 to=4 reason=idle-pull' /sys/kernel/tracing/trace)" '>=' 2
}

# QEMU's CPUs are alike, so the module is told otherwise.
heavy_tasks_leave_small_cores() {
	expect_text "small CPUs" "$(cat $SYSFS/small_cpus)" ''
	refused '*' sh -c "echo 8-16 >$SYSFS/small_cpus"
	echo 4-15 >$SYSFS/small_cpus
	expect_text "small CPUs" "$(cat $SYSFS/small_cpus)" 4-15
	prefer heavy 8-11
	prefer light 12-15
	start heavy -t 4 -S 8-11
	start light -b 1000 -s 9000
	running heavy 5
	running light 2
	sample heavy light
	echo >$SYSFS/small_cpus
	expect "heavy threads on the two large cores" "$(calc "4 * $(share /tmp/heavy 0 3)")" '>=' 1.9
	expect "the others at home" "$(calc "4 * $(share /tmp/heavy 8 11)")" '>=' 1.8
	expect "the light thread at home" "$(share /tmp/light 12 15)" '>=' 0.95
}

# Any timer or irq_work that outlived a CPU or the module would end the guest.
waits_outlive_neither_cpus_nor_the_module() {
	patient crowd 4-7 20000
	start crowd -t 6 -b 3000 -s 1000
	running crowd 7
	echo 0 >/sys/devices/system/cpu/cpu5/online
	echo 1 >/sys/devices/system/cpu/cpu5/online
	expect vetoes "$(shown crowd vetoes)" '>=' 1
	unload_module
	sample crowd
	expect CPUs "$(figure /tmp/crowd cpus)" '>=' 3.5
}

load_module
run_cases a_wait_is_set_shown_and_bounded the_hint_reaches_planned_and_fixed_masks \
	a_short_excess_waits_at_home a_wait_ends_on_time a_lasting_burst_gets_the_idle_cpus \
	nobody_waits_behind_a_task_without_a_wait an_idle_cpu_pulls_its_task \
	heavy_tasks_leave_small_cores waits_outlive_neither_cpus_nor_the_module
