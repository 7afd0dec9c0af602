#!/bin/sh
# shellcheck shell=dash
# SPDX-License-Identifier: GPL-2.0
# Loading and unloading, faults, and others who want the same functions.
# vm: --machine smp4 --file packaging/module.sh:/module.sh
# core: later_livepatches_go_first steering_outlasts_cumulative_livepatches ftrace_is_needed_and_kept
# core: unload_beside_a_reaped_task other_users_of_ftrace_go_first@ftrace ftrace_is_needed_and_kept@ftrace
# shellcheck source=tests/guest/lib.sh
. /lib.sh

TRACING=/sys/kernel/tracing
LINGER=/sys/module/linger/parameters
HOOKING=/sys/module/affinity_tailor/parameters/hooking
HOOKED='select_task_rq_fair can_migrate_task task_tick_fair'

after_case() {
	[ ! -d /sys/module/stall ] || rmmod stall
	[ ! -d /sys/module/skew ] || rmmod skew
	[ ! -d /sys/module/rival ] || unload_patch rival
	! grep -qsx live /sys/module/affinity_tailor/initstate || unload_module
	dmesg -c >/dev/null
}

needs_livepatch() {
	[ -d "${PATCH%/*}" ] || skip 'this kernel has no livepatch'
}

needs_our_livepatch() {
	hooks_by_livepatch || skip 'the module hooks through ftrace'
}

address_of() {
	awk -v name="$1" '$3 == name { print "0x" $1; exit }' /proc/kallsyms
}

expect_nothing_left() {
	for path in $SYSFS $PATCH /sys/module/affinity_tailor; do
		[ ! -e "$path" ] || fail "$path is left"
	done
	refused '*' nlcheck count
	! grep -e detach_pid -e select_task_rq_fair $TRACING/enabled_functions ||
		fail "a function is still traced"
}

# load_refused PATTERN [MODULE]
load_refused() {
	refused '*' insert_module "${2:-/affinity_tailor.ko}"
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
	needs_livepatch
	insmod /rival.ko "$@"
	wait_for 60 grep -qx 0 /sys/kernel/livepatch/rival/transition
}

earlier_livepatch_is_not_stacked_on() {
	load_rival function=can_migrate_task
	load_refused 'livepatch rival already replaces can_migrate_task*'
}

# The rival stands in for can_migrate_task, which a crowd on one CPU has the balancer call.
expect_rival_to_run() {
	echo 0 >/sys/module/rival/parameters/calls
	start crowd -t 8 -b 3000 -s 1000 -S 0 -d 0.5
	wait $!
	expect "calls of the rival" "$(cat /sys/module/rival/parameters/calls)" '>=' 1
}

# The mask is the one that the operator set before.
expect_steering_again() {
	wait_for 30 state_is steering
	start kept -b 2000 -s 4000 -S 0 -w 0.3 -d 0.7
	wait $!
	expect "share of the mask" "$(share /tmp/kept 2 3)" '>=' 0.95
}

later_livepatches_go_first() {
	needs_livepatch
	load_module
	prefer kept 2-3
	load_rival function=can_migrate_task
	expect_text state "$(cat $SYSFS/state)" 'paused: livepatch rival also replaces can_migrate_task'
	expect_rival_to_run
	expect_no_steering
	unload_patch rival
	expect_steering_again
}

steering_outlasts_cumulative_livepatches() {
	needs_livepatch
	load_module
	prefer kept 2-3
	load_rival function=version_proc_show cumulative=1
	expect_steering_again
	expect_text hooking "$(cat $HOOKING)" ftrace
	expect_text "the vendor's fix" "$(cat /proc/version)" ''
	unload_patch rival

	load_rival function=can_migrate_task cumulative=1
	expect_text state "$(cat $SYSFS/state)" 'paused: livepatch rival also replaces can_migrate_task'
	expect_rival_to_run
	unload_patch rival
	expect_steering_again
	atctl unload >/dev/null
	expect_nothing_left
}

a_cumulative_fix_of_a_hooked_function_is_waited_out() {
	needs_our_livepatch
	load_module
	prefer kept 2-3
	load_rival function=can_migrate_task cumulative=1
	nap 3
	expect_text state "$(cat $SYSFS/state)" 'paused: livepatch rival also replaces can_migrate_task'
	expect_rival_to_run
	unload_patch rival
	expect_steering_again
}

a_disabled_livepatch_stays_off() {
	needs_our_livepatch
	load_module
	echo 0 >$PATCH/enabled
	wait_for 60 test ! -d $PATCH
	nap 3
	expect_text state "$(cat $SYSFS/state)" 'stopped: the livepatch was disabled'
}

