#!/bin/sh
# shellcheck shell=dash
# SPDX-License-Identifier: GPL-2.0
# Kernels whose compiler inlined or split a hooked function. The LLCs are CPUs 0-1 and 2-3.
# vm: --machine tiny
# core: this_kernel_lacks_nothing_that_costs without_the_choice_of_a_source
# shellcheck source=tests/guest/lib.sh
. /lib.sh

FIND_GROUP='find_busiest_group sched_balance_find_src_group'

after_case() {
	[ ! -d /sys/module/affinity_tailor ] || unload_module
}

# load_without FUNCTION...: the module asks for each under a name that ends in X.
load_without() {
	local name
	for name; do
		shift
		set -- "$@" "$name" "${name%?}X"
	done
	load_module "$(misspelt "$@")"
}

# expect_missing FUNCTION CAUSE COST: patterns for what the module and doctor say of it.
expect_missing() {
	expect_text hooks "$(grep "^$1 " $SYSFS/hooks)" "$1 missing: $2; $3"
	expect_text doctor "$(atctl doctor | tr -s ' \n' ' ')" "*$1*$3"
}

# Two busy threads in one LLC, beside an idle one, are what the balancer most wants to part.
expect_packed() {
	prefer packed 2-3
	start packed -t 2 -w 0.5 -d 1.5
	nap 0.5
	failures=$(lasting_failures)
	wait
	expect "time inside the mask" "$(share /tmp/packed 2 3)" '>=' 0.98
	expect vetoes "$(shown packed vetoes)" '>=' 1
	expect "failures in a row that the balancer counted" "$failures" '<=' 5
}

this_kernel_lacks_nothing_that_costs() {
	load_module
	expect_text "missing hooks" "$(grep missing $SYSFS/hooks | grep -v 'at no cost$')" ''
	expect_packed
}

without_the_wakeup_hook() {
	refused '*' insert_module "$(misspelt select_task_rq_fair select_task_rq_faiX)"
	expect_text "kernel log" "$(dmesg)" '*cannot hook select_task_rq_faiX: it has no symbol*'
}

without_the_choice_of_a_source() {
	# shellcheck disable=SC2086
	load_without $FIND_GROUP
	expect_missing sched_balance_find_src_grouX 'it has no symbol*' '*packed task*'
	expect_packed
}

with_only_the_veto_in_the_stopper() {
	# shellcheck disable=SC2086
	load_without $FIND_GROUP need_active_balance
	expect_missing need_active_balancX 'it has no symbol*' '*stopper thread*'
	expect_packed
}

without_the_tick() {
	load_without task_tick_fair
	expect_missing task_tick_faiX 'it has no symbol*' '*stays there until it sleeps*'
	expect_steering 2 3
}

with_only_the_wakeup_hook() {
	# shellcheck disable=SC2086
	load_without $FIND_GROUP need_active_balance can_migrate_task task_tick_fair \
		migrate_task_to migrate_swap task_cache_work
	expect_text "hooks in use" "$(grep -v missing: $SYSFS/hooks)" 'select_task_rq_fair seen'
	expect_missing can_migrate_tasX 'it has no symbol*' '*residency is lower*'
	expect_missing migrate_task_tX 'it has no symbol*' '*NUMA balancing*'
	expect_missing migrate_swaX 'it has no symbol*' '*NUMA balancing*'
	[ ! -d /sys/kernel/debug/sched/llc_balancing ] ||
		expect_missing task_cache_worX 'it has no symbol*' '*Cache Aware*'
	expect_steering 2 3
}

# Any function of this kernel with a name of that length and a split-off part can play the role.
with_a_split_function() {
	name=$(awk '$3 ~ /\.part\.0$/ && length($3) == 23 { print substr($3, 1, 16); exit }' /proc/kallsyms)
	load_module "$(misspelt can_migrate_task "$name")"
	expect_missing "$name" 'the compiler split*' '*residency is lower*'
	expect_packed
}

# As when the compiler keeps a copy that nothing calls. This guest shuts no socket down.
with_a_function_that_is_never_called() {
	load_module "$(misspelt can_migrate_task sock_no_shutdown)"
	expect_missing sock_no_shutdown 'it is never called' '*residency is lower*'
	expect_steering 2 3
}

starts_disabled_on_request() {
	insert_module /affinity_tailor.ko enabled=0
	wait_for 60 state_is disabled
	echo 0 >$SYSFS/enabled
	expect "writes to the switch" "$(cat $SYSFS/enabled_writes)" == 1
}

the_log_has_each_change_of_state() {
	dmesg -c >/dev/null
	insert_module /affinity_tailor.ko enabled=0
	wait_for 60 state_is disabled
	for command in enable enable disable enable; do
		atctl $command >/dev/null
	done
	unload_module
	expect_text "kernel log" \
		"$(dmesg | sed -nE 's/.*affinity_tailor: (steering|disabled|unloaded)$/\1/p' | xargs)" \
		'disabled steering disabled steering unloaded'
}

insmod /failures.ko
run_cases this_kernel_lacks_nothing_that_costs without_the_wakeup_hook \
	without_the_choice_of_a_source with_only_the_veto_in_the_stopper without_the_tick \
	with_only_the_wakeup_hook with_a_split_function with_a_function_that_is_never_called \
	starts_disabled_on_request the_log_has_each_change_of_state
