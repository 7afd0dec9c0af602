#!/bin/sh
# shellcheck shell=dash
# SPDX-License-Identifier: GPL-2.0
# Where tasks run. LLC n is CPUs 4n to 4n+3, and CPUs 2n and 2n+1 are siblings.
# vm: --machine llc4
# core: stacked_burst_gets_the_machine busy_threads_come_home forks_and_execs_start_at_home
# core: sync_partners_share_an_llc background_cpus_count_as_free owner_gets_its_cpus_back
# shellcheck source=tests/guest/lib.sh
. /lib.sh

after_case() {
	echo 1 >$SYSFS/enabled
	echo 1 >$SYSFS/pullback_interval_ms
	echo 50 >$SYSFS/brief_waker_us
	echo -cpuset >$CG/cgroup.subtree_control
}

# run_four_light_cgroups SECONDS: each load starts counting when its entry does, so that neither
# counts the program's start. Only the entry counts the exit, up to 80 ms of it outside the mask.
# Only light0 starts in its mask. Left to itself, the kernel may deal out the LLCs in the masks' order.
run_four_light_cgroups() {
	for llc in 0 1 2 3; do
		first=$((llc ? (llc % 3 + 1) * 4 : 0))
		start light$llc -t 3 -b 3000 -s 9000 -S $first-$((first + 3))
	done
	for llc in 0 1 2 3; do
		running light$llc 4
	done
	for llc in 0 1 2 3; do
		prefer light$llc $((llc * 4))-$((llc * 4 + 3))
		signal USR1 light$llc
	done
	sleep "$1"
	signal TERM light0 light1 light2 light3
	wait
}

light_cgroups_stay_on_their_llc() {
	run_four_light_cgroups 10
	for llc in 0 1 2 3; do
		inside=$(share /tmp/light$llc $((llc * 4)) $((llc * 4 + 3)))
		error=$(calc "$inside - $(shown light$llc residency)")
		expect "time inside the mask" "$inside" '>=' 0.95
		expect "error of atctl show" "${error#-}" '<=' 0.03
		expect "preferred wakeups" "$(shown light$llc preferred)" '>=' 100
		expect "affinity changes" "$(figure /tmp/light$llc affinity_changes)" == 0
	done
}

disabled_leaves_it_to_stock_and_still_counts() {
	echo 0 >$SYSFS/enabled
	state_is disabled
	run_four_light_cgroups 4
	inside=0 counted=0
	for llc in 0 1 2 3; do
		expect "preferred wakeups" "$(shown light$llc preferred)" == 0
		inside="$inside + $(share /tmp/light$llc $((llc * 4)) $((llc * 4 + 3))) / 4"
		counted="$counted + $(shown light$llc residency) / 4"
	done
	error=$(calc "$inside - ($counted)")
	expect "mean time inside the mask" "$(calc "$inside")" '<=' 0.7
	expect "error of atctl show" "${error#-}" '<=' 0.03
}

stacked_burst_gets_the_machine() {
	prefer burst 0-1
	start burst -t 8 -S 0-1 -d 5
	wait
	expect CPUs "$(figure /tmp/burst cpus)" '>=' 7.2
	expect "affinity changes" "$(figure /tmp/burst affinity_changes)" == 0
}

# To the balancer the two LLCs look even: each has one busy CPU and three idle ones.
queue_is_pushed_where_the_balancer_is_blind() {
	prefer stuck 4
	occupy 13
	in_cgroup stuck taskset -c 4,12 load -t 2 -S 4 -w 0.1 -d 0.6 >/tmp/stuck
	expect CPUs "$(figure /tmp/stuck cpus)" '>=' 1.8
}

# Two busy tasks take turns at a steady beat, so whether a look at their CPU meets the one that can
# move depends on where the beat began. Hence the repeats.
expect_push_behind_a_hog() {
	prefer stuck 4
	occupy 4 13
	for _ in 1 2 3 4 5 6; do
		in_cgroup stuck taskset -c 4,12 load -S 4 -w 0.3 -d 0.4 >/tmp/stuck
		expect CPUs "$(figure /tmp/stuck cpus)" '>=' 0.8
	done
}

queue_is_pushed_behind_a_task_without_a_mask() {
	expect_push_behind_a_hog
}

queue_is_pushed_behind_a_pinned_task_with_a_mask() {
	prefer hogs 4
	expect_push_behind_a_hog
}

# The threads never sleep, so only pull-back can bring them.
busy_threads_come_home() {
	start away -t 4 -S 0-3
	running away 5
	prefer away 8-15
	sample away
	expect "time inside the mask" "$(share /tmp/away 8 15)" '>=' 0.98
	expect CPUs "$(figure /tmp/away cpus)" '>=' 3.8
	expect pull-backs "$(shown away pullbacks)" '>=' 1
	expect "affinity changes" "$(figure /tmp/away affinity_changes)" == 0
}

