#!/bin/sh
# shellcheck shell=dash
# SPDX-License-Identifier: GPL-2.0
# Conditions that the stock scheduler heeds when it chooses a CPU or moves a task. Node n is CPUs 8n
# to 8n+7, LLC n is 4n to 4n+3, and CPUs 2n and 2n+1 are siblings. NUMA balancing is off, as it
# moves tasks for reasons of its own.
# vm: --machine numa4 --append numa_balancing=disable
# core: throttled_cpus_draw_nobody deadline_tasks_are_never_moved sleepers_are_no_queue
# core: a_large_home_leaves_budget_to_spill interrupts_are_not_wakers
# shellcheck source=tests/guest/lib.sh
. /lib.sh

after_case() {
	echo 1 >$SYSFS/enabled
	echo 1 >$SYSFS/pullback_interval_ms
	echo 50 >$SYSFS/brief_waker_us
	echo 64 >$SYSFS/scan_limit
}

threads_woken_together_get_whole_cores() {
	echo 0 >$SYSFS/pullback_interval_ms
	prefer herd 0-7
	expect "of 20 rounds, those on four cores" "$(in_cgroup herd herd 15)" '>=' 19
}

# The stock balancer moves the threads too: while it first spreads them, and whenever a kernel thread
# displaces one, as on CPU 0. A tick that falls just as a CPU is let go can also find it empty, so the
# period is no multiple of the tick, or that would recur in every period.
moves_under_quota() {
	echo "401200 100300" >$CG/limited/cpu.max
	start limited -t 8 -w 1.5 -d 1.5
	wait
	figure /tmp/limited moves
}

throttled_cpus_draw_nobody() {
	pause_watchdog
	prefer limited 6-7
	echo 0 >$SYSFS/enabled
	stock=$(moves_under_quota)
	echo 1 >$SYSFS/enabled
	expect "moves in 15 periods, against stock's $stock" "$(moves_under_quota)" '<=' $((stock + 15))
	expect CPUs "$(figure /tmp/limited cpus)" '>=' 3.6
}

deadline_tasks_are_never_moved() {
	pause_watchdog
	prefer deadline 12
	prefer owner 4
	echo 0 >$SYSFS/enabled
	start deadline -D -S 4
	running deadline 2
	nap 0.2
	echo 1 >$SYSFS/enabled
	start owner -b 2000 -s 2000 -S 6
	sample deadline owner
	expect "its time where an eviction would have taken it" "$(share /tmp/deadline 12)" == 0
	expect "the neighbour's spills" "$(shown owner spills)" '>=' 10
}

# CPU 8 comes first when counting on from the task's own.
own_node_comes_first_at_home() {
	echo 0 >$SYSFS/pullback_interval_ms
	prefer wide 7
	start wide -b 100 -s 50000 -S 7
	running wide 2
	nap 0.2
	prefer wide 0-1,7-8
	occupy 7
	sample wide
	expect "wakeups on its own node" "$(wakeups /tmp/wide 0 7)" '>=' 0.95
}

vetoes_are_not_failures() {
	prefer packed 4-11
	insmod /failures.ko
	start packed -t 4 -w 0.5 -d 1.5
	nap 0.5
	failures=$(lasting_failures)
	wait
	rmmod failures
	expect vetoes "$(shown packed vetoes)" '>=' 20
	expect "failures in a row that the balancer counted" "$failures" '<=' 4
}

# Pull-back is off, as it makes a task wait for a moment too.
a_large_home_leaves_budget_to_spill() {
	echo 4 >$SYSFS/scan_limit
	echo 0 >$SYSFS/pullback_interval_ms
	prefer bursty 4-7
	start bursty -t 8 -b 3000 -s 1000 -w 0.3 -d 0.7
	wait
	expect spills "$(shown bursty spills)" '>=' 100
	expect "waiting over running" "$(figure /tmp/bursty waiting)" '<=' 0.02
}

# Six CPUs are busy, three times as many as a search may look at.
a_lone_free_cpu_is_found() {
	echo 2 >$SYSFS/scan_limit
	echo 0 >$SYSFS/pullback_interval_ms
	prefer seeker 0
	occupy 0 1 2 3 4 5
	in_cgroup seeker taskset -c 0-5,15 load -b 200 -s 2000 -S 0 -w 0.2 -d 0.3 >/tmp/seeker
	expect "wakeups on the free CPU" "$(wakeups /tmp/seeker 15)" '>=' 0.95
}

# The task on the reader's one CPU sleeps often enough to count as brief, but it woke nobody.
interrupts_are_not_wakers() {
	echo 10000 >$SYSFS/brief_waker_us
	echo 0 >$SYSFS/pullback_interval_ms
	prefer bystander 4
	prefer reader 4
	in_cgroup bystander taskset -c 4 load -b 8000 -s 20 >/dev/null &
	running bystander 2
	insmod /device.ko cpu=4
	nap 0.1
	in_cgroup reader cat /sys/module/device/parameters/receive >/dev/null
	expect "of 200 wakeups, those that spilled" "$(shown reader spills)" '>=' 180
	expect "wakeups credited to the bystander" "$(wakeup_rate bystander reader)" == 0
}

# Three tasks pass a token round. The last to have had it often stays queued, though it sleeps.
# As batch tasks they do not preempt each other, so no real queue forms.
sleepers_are_no_queue() {
	echo 10000 >$SYSFS/brief_waker_us
	echo 0 >$SYSFS/pullback_interval_ms
	prefer ring 6
	in_cgroup ring load -B -t 3 -r -b 200 -w 0.3 -d 0.5 >/tmp/ring
	expect "time inside the mask" "$(share /tmp/ring 6)" '>=' 0.9
}

# The background thread may use CPU 4 only once it runs. Had its program started there, the stock
# balancer would have broken that queue up by moving the spill.
background_work_evicts_no_foreground() {
	prefer spiller 0
	prefer background 4
	echo 1 >$CG/background/cpu.idle
	occupy 0
	in_cgroup spiller taskset -c 0,4,6 load -S 4 >/tmp/spiller &
	running spiller 2
	nap 0.1
	in_cgroup background taskset -c 6 load >/tmp/background &
	running background 2
	taskset -pc 4,6 "$(sort -n $CG/background/cgroup.threads | tail -n 1)" >/dev/null
	sample spiller background
	expect "the spill's time where it began" "$(share /tmp/spiller 4)" == 1
}

echo +cpu >$CG/cgroup.subtree_control
load_module
run_cases threads_woken_together_get_whole_cores throttled_cpus_draw_nobody \
	deadline_tasks_are_never_moved own_node_comes_first_at_home vetoes_are_not_failures \
	a_large_home_leaves_budget_to_spill a_lone_free_cpu_is_found interrupts_are_not_wakers \
	sleepers_are_no_queue background_work_evicts_no_foreground
