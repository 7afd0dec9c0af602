#!/bin/sh
# shellcheck shell=dash
# SPDX-License-Identifier: GPL-2.0
# Tasks that sleep, on a machine of 16 CPUs that is full or nearly so.
# vm: --machine llc4
# shellcheck source=tests/guest/lib.sh
. /lib.sh

# contender CGROUP WEIGHT MASK LOAD-OPTION...
contender() {
	prefer "$1" "$3"
	echo "$2" >"$CG/$1/cpu.weight"
	name=$1
	shift 3
	echo "$name $*" >>/tmp/contenders
}

after_case() {
	echo 1 >$SYSFS/enabled
	echo 1 >$SYSFS/pullback_interval_ms
	rm -f /tmp/contenders
}

# compete ENABLED: prints "CGROUP ENABLED CPUS WAITING" for each contender.
# shellcheck disable=SC2086
compete() {
	local names=''
	echo "$1" >$SYSFS/enabled
	while read -r name options; do
		start "$name" $options
		names="$names $name"
	done </tmp/contenders
	for name in $names; do
		running "$name" 7
	done
	nap 0.5
	sample $names
	for name in $names; do
		echo "$name $1 $(figure "/tmp/$name" cpus) $(figure "/tmp/$name" waiting)"
	done
}

# Each run settles into an imbalance of its own and keeps it, under the stock scheduler too. So our
# mean is compared with the range of stock's runs.
expect_stock_shares() {
	for enabled in 0 1 0 1 0 1 0 1; do
		compete $enabled
	done >/tmp/runs
	for name; do
		# shellcheck disable=SC2046
		set -- $(awk -v name="$name" '$1 != name { next }
			$2 { cpus += $3; waiting += $4; runs++; next }
			!least || $3 < least { least = $3 }
			$4 > longest { longest = $4 }
			END { print cpus / runs / least, (1 + waiting / runs) / (1 + longest) }' /tmp/runs)
		expect "CPUs of $name, over stock's" "$1" '>=' 0.97
		expect "its time from wakeup to sleep, over stock's" "$2" '<=' 1.06
	done
}

a_weighty_service_outgrows_its_mask() {
	contender web 1000 0-3 -t 16 -b 2000 -s 4000
	contender batch 100 4-15 -t 16
	expect_stock_shares web batch
}

weights_outrank_masks_when_tasks_sleep() {
	contender light 100 0-7 -t 16 -b 4000 -s 2000
	contender middle 200 8-11 -t 16 -b 4000 -s 2000
	contender heavy 500 12-15 -t 16 -b 4000 -s 2000
	expect_stock_shares heavy
}

masks_that_fit_still_steer() {
	contender left 100 0-7 -t 12 -b 4000 -s 1000
	contender right 100 8-15 -t 12 -b 4000 -s 1000
	compete 1 >/dev/null
	expect "time at home" "$(calc "($(share /tmp/left 0 7) + $(share /tmp/right 8 15)) / 2")" '>=' 0.7
}

# Emulation stretches these runs to a millisecond. Most of the moves that remain are evictions.
short_spills_cost_few_moves() {
	pause_watchdog
	for llc in 0 1 2 3; do
		contender short$llc 100 $((llc * 4))-$((llc * 4 + 3)) -t 6 -b 300 -s 500
	done
	before=$(stopper_runs)
	compete 1 >/dev/null
	expect "stopper runs for each spill" \
		"$(calc "($(stopper_runs) - $before) / 4 / $(shown short0 spills)")" '<=' 0.5

	echo 500 >$SYSFS/pullback_interval_ms
	before=$(stopper_runs) began=$(uptime_s)
	compete 1 >/dev/null
	expect "stopper runs a second on each CPU, with a limit of 2" \
		"$(calc "($(stopper_runs) - $before) / 16 / ($(uptime_s) + 1 - $began)")" '<=' 3
}

echo +cpu >$CG/cgroup.subtree_control
load_module
run_cases a_weighty_service_outgrows_its_mask weights_outrank_masks_when_tasks_sleep \
	masks_that_fit_still_steer short_spills_cost_few_moves
