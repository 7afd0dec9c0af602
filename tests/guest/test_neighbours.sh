#!/bin/sh
# shellcheck shell=dash
# SPDX-License-Identifier: GPL-2.0
# Loading and unloading, faults, and others who want the same functions.
# vm: --machine smp4 --file packaging/module.sh:/module.sh
# core: later_livepatches_end_the_claim_to_steer ftrace_is_needed_and_kept
# core: unload_beside_a_reaped_task
# shellcheck source=tests/guest/lib.sh
. /lib.sh

TRACING=/sys/kernel/tracing
LINGER=/sys/module/linger/parameters
HOOKED='select_task_rq_fair can_migrate_task task_tick_fair'

after_case() {
	[ ! -d /sys/module/stall ] || rmmod stall
	[ ! -d /sys/module/rival ] || unload_patch rival
	[ ! -d /sys/module/affinity_tailor ] || unload_module
	dmesg -c >/dev/null
}

expect_nothing_left() {
	for path in $SYSFS $PATCH /sys/module/affinity_tailor; do
		[ ! -e "$path" ] || fail "$path is left"
	done
	refused '*' nlcheck count
	! grep detach_pid $TRACING/enabled_functions || fail "a function is still traced"
}

# load_refused PATTERN [MODULE]
load_refused() {
	refused '*' insmod "${2:-/affinity_tailor.ko}"
	expect_text "kernel log" "$(dmesg -c)" "*affinity_tailor: $1"
	expect_nothing_left
}

expect_no_steering() {
	prefer unsteered 3
	start unsteered -b 2000 -s 4000 -S 1 -d 0.5
	wait $!
	expect "placements by the module" \
		$(($(shown unsteered preferred) + $(shown unsteered spills) + $(shown unsteered pullbacks))) == 0
}

start_tracers() {
	for function in $HOOKED; do
		echo "$function" >>$TRACING/set_ftrace_filter
		echo "p:at/$function $function" >>$TRACING/kprobe_events
	done
	echo function_graph >$TRACING/current_tracer
	echo 1 >$TRACING/events/at/enable
}

expect_tracing_and_steering() {
	: >$TRACING/trace
	expect_steering 2 3
	echo 0 >$TRACING/tracing_on
	grep -q 'select_task_rq_fair()' $TRACING/trace || fail "function_graph saw nothing"
	grep -q 'select_task_rq_fair: ' $TRACING/trace || fail "the kprobe saw nothing"
	echo 1 >$TRACING/tracing_on
	state_is steering
}

stop_tracers() {
	echo 0 >$TRACING/events/at/enable
	echo nop >$TRACING/current_tracer
	: >$TRACING/kprobe_events
	: >$TRACING/set_ftrace_filter
}

tracers_before_and_after() {
	start_tracers
	load_module
	expect_tracing_and_steering
	stop_tracers
	expect_steering 2 3
	start_tracers
	expect_tracing_and_steering
	unload_module
	stop_tracers
}

load_rival() {
	insmod /rival.ko "$@"
	wait_for 60 grep -qx 0 /sys/kernel/livepatch/rival/transition
}

earlier_livepatch_is_not_stacked_on() {
	load_rival function=can_migrate_task
	load_refused 'livepatch rival already replaces can_migrate_task*'
}

later_livepatches_end_the_claim_to_steer() {
	load_module
	load_rival function=can_migrate_task
	expect_text state "$(cat $SYSFS/state)" 'paused: livepatch rival also replaces can_migrate_task'
	expect_no_steering
	unload_patch rival
	wait_for 10 state_is steering
	expect_steering 2 3

	load_rival function=version_proc_show cumulative=1
	expect_text state "$(cat $SYSFS/state)" 'stopped: *cumulative*'
	expect_no_steering
	atctl unload >/dev/null
	expect_nothing_left
}