forks_and_execs_start_at_home() {
	echo 0 >$SYSFS/pullback_interval_ms
	prefer forks 8-11
	start forks -t 2 -e -b 1000 -d 1
	wait
	expect "new threads' time inside the mask" "$(share /tmp/forks 8 11)" '>=' 0.95

	# The process joins the cgroup while it runs on CPU 0, then calls exec twice.
	cpu=$(taskset -c 0 sh -c "echo 0 >$CG/forks/cgroup.procs
		exec /bin/taskset -c 0-15 /bin/cut -d' ' -f39 /proc/self/stat")
	expect "LLC after exec" $((cpu / 4)) == 2
}

whole_cores_before_siblings() {
	prefer cores 4-11
	start cores -t 4 -w 0.5 -d 1
	wait
	for cpu in 4 6 8 10; do
		expect "share of core $((cpu / 2))" "$(share /tmp/cores $cpu $((cpu + 1)))" '>=' 0.2
	done
}

sleepers_keep_their_cpu() {
	prefer warm 4-11
	start warm -t 2 -b 1000 -s 3000 -w 0.5 -d 1.5
	wait
	expect "moves per wakeup" "$(calc "$(figure /tmp/warm moves) / $(figure /tmp/warm wakeups)")" '<=' 0.1
}

completions_keep_the_cpu() {
	prefer waiter 4-7
	insmod /errand.ko
	expect "moves in 100 wakeups" "$(in_cgroup waiter cat /sys/module/errand/parameters/moves)" '<=' 10
}

handovers_are_taken_only_at_home() {
	prefer caller 4-7
	[ "$(handover 0)" != unsupported ] || skip 'this kernel has no WF_CURRENT_CPU'
	expect "of 100 handovers at home, those taken" "$(in_cgroup caller handover 6)" '>=' 80
	expect "of 100 from outside" "$(in_cgroup caller handover 12)" '<=' 10
}

sync_partners_share_an_llc() {
	prefer pair 0-1,12-13
	start pair -p -t 2 -b 200 -S 1-12 -w 0.5 -d 1
	wait
	expect "mean distance in CPU numbers" "$(figure /tmp/pair distance)" '<=' 3
}

brief_partners_share_a_cpu() {
	echo 10000 >$SYSFS/brief_waker_us # emulation stretches what is brief
	prefer brief 6
	start brief -p -t 2 -b 200 -w 0.5 -d 1
	wait
	expect "time inside the mask" "$(share /tmp/brief 6)" '>=' 0.7 # apart, they would have 0.5
}

# A kernel thread that joins the queue lets the balancer take a spell away, so count many spells.
background_cpus_count_as_free() {
	idle=1 occupy 4 5
	expect_steering 4 5 3
}

spill_stays_near_and_spares_neighbours() {
	prefer spiller 4
	prefer neighbour 5-6
	occupy 4
	start spiller -b 2000 -s 4000 -S 12 -w 1 -d 1.5
	wait $!
	expect "time on the free CPU of the LLC" "$(share /tmp/spiller 7)" '>=' 0.9
	expect spills "$(shown spiller spills)" '>=' 20
}

# The squatters cannot go home, and nothing is idle within either cgroup's affinity.
owner_gets_its_cpus_back() {
	prefer squatter 0
	prefer owner 8-9
	occupy 0
	in_cgroup squatter taskset -c 0,8-9,12-13 load -t 2 -S 8-9 >/tmp/squatter &
	running squatter 3
	in_cgroup owner taskset -c 8-9,12-13 load -t 2 -S 12-13 >/tmp/owner &
	running owner 3
	sample squatter owner
	expect "owner's time inside its mask" "$(share /tmp/owner 8 9)" '>=' 0.95
	expect "squatter's CPUs" "$(figure /tmp/squatter cpus)" '>=' 1.9
}

# The owner's spells are much shorter than a tick, so it has to reclaim its CPU as it wakes. A tick
# may meet a spell by luck, so the squatter keeps coming back. The owner rightly spills when any
# other task is there, so no program is started meanwhile. Emulation can stretch one spell to the
# length of twenty, so wakeups are counted, and not time.
sleeping_owner_gets_its_cpu_back() {
	echo +cpuset >$CG/cgroup.subtree_control
	echo 4 >$SYSFS/pullback_interval_ms # no looks between ticks
	prefer squatter 0
	prefer owner 8
	occupy 0
	start squatter
	start owner -b 100 -s 20000
	owner=$!
	running squatter 2
	running owner 2
	nap 0.3
	signal USR1 owner
	for _ in 1 2 3 4 5 6; do
		echo 8 >$CG/squatter/cpuset.cpus
		echo 0-15 >$CG/squatter/cpuset.cpus
		nap 1
	done
	signal TERM owner
	wait $owner
	expect "owner's wakeups inside its mask" "$(wakeups /tmp/owner 8)" '>=' 0.95
}

# Prints the stopper runs a second while four busy threads have the four cores of CPUs 4-11 as their mask.
run_packed() {
	start packed -t 4 -w 1 -d 5
	sleep 1
	before=$(stopper_runs)
	sleep 4
	calc "($(stopper_runs) - $before) / 4"
	wait
}

no_fight_with_the_balancer() {
	pause_watchdog
	prefer packed 4-11
	echo 0 >$SYSFS/enabled
	stock=$(run_packed)
	echo 1 >$SYSFS/enabled
	ours=$(run_packed)

	expect "time inside the mask" "$(share /tmp/packed 4 11)" '>=' 0.98
	expect "stopper runs a second beyond stock's $stock" "$(calc "$ours - $stock")" '<=' 2
	expect vetoes "$(shown packed vetoes)" '>=' 1
}

load_module
run_cases light_cgroups_stay_on_their_llc disabled_leaves_it_to_stock_and_still_counts \
	stacked_burst_gets_the_machine queue_is_pushed_where_the_balancer_is_blind \
	queue_is_pushed_behind_a_task_without_a_mask \
	queue_is_pushed_behind_a_pinned_task_with_a_mask \
	busy_threads_come_home forks_and_execs_start_at_home \
	whole_cores_before_siblings sleepers_keep_their_cpu completions_keep_the_cpu \
	handovers_are_taken_only_at_home \
	sync_partners_share_an_llc brief_partners_share_a_cpu background_cpus_count_as_free \
	spill_stays_near_and_spares_neighbours owner_gets_its_cpus_back \
	sleeping_owner_gets_its_cpu_back no_fight_with_the_balancer
