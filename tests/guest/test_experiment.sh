# shellcheck shell=dash
# SPDX-License-Identifier: GPL-2.0
# vm: --machine smp2 --program jq --program flock --timeout 300
# atctl experiment on a live workload. Emulation has no hardware counters, which is one of the cases.
# shellcheck source=tests/guest/lib.sh
. /lib.sh

enabled_is() {
	[ "$(cat $SYSFS/enabled)" = "$1" ]
}

field() {
	jq -r "$1" /tmp/report
}

has_threads() {
	[ "$(wc -l <$CG/web/cgroup.threads)" -ge 2 ]
}

start_workload() {
	mkdir $CG/web
	atctl set /web 1
	in_cgroup web load -d 600 -b 1000 -s 4000 >/dev/null &
	wait_for 30 has_threads
}

# start_experiment ENABLED: a long one, which finds the switch so.
start_experiment() {
	echo "$1" >$SYSFS/enabled
	: >/tmp/progress
	atctl experiment --period 0.2 --rounds 1000 --json >/tmp/report 2>/tmp/progress &
	experiment=$!
}

# Stops the experiment at a time when the switch is not where it was found.
hold_away_from() {
	kill -STOP "$experiment"
	wait_for 30 grep -q 'State:.T' "/proc/$experiment/status"
	enabled_is "$1" || return 0
	kill -CONT "$experiment"
	return 1
}

finds_a_known_effect_and_no_other() {
	start_workload
	# The workload is pinned outside its mask whenever steering is off, so the effect is known.
	cat >/tmp/metric <<-EOF
		read -r enabled <$SYSFS/enabled
		read -r pid <$CG/web/cgroup.procs
		for task in /proc/\$pid/task/*; do
			taskset -p \$((enabled * 2 + 1)) \${task##*/} >/dev/null
		done
		echo 7
	EOF
	atctl experiment --period 0.4 --rounds 5 --json --metric '. /tmp/metric' /web \
		>/tmp/report 2>/tmp/progress
	enabled_is 1
	expect_text progress "$(cat /tmp/progress)" '*round 1 of 5: steering*round 5 of 5*'
	expect_text residency "$(field '.cgroups[0].residency.verdict')" higher
	expect "residency with steering" "$(field '.cgroups[0].residency.on')" '>=' 0.8
	expect "migrations with steering" "$(field '.cgroups[0].migrations_per_second.on')" '>' 0
	expect_text "a constant metric" "$(field .metric.verdict)" 'no detectable difference'
	expect_text "rounds with software counters" \
		"$(field '.cgroups[0] | "\(.migrations_per_second.rounds) \(.cpu_pressure.rounds)"')" '5 5'
	expect_text "hardware counters" \
		"$(field '.cgroups[0] | [.ipc, .llc_mpki, .branch_mpki | "\(.verdict) \(.on) \(.reason)"] | unique[]')" \
		'unavailable null this machine has no such counter'
}

an_interrupt_restores_the_switch() {
	local status=0
	start_workload
	start_experiment 0
	wait_for 60 grep -q 'round 3 ' /tmp/progress
	refused '*another experiment is running*' atctl experiment --period 0.2
	wait_for 60 hold_away_from 0
	kill -INT "$experiment"
	kill -CONT "$experiment"
	wait "$experiment" || status=$?
	expect status $status == 1
	enabled_is 0
	expect "rounds reported" "$(field .rounds)" '>=' 2
}

a_kill_restores_the_switch() {
	start_workload
	start_experiment 1
	wait_for 60 hold_away_from 1
	kill -KILL "$experiment"
	wait_for 30 enabled_is 1
}

the_operator_has_the_last_word() {
	start_workload
	echo 1 >$SYSFS/enabled
	refused '*somebody else disabled steering*' atctl experiment --period 0.2 --metric 'atctl disable; echo 1'
	enabled_is 0
}

# The metric runs within the periods, so its write comes when the switch is at 0 already.
disable_in_an_off_period() {
	echo 1 >$SYSFS/enabled
	refused '*somebody else disabled steering, so the experiment has ended*' \
		atctl experiment --period 0.2 --rounds 3 \
		--metric "grep -q 1 $SYSFS/enabled || $1; echo 1"
	enabled_is 0
}

a_disable_wins_in_an_off_period_too() {
	start_workload
	disable_in_an_off_period 'atctl disable'
	disable_in_an_off_period "echo 0 >$SYSFS/enabled"
}

it_wins_with_a_module_that_counts_no_writes() {
	start_workload
	mount --bind /dev/null $SYSFS/enabled_writes
	atctl experiment --period 0.2 --rounds 2 >/tmp/report 2>/tmp/progress
	expect_text "an undisturbed report" "$(cat /tmp/report)" '*2 of 2 rounds*Advice*'
	disable_in_an_off_period 'atctl disable'
	umount $SYSFS/enabled_writes
}

a_kill_does_not_undo_a_disable() {
	local status=0
	start_workload
	echo 1 >$SYSFS/enabled
	atctl experiment --period 0.2 --rounds 3 2>/tmp/progress \
		--metric "grep -q 1 $SYSFS/enabled || { atctl disable; kill -KILL \$PPID; }; echo 1" ||
		status=$?
	expect status $status == 137
	# The guard holds the lock until it has decided.
	wait_for 30 flock -n $SYSFS/enabled true
	enabled_is 0
}

refusals_change_nothing() {
	echo 0 >$SYSFS/enabled
	refused '*no cgroup has a mask*' atctl experiment
	start_workload
	refused "*printed 'many'*" atctl experiment --metric 'echo many'
	refused '*leaves nothing of a period*' atctl experiment --period 2 --settle 2
	enabled_is 0
}

# The kernel gives cgroups the perf_event controller only once this has been written to.
echo +cpu >$CG/cgroup.subtree_control
load_module
run_cases finds_a_known_effect_and_no_other an_interrupt_restores_the_switch \
	a_kill_restores_the_switch the_operator_has_the_last_word \
	a_disable_wins_in_an_off_period_too it_wins_with_a_module_that_counts_no_writes \
	a_kill_does_not_undo_a_disable refusals_change_nothing
