#!/bin/sh
# shellcheck shell=dash
# SPDX-License-Identifier: GPL-2.0
# Each CPU has a host thread, so several are inside the module at once, and KCSAN watches them. Patching
# is slow like this, so most of the time goes to racing. The guest outlives a report, so that one run
# lists every race, but any report fails the test.
# vm: --uncounted --accel tcg,thread=multi --machine numa2 --append nr_cpus=6 --timeout 14400
# vm: --append numa_balancing=enable --append panic_on_warn=0
# vm: --append kcsan.skip_watch=40 --append kcsan.udelay_interrupt=100
# vm: --append watchdog_thresh=60 --append rcupdate.rcu_cpu_stall_timeout=120
# vm: --append sysctl.kernel.hung_task_timeout_secs=600
# vm: --program unshare --file tests/torture/churn.sh:/churn.sh
# shellcheck source=tests/torture/churn.sh
. /churn.sh

KCSAN=/sys/kernel/debug/kcsan
COUNTERS='preferred spills vetoes pullbacks'

# The control. Its function is kept out of the reports, but KCSAN still counts.
a_race_would_be_found() {
	insmod /racer.ko
	echo '!race_on_purpose' >$KCSAN
	echo 1 >/sys/module/racer/parameters/start
	expect "races found" "$(figure $KCSAN data_races:)" '>=' 1
}

masks() {
	atctl set /left $(($1 % 6))
	atctl set --wait-us $(($1 % 3 * 5000)) /right $((($1 + 1) % 6)),$((($1 + 2) % 6))
	if [ $(($1 % 4)) = 0 ]; then
		atctl clear /right/bursty
	else
		atctl set /right/bursty $(($1 % 3))-3
	fi
}

requests() {
	nlfuzz "$1" 40
	nlcheck wakeups 0 0
	nlcheck stats
}

start_churn() {
	make_cgroups
	start left/busy -m 2 -b 100000 -s 400000
	start left/pairs -t 2 -p -b 2000
	echo "100000 1000000" >$CG/left/pairs/cpu.max
	start right/bursty -t 3 -b 3000 -s 40000
	start right/waiting -t 3 -b 2000 -s 40000
	start right/forks -e -b 2000 -s 100000
	start realtime -f -b 1000 -s 200000
	churn masks 1
	churn hotplug 15
	churn cpusets_and_quotas 5
	churn cgroups 10
	churn requests 5
	churn switches 3
}

# Unless the command line names one way of hooking, the cycles take turns.
# shellcheck disable=SC2031 # the choice is meant to end with the cycle
one_cycle() (
	[ "${hooking-}" ] || [ $(($1 % 2)) = 1 ] || hooking=ftrace
	insert_module
	wait_for 300 steering_or_off
	nap "$seconds"
	for counter in $COUNTERS; do
		echo "$counter $(shown left "$counter") $(shown right "$counter")"
	done >>/tmp/counts
	unload_module
	echo "cycle $1" >/dev/kmsg
)

races_and_reloads() {
	: "${seconds:=120}"
	watched=$(figure $KCSAN setup_watchpoints:)
	start_churn
	for cycle in $(seq "${cycles:-20}"); do
		one_cycle "$cycle"
	done
	stop_churn
	note "$cycle cycles of $seconds s"
	for counter in $COUNTERS; do
		expect "$counter" "$(awk -v name="$counter" '$1 == name { sum += $2 + $3 } END { print sum }' \
			/tmp/counts)" '>=' "$cycle"
	done
	expect "accesses that KCSAN watched" $(($(figure $KCSAN setup_watchpoints:) - watched)) '>=' \
		$((cycle * seconds * 10))
	expect_lockdep_alive
}

run_cases a_race_would_be_found races_and_reloads