# So do patching tools on kernels without livepatch.
other_users_of_ftrace_go_first() {
	load_module
	[ ! -e $PATCH ] || fail 'there is a livepatch'
	prefer kept 2-3
	insmod /rival.ko address="$(address_of can_migrate_task)"
	expect_rival_to_run
	expect_text state "$(cat $SYSFS/state)" 'paused: another user of ftrace *'
	rmmod rival
	expect_steering_again
	atctl unload >/dev/null
	expect_nothing_left
}

ftrace_is_needed_and_kept() {
	local switch=/proc/sys/kernel/ftrace_enabled
	echo 0 >$switch || true
	first_line_is $switch 0 || skip 'this kernel cannot switch ftrace off'
	load_refused '*kernel.ftrace_enabled=1*'
	echo 1 >$switch
	load_module
	prefer kept 2-3
	if hooks_by_livepatch; then
		refused '*' sh -c "echo 0 >$switch"
	else
		echo 0 >$switch
		expect_text state "$(cat $SYSFS/state)" 'paused: kernel.ftrace_enabled is 0'
		echo 1 >$switch
	fi
	expect_steering_again
}

unknown_ways_of_hooking_are_refused() {
	hooking=kprobes
	load_refused "hooking is livepatch or ftrace, not 'kprobes'*"
	[ ! -d "${PATCH%/*}" ] || return 0
	hooking=livepatch
	load_refused 'this kernel has no livepatch*'
}

# NUMA balancing sleeps under its hook, but not on demand, so the hook is put on nanosleep instead.
# Disabled, it passes the arguments on unread. The sleeper would return into freed code.
unload_waits_for_a_task_asleep_in_a_hook() {
	local began
	insert_module "$(misspelt migrate_task_to 'do_nanosleep\n\n\n')" enabled=0
	wait_for 60 state_is disabled
	began=$(uptime_s)
	/bin/sleep 20 &
	wait_for 10 grep -qx 'do_nanosleep seen' $SYSFS/hooks
	rmmod affinity_tailor
	expect "seconds until the module had gone" $(($(uptime_s) - began)) '>=' 20
	wait $!
}

# Ftrace is of no use after this, so it must come last.
hooks_that_cannot_be_removed_keep_their_code() {
	load_module
	insmod /skew.ko flag="$(address_of ftrace_disabled)"
	expect_text state "$(cat $SYSFS/state)" 'stopped: ftrace has shut itself down'
	rmmod affinity_tailor &
	nap 10
	expect_text "kernel log" "$(dmesg)" '*ftrace did not remove the hooks*'
	expect_text "the module" "$(cat /sys/module/affinity_tailor/initstate)" going
}

unfamiliar_kernel_is_refused() {
	load_refused '*no symbol named runqueuez*' "$(misspelt runqueues runqueuez)"
	load_refused 'struct lb_env has no member src_cpv*' "$(misspelt src_cpu src_cpv)"
}

failed_assumption_stops_steering() {
	load_module
	insmod /skew.ko offsets="$(address_of at_offsets)"
	start crowd -t 8 -b 3000 -s 1000 -S 0
	wait_for 30 state_is 'stopped: struct lb_env disagrees*'
	signal KILL crowd
	echo 1 >$SYSFS/enabled
	expect_no_steering
	state_is 'stopped: *'
	expect "messages" "$(dmesg | grep -c 'affinity_tailor: stopped')" == 1
}

stalled_transition_times_out() {
	needs_our_livepatch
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
	needs_our_livepatch
	leave_reaped_task 5
	load_module
	expect "transitions that met the task" "$(cat $LINGER/overlaps)" == 0
}

# The kernel is the judge: it warns if a tick finds the task without a patch state.
unload_beside_a_reaped_task() {
	needs_our_livepatch
	load_module
	leave_reaped_task 60
	unload_module
	expect "transitions that met the task" "$(cat $LINGER/overlaps)" == 1
}

run_cases tracers_before_and_after tracers_before_and_after@ftrace earlier_livepatch_is_not_stacked_on \
	later_livepatches_go_first steering_outlasts_cumulative_livepatches \
	a_cumulative_fix_of_a_hooked_function_is_waited_out a_disabled_livepatch_stays_off \
	other_users_of_ftrace_go_first@ftrace ftrace_is_needed_and_kept ftrace_is_needed_and_kept@ftrace \
	unknown_ways_of_hooking_are_refused \
	unfamiliar_kernel_is_refused failed_assumption_stops_steering stalled_transition_times_out \
	unload_waits_for_a_reader package_removal_waits_for_a_late_reader \
	load_and_unload_in_a_fork_storm load_waits_for_a_reaped_task unload_beside_a_reaped_task \
	unload_waits_for_a_task_asleep_in_a_hook@ftrace hooks_that_cannot_be_removed_keep_their_code@ftrace
