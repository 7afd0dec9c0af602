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

TENANTS=$CG/at-bench
TRACE=/sys/kernel/tracing/instances/at-bench
EVENTS="sched_switch sched_wakeup sched_migrate_task"
WARM_UP_MS=1300

out=$(realpath "$1") repeat=$2
shift 2
cpus=$(nproc) copies=$(((cpus + 15) / 16)) cache_kib=$CACHE_KIB
agent='' scratch=''

# Enabling events patches the kernel's text, so do it once, while the machine is idle.
set_up() {
	local event
	scratch=$(mktemp -d)
	chmod 755 "$scratch"
	ip link set lo up
	echo +cpu +cpuset >$CG/cgroup.subtree_control
	mkdir $TENANTS $TRACE
	echo +cpu +cpuset >$TENANTS/cgroup.subtree_control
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
	[ ! -d $TENANTS ] || { kill_tenants && rmdir $TENANTS/*/ $TENANTS; } 2>/dev/null
	rmdir $TENANTS $TRACE 2>/dev/null
	[ ! -d $SYSFS ] || unload_module
	rm -rf "$scratch"
}

start_agent() {
	cat >agent.conf <<-EOF
		[agent]
		algorithm = $arm
		interval-ms = 500
		warmup-samples = 2
		[workload]
		match = /*
		steer = no
		[workload]
		match = /at-bench/*
		steer = yes
	EOF
	affinity-tailord --config agent.conf >agent.log 2>&1 &
	agent=$!
	wait_for 60 test -s agent.log
}

stop_agent() {
	[ -z "$agent" ] || { kill "$agent" && wait "$agent"; }
	agent=''
}

kill_tenants() {
	echo 1 >$TENANTS/cgroup.kill
	wait_for 60 grep -qx 'populated 0' $TENANTS/cgroup.events
	echo 0 >$TENANTS/cgroup.freeze
}

listening() {
	grep -q "0100007F:$(printf %04X "$1") 00000000:0000 0A" /proc/self/net/tcp
}

# launch TENANT PROGRAM ARGUMENT...: the same line gets the same seed in every arm of a repeat.
launch() {
	local seed=$((repeat * 1000 + line)) tenant="$1"
	shift
	mkdir -p "$scratch/$line"
	(
		cd "$scratch/$line"
		echo 0 >"$TENANTS/$tenant/cgroup.procs"
		"$@"
	) >"score.$line.$tenant" </dev/null &
}

# start_programs SECONDS: servers run at once; the rest wait, frozen, to start together.
start_programs() {
	local seconds="$1" line=0 tenant program first rest
	clients=''
	while read -r tenant program first rest; do
		line=$((line + 1))
		[ "${program%_server}" != "$program" ] || continue
		# shellcheck disable=SC2086
		launch "$tenant" "$program" "$first" $rest
		wait_for 60 listening "$first"
		rm "score.$line.$tenant"
	done <lines
	echo 1 >$TENANTS/cgroup.freeze
	line=0
	while read -r tenant program rest; do
		line=$((line + 1))
		[ "${program%_server}" = "$program" ] || continue
		# shellcheck disable=SC2086
		launch "$tenant" "$program" $rest
		clients="$clients $!"
	done <lines
}

# The arms without the module are judged by, or held to, the last masks that "unified" had.
borrow_masks() {
	awk '{ last[$2] = $3 } END { for (tenant in last) print 0, tenant, last[tenant] }' \
		"$out/$row.unified.$repeat/masks" >masks
}

confine() {
	local tenant list _
	while read -r _ tenant list; do
		echo "$list" >"$TENANTS/$tenant/cpuset.cpus"
	done <masks
}

# The module's notifications reach only the network namespace that our caller is in.
trace_window() {
	local tenant event
	# shellcheck disable=SC2086
	nsenter -t $PPID -n record $TRACE $TENANTS $WARM_UP_MS "$(row_window_ms "$row")" $tenants
	for tenant in $tenants; do
		sed "s/^/$tenant /" "$TENANTS/$tenant/cgroup.threads"
	done >tasks
	for event in $EVENTS; do
		cat "$TRACE/events/sched/$event/format" >"$event.format"
	done
	# shellcheck disable=SC2086
	kill -0 $clients || fail "a program of $row ended early"
	kill_tenants
	rm score.*
}

# Apart from the trace, which would slow the programs down.
score() {
	local client
	start_programs "$SCORE_SECONDS"
	echo 0 >$TENANTS/cgroup.freeze
	for client in $clients; do
		wait "$client"
	done
	kill_tenants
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
	local tenants tenant copy
	mkdir "$out/$row.$arm.$repeat"
	cd "$out/$row.$arm.$repeat"
	for copy in $(seq $copies); do
		row_lines "$row"
	done >lines
	tenants=$(cut -d' ' -f1 lines | sort -u)
	for tenant in $tenants; do
		mkdir "$TENANTS/$tenant"
	done

	[ -d $SYSFS ] || borrow_masks
	[ "$arm" != cpuset ] || confine
	start_programs ''
	[ ! -d $SYSFS ] || start_agent
	trace_window
	[ -z "$SCORE_SECONDS" ] || score
	[ ! -d $SYSFS ] || state_is steering || fail "the module is $(cat $SYSFS/state)"
	stop_agent
	rmdir $TENANTS/*/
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
run_rows "unified chiplet core" "$@"
unload_module
run_rows "stock cpuset" "$@"
