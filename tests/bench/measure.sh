#!/bin/sh
# shellcheck shell=dash
# SPDX-License-Identifier: GPL-2.0
# Usage: measure.sh OUT REPEAT ROW...
# Runs each row under each arm on the machine that it is on, leaving a directory ROW.ARM.REPEAT in
# OUT for each run, and their names in OUT/order. It loads and unloads the module, so it is called
# by guest.sh and metal.sh only, as root, in a network namespace of its own. They set:
#	ARMS		with "unified" among them, as the arms without the module use its masks
#	LOAD_MODULE	a command
#	TUNABLES	NAME=VALUE words for the module's sysfs directory, if any
#	CACHE_KIB	see rows.sh
#	TRACE_KIB	the trace buffer of each CPU
#	SCORE_SECONDS	if not empty, how long to measure throughput and latency after each trace
# shellcheck disable=SC2153
set -eu
here=$(dirname "$(realpath "$0")")
# shellcheck source=tests/guest/lib.sh
. "$here/../guest/lib.sh"
# shellcheck source=tests/bench/rows.sh
. "$here/rows.sh"
# shellcheck source=tests/bench/programs.sh
. "$here/programs.sh"

WORKLOADS=$CG/at-bench
TRACE=/sys/kernel/tracing/instances/at-bench
EVENTS="sched_switch sched_wakeup sched_migrate_task"
RECOMMENDED_WAIT_US=8000
CAS=/sys/kernel/debug/sched/llc_balancing

out=$(realpath "$1") repeat=$2
shift 2
cpus=$(nproc) copies=$(((cpus + 15) / 16)) cache_kib=$CACHE_KIB
agent='' scratch='' cas_as_found=''

# Enabling events patches the kernel's text, so do it once, while the machine is idle.
set_up() {
	local event
	scratch=$(mktemp -d)
	chmod 755 "$scratch"
	ip link set lo up
	[ ! -d $CAS ] || cas_as_found="$(cat $CAS/enabled) $(cat $CAS/aggr_tolerance)"
	echo +cpu +cpuset >$CG/cgroup.subtree_control
	mkdir $WORKLOADS $TRACE
	echo +cpu +cpuset >$WORKLOADS/cgroup.subtree_control
	echo 0 >$TRACE/tracing_on
	echo mono >$TRACE/trace_clock
	echo "$TRACE_KIB" >$TRACE/buffer_size_kb
	for event in $EVENTS; do
		echo 1 >"$TRACE/events/sched/$event/enable"
	done
}