ftrace_is_needed_and_kept() {
	echo 0 >/proc/sys/kernel/ftrace_enabled || true
	first_line_is /proc/sys/kernel/ftrace_enabled 0 || skip 'this kernel cannot switch ftrace off'
	load_refused '*kernel.ftrace_enabled=1*'
	echo 1 >/proc/sys/kernel/ftrace_enabled
	load_module
	refused '*' sh -c 'echo 0 >/proc/sys/kernel/ftrace_enabled'
	expect_steering 2 3
}

unfamiliar_kernel_is_refused() {
	load_refused '*no symbol named runqueuez*' "$(misspelt runqueues runqueuez)"
	load_refused 'struct lb_env has no member src_cpv*' "$(misspelt src_cpu src_cpv)"
}

failed_assumption_stops_steering() {
	load_module
	insmod /skew.ko offsets="0x$(awk '$3 == "at_offsets" { print $1 }' /proc/kallsyms)"
	start crowd -t 8 -b 3000 -s 1000 -S 0
	wait_for 30 state_is 'stopped: struct lb_env disagrees*'
	signal KILL crowd
	echo 1 >$SYSFS/enabled
	expect_no_steering
	state_is 'stopped: *'
	expect "messages" "$(dmesg | grep -c 'affinity_tailor: stopped')" == 1
}

stalled_transition_times_out() {
	load_module
	insmod /stall.ko
	refused '*stubborn*' atctl unload --timeout 2
	expect_text state "$(cat $SYSFS/state)" 'stopped: *'
	rmmod stall
	atctl unload >/dev/null
	expect_nothing_left
}

unload_waits_for_a_reader() {
	load_module
	nlcheck fill 200
	in_cgroup reader nlcheck hold 600
	refused '*still in use*reading its entries*' atctl unload
	signal KILL reader
	atctl unload >/dev/null
	expect_nothing_left
}

# The reader comes after the script has seen the module unused.
package_removal_waits_for_a_late_reader() {
	load_module
	nlcheck fill 200
	sh -c 'rmmod() {
		[ -e /tmp/reader ] || nlcheck hold 2 >/tmp/reader
		command rmmod "$@"
	}
	. /module.sh' sh unload
	[ -e /tmp/reader ] || fail "no reader came"
	expect_nothing_left
}

# A transition on 6.12 patches thousands of call sites, each with a round of interrupts to every CPU.
# Emulated CPUs answer promptly only while they spin in "pause" or sleep, so the storm has lulls.
load_and_unload_in_a_fork_storm() {
	start storm -t 4 -e -b 2000
	in_cgroup storm sh -c 'while :; do /bin/usleep 20000; done' &
	load_module
	prefer storm 1-2
	sleep 0.5
	expect placements $(($(shown storm preferred) + $(shown storm spills))) '>=' 20
	unload_module
	expect_nothing_left
}

# leave_reaped_task SECONDS: it is off the task list, and runs on until a transition or for so long.
leave_reaped_task() {
	[ -d /sys/module/linger ] || insmod /linger.ko
	echo "$1" >$LINGER/seconds
	echo 0 >$LINGER/overlaps
	sh -c 'printf linger >/proc/self/comm'
	# Its parent is woken, and can reap it, before it gets as far as lingering.
	wait_for 10 first_line_is $LINGER/lingering Y
}

load_waits_for_a_reaped_task() {
	leave_reaped_task 5
	load_module
	expect "transitions that met the task" "$(cat $LINGER/overlaps)" == 0
}

# The kernel is the judge: it warns if a tick finds the task without a patch state.
unload_beside_a_reaped_task() {
	load_module
	leave_reaped_task 60
	unload_module
	expect "transitions that met the task" "$(cat $LINGER/overlaps)" == 1
}

run_cases tracers_before_and_after earlier_livepatch_is_not_stacked_on \
	later_livepatches_end_the_claim_to_steer ftrace_is_needed_and_kept \
	unfamiliar_kernel_is_refused failed_assumption_stops_steering stalled_transition_times_out \
	unload_waits_for_a_reader package_removal_waits_for_a_late_reader \
	load_and_unload_in_a_fork_storm load_waits_for_a_reaped_task unload_beside_a_reaped_task
