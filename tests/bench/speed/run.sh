# shellcheck shell=dash
# SPDX-License-Identifier: GPL-2.0
# The steps of one run, for measure.sh and the demo. They work in the current directory. The caller
# sets $here to this directory, what rows.sh and programs.sh need, and:
#	SEED		the same one gives a service the same requests in every arm
#	STRETCH		a factor on every time. At 50, the agent has its default interval
# shellcheck disable=SC2154,SC2153
# shellcheck source=tests/guest/lib.sh
. "$here/../../guest/lib.sh"
# shellcheck source=tests/bench/speed/rows.sh
. "$here/rows.sh"
# shellcheck source=tests/bench/speed/programs.sh
. "$here/programs.sh"

WORKLOADS=$CG/at-bench
CAS=/sys/kernel/debug/sched/llc_balancing
INTERVAL_MS=$((20 * STRETCH))
WARM_UP_MS=$((12 * STRETCH))

agent='' scratch=''

llc=$(printf '%s\n' /sys/devices/system/cpu/cpu0/cache/index* | tail -n 1)
llc_cpus=$(tr , '\n' <"$llc/shared_cpu_list" | awk -F- '{ cpus += $NF - $1 + 1 } END { print cpus }')
CACHE_KIB=${CACHE_KIB:-$(($(tr -d K <"$llc/size") * 4 / llc_cpus))}

set_up() {
	scratch=$(mktemp -d)
	chmod 755 "$scratch" # for the workers of nginx
	export BOARD="$scratch/board"
	ip link set lo up
	echo +cpu +cpuset >$CG/cgroup.subtree_control
	mkdir $WORKLOADS
	echo +cpu +cpuset >$WORKLOADS/cgroup.subtree_control
}

# set_cas ENABLED TOLERANCE: Linux 7's Cache Aware Scheduling, if this kernel has it.
set_cas() {
	[ -d $CAS ] && [ $# = 2 ] || return 0
	echo "$1" >$CAS/enabled
	echo "$2" >$CAS/aggr_tolerance
}

# The masks must outlast the agent.
start_module() {
	local tunable
	$LOAD_MODULE
	wait_for 120 state_is steering
	for tunable in lease_seconds=3600 ${TUNABLES:-}; do
		echo "${tunable#*=}" >"$SYSFS/${tunable%%=*}"
	done
}

# make_row ROW: its cgroups.
make_row() {
	local workload program value
	row_lines "$1" >lines
	time_row "$1"
	while read -r workload program value; do
		[ -d "$WORKLOADS/$workload" ] || mkdir "$WORKLOADS/$workload"
		[ "$program" != weight ] || echo "$value" >"$WORKLOADS/$workload/cpu.weight"
	done <lines
}

# in_service SERVICE: a caller may redefine this, which runs in each program's process before the program.
in_service() {
	:
}

# launch WORKLOAD PROGRAM ARGUMENT...
launch() {
	local seed=$((SEED * 1000 + line)) workload="$1"
	shift
	(
		mkdir "$scratch/$workload"
		cd "$scratch/$workload"
		echo 0 >"$WORKLOADS/$workload/cgroup.procs"
		export SERVICE="${workload%%.*}"
		in_service "$SERVICE"
		"$@"
	) >"$workload.log" 2>&1 </dev/null &
	programs="$programs $!"
	echo $! >"$WORKLOADS/$workload/cgroup.procs" # window takes an empty cgroup for a failure
}

start_row() {
	local line=0 workload program first rest
	programs=''
	while read -r workload program first rest; do
		line=$((line + 1))
		[ "$program" != weight ] || continue
		# shellcheck disable=SC2086
		launch "$workload" "$program" "$first" $rest
		[ "${program%_server}" = "$program" ] || wait_for 60 listening "$first"
	done <lines
	window $WORKLOADS start || give_up 'the programs did not start'
}

# pass_ticks TICKS
pass_ticks() {
	sleep "$(calc "($1) * $INTERVAL_MS / 1000")"
}

# settle ALGORITHM [WAIT-US]: lets the agent make the masks, and ends it. At its default interval it
# would seldom act within a simulated window, and at this one it would do so many times.
#
# The kernel books CPU time up to a tick late, so a sample of 20 ms can be a fifth off. The load is
# steady, so the median of those is nearer to what the agent makes of samples of a second.
settle() {
	local percentile=''
	[ $INTERVAL_MS -ge 1000 ] || percentile='percentile = 50'
	cat >agent.conf <<-EOF
		[agent]
		algorithm = $1
		interval-ms = $INTERVAL_MS
		$percentile
		[workload]
		match = /*
		steer = no
		[workload]
		match = /at-bench/*
		steer = yes
		${2:+wait-us = $2}
	EOF
	affinity-tailord --config agent.conf >agent.log 2>&1 &
	agent=$!
	pass_ticks "$settle_ticks + 0.5"
	stop_agent || give_up 'the agent failed'
}

stop_agent() {
	local pid="$agent"
	agent=''
	[ -z "$pid" ] || { kill "$pid" && wait "$pid"; }
}

give_up() {
	tail ./*.log >&2
	fail "$*"
}

# measure_row ROW: prints its figures as JSON.
measure_row() {
	local ms=$((window_ms * STRETCH))
	if [ "$1" = capacity ]; then
		window $WORKLOADS search $WARM_UP_MS $ms $LIMIT_US
	else
		window $WORKLOADS measure $WARM_UP_MS $ms
	fi || give_up "$1 could not be measured"
	# shellcheck disable=SC2086
	kill -0 $programs || give_up "a program of $1 ended early"
}

stop_row() {
	local dir
	echo 1 >$WORKLOADS/cgroup.kill
	wait_for 60 grep -qx 'populated 0' $WORKLOADS/cgroup.events
	for dir in "$WORKLOADS"/*/; do
		[ ! -d "$dir" ] || rmdir "$dir"
	done
	rm -rf "${scratch:?}"/*
	# The module's counts of wakeups last this long, and would crowd out those of the next run.
	[ ! -d $SYSFS ] || sleep 2
}