tear_down() {
	set +e
	trap '' HUP INT TERM
	stop_agent
	[ ! -d $WORKLOADS ] || { kill_workloads && rmdir $WORKLOADS/*/ $WORKLOADS; } 2>/dev/null
	rmdir $WORKLOADS $TRACE 2>/dev/null
	[ ! -d $SYSFS ] || unload_module
	# shellcheck disable=SC2086
	set_cas $cas_as_found
	rm -rf "$scratch"
}

# set_cas ENABLED TOLERANCE: Linux 7's Cache Aware Scheduling, if this kernel has it.
set_cas() {
	[ -d $CAS ] && [ $# = 2 ] || return 0
	echo "$1" >$CAS/enabled
	echo "$2" >$CAS/aggr_tolerance
}

# Beneath the module it stays at its defaults, as it would on a user's machine.
set_kernel_for_arm() {
	case $arm in
	stock | cpuset) set_cas 0 1 ;;
	cas-eager) set_cas 1 100 ;;
	*) set_cas 1 1 ;;
	esac
}

start_agent() {
	local algorithm="$arm" wait_us=0
	case $arm in
	wait) algorithm=unified wait_us=$RECOMMENDED_WAIT_US ;;
	wait-*) algorithm=unified wait_us=${arm#wait-} ;;
	esac
	cat >agent.conf <<-EOF
		[agent]
		algorithm = $algorithm
		interval-ms = 500
		warmup-samples = 2
		[workload]
		match = /*
		steer = no
		[workload]
		match = /at-bench/*
		steer = yes
		wait-us = $wait_us
	EOF
	affinity-tailord --config agent.conf >agent.log 2>&1 &
	agent=$!
	wait_for 60 test -s agent.log
}

stop_agent() {
	[ -z "$agent" ] || { kill "$agent" && wait "$agent"; }
	agent=''
}

kill_workloads() {
	echo 1 >$WORKLOADS/cgroup.kill
	wait_for 60 grep -qx 'populated 0' $WORKLOADS/cgroup.events
	echo 0 >$WORKLOADS/cgroup.freeze
}

listening() {
	grep -q "0100007F:$(printf %04X "$1") 00000000:0000 0A" /proc/self/net/tcp
}

# launch WORKLOAD PROGRAM ARGUMENT...: the same line gets the same seed in every arm of a repeat.
launch() {
	local seed=$((repeat * 1000 + line)) workload="$1"
	shift
	mkdir -p "$scratch/$line"
	(
		cd "$scratch/$line"
		echo 0 >"$WORKLOADS/$workload/cgroup.procs"
		"$@"
	) >"score.$line.$workload" </dev/null &
}

# start_programs SECONDS: servers run at once; the rest wait, frozen, to start together.
start_programs() {
	local seconds="$1" line=0 workload program first rest
	clients=''
	while read -r workload program first rest; do
		line=$((line + 1))
		[ "${program%_server}" != "$program" ] || continue
		# shellcheck disable=SC2086
		launch "$workload" "$program" "$first" $rest
		wait_for 60 listening "$first"
		rm "score.$line.$workload"
	done <lines
	echo 1 >$WORKLOADS/cgroup.freeze
	line=0
	while read -r workload program rest; do
		line=$((line + 1))
		[ "${program%_server}" = "$program" ] || continue
		# shellcheck disable=SC2086
		launch "$workload" "$program" $rest
		clients="$clients $!"
	done <lines
}

# The arms without the module are judged by, or held to, the last masks that "unified" had.
borrow_masks() {
	awk '{ last[$2] = $3 } END { for (workload in last) print 0, workload, last[workload] }' \
		"$out/$row.unified.$repeat/masks" >masks
}

confine() {
	local workload list _
	while read -r _ workload list; do
		[ "$list" = none ] || echo "$list" >"$WORKLOADS/$workload/cpuset.cpus"
	done <masks
}

# The module's notifications reach only the network namespace that our caller is in.
trace_window() {
	local workload event
	# shellcheck disable=SC2086
	nsenter -t $PPID -n record $TRACE $WORKLOADS "$(row_warm_up_ms "$row")" \
		"$(row_window_ms "$row")" $workloads
	for workload in $workloads; do
		sed "s/^/$workload /" "$WORKLOADS/$workload/cgroup.threads"
	done >tasks
	for event in $EVENTS; do
		cat "$TRACE/events/sched/$event/format" >"$event.format"
	done
	# shellcheck disable=SC2086
	kill -0 $clients || fail "a program of $row ended early"
	kill_workloads
	rm score.*
}

# Apart from the trace, which would slow the programs down.
score() {
	local client
	start_programs "$SCORE_SECONDS"
	echo 0 >$WORKLOADS/cgroup.freeze
	for client in $clients; do
		wait "$client"
	done
	kill_workloads
}

insert_module() {
	local tunable
	$LOAD_MODULE
	wait_for 120 state_is steering
	for tunable in ${TUNABLES:-}; do
		echo "${tunable#*=}" >"$SYSFS/${tunable%%=*}"
	done
}

run_arm() {
	local workloads workload copy
	mkdir "$out/$row.$arm.$repeat"
	cd "$out/$row.$arm.$repeat"
	for copy in $(seq $copies); do
		row_lines "$row"
	done >lines
	workloads=$(cut -d' ' -f1 lines | sort -u)
	for workload in $workloads; do
		mkdir "$WORKLOADS/$workload"
		echo "0 $workload none"
	done >masks

	set_kernel_for_arm
	[ -d $SYSFS ] || borrow_masks
	[ "$arm" != cpuset ] || confine
	start_programs ''
	[ ! -d $SYSFS ] || start_agent
	trace_window
	[ -z "$SCORE_SECONDS" ] || score
	[ ! -d $SYSFS ] || state_is steering || fail "the module is $(cat $SYSFS/state)"
	stop_agent
	rmdir $WORKLOADS/*/
	echo "$row.$arm.$repeat" >>"$out/order"
}

# run_rows ARMS ROW...: those of the ARMS that were chosen.
run_rows() {
	local arms="$1" row arm
	shift
	for row; do
		for arm in $arms; do
			case " $ARMS " in *" $arm "*) ;; *) continue ;; esac
			echo "repeat $repeat: $row, $arm"
			run_arm
		done
	done
}

trap tear_down EXIT
trap 'exit 1' HUP INT TERM
set_up
insert_module
# shellcheck disable=SC2086
run_rows "unified $(printf '%s\n' $ARMS | sed -n '/^wait/p') chiplet core" "$@"
unload_module
run_rows "stock cpuset" "$@"
if [ -d $CAS ]; then
	run_rows "cas cas-eager" "$@"
else
	echo "Skipping the arms cas and cas-eager, as there is no $CAS"
fi
