# shellcheck shell=dash
# SPDX-License-Identifier: GPL-2.0
# The benchmark's workloads, sized for 16 CPUs. A row prints one line for each program:
#
#	WORKLOAD PROGRAM ARGUMENT...
#
# Programs of one workload share a cgroup, and programs.sh says what the arguments are. $copy numbers
# the sets of 16 CPUs on a larger machine. Working sets are percentages of $cache_kib, which is the
# L3 that falls to four CPUs: one die of the smaller emulated machine.
# shellcheck disable=SC2154

# bursty WORKLOAD PATTERN HUNDREDTHS-OF-A-CPU THREADS WORKING-SET PERIOD-MS
# It wants half as much again as its mean for a quarter of each period.
bursty() {
	local permille=$(($3 * 10 * cpus / (16 * copies) / $4))
	echo "$1$copy synthetic_load $2 $4 $((cache_kib * $5 / 100))" \
		"$((permille * 5 / 6)) $((permille * 3 / 2)) $6 $(($6 / 4))"
}

# mix PERCENT: more workloads than LLCs, of unequal sizes, that together want PERCENT of the machine.
mix() {
	bursty a random $(($1 * 16 * 28 / 100)) 8 60 170
	bursty b random $(($1 * 16 * 24 / 100)) 6 50 190
	bursty c random $(($1 * 16 * 22 / 100)) 6 50 230
	bursty d random $(($1 * 16 * 14 / 100)) 4 35 130
	bursty e random $(($1 * 16 * 12 / 100)) 4 30 110
}

# One workload averages 1.5 CPUs, and wants 12 for 40 ms in every 330.
burst() {
	echo "burster$copy synthetic_load random 12 $((cache_kib / 2)) 5 1000 330 40"
	bursty a random 150 4 50 170
	bursty b random 150 4 50 190
}

# Eight workloads want half as much again as there is.
overcommit() {
	local period
	for period in 110 130 150 170 190 210 230 250; do
		bursty "p$period-" random 300 6 35 $period
	done
}

# Real programs side by side. A server and its client are one workload.
programs() {
	local port=$((7000 + copy * 2))
	echo "redis$copy redis_server $port"
	echo "redis$copy redis_client $port set 8"
	echo "nginx$copy nginx_server $((port + 1)) 2 16"
	echo "nginx$copy wrk_client $((port + 1)) 2 16"
	echo "sysbench$copy sysbench_memory 3 $((cache_kib / 4))"
	echo "hackbench$copy hackbench_groups 1 2"
}

# The same two services as users deploy them, with each program in a cgroup of its own.
split() {
	local port=$((7000 + copy * 2))
	echo "redis$copy redis_server $port"
	echo "redis-client$copy redis_client $port set 8"
	echo "nginx$copy nginx_server $((port + 1)) 2 16"
	echo "wrk$copy wrk_client $((port + 1)) 2 16"
}

# A client, a proxy, an application and its store, beside a batch job: five workloads.
chain() {
	local port=$((7000 + copy * 3))
	echo "store$copy redis_server $port"
	echo "application$copy webdis_server $((port + 1)) 1 $port"
	echo "proxy$copy proxy_server $((port + 2)) 1 $((port + 1))"
	echo "client$copy wrk_client $((port + 2)) 1 8"
	echo "batch$copy sysbench_memory 4 $((cache_kib / 2))"
}

# Many small workloads and a few large ones, as in the SURF trace. Made for 64 CPUs or more, of which
# it wants 60%.
surf() {
	[ $((copy % 2)) = 0 ] || bursty large random 1000 16 120 $((210 + copy * 10))
	bursty medium random 250 4 40 $((170 + copy * 10))
	bursty small-a random 80 2 15 $((130 + copy * 10))
	bursty small-b random 60 2 15 $((110 + copy * 10))
	bursty small-c random 40 1 10 $((150 + copy * 10))
	bursty small-d random 30 1 10 $((190 + copy * 10))
}

# Tiny messages and no state, between two workloads: what they share is the messages.
messages() {
	local port
	for port in $(seq $((7000 + copy * 4)) $((7003 + copy * 4))); do
		echo "servers$copy redis_server $port"
		echo "clients$copy redis_client $port ping_inline 2"
	done
}

row_lines() {
	case $1 in
	mix-30 | mix-60 | mix-90) mix "${1#mix-}" ;;
	burst | overcommit | programs | split | chain | messages | surf) "$1" ;;
	stream) bursty stream stream 600 8 1600 170 ;;
	hackbench) [ "$copy" -gt 1 ] || echo "hackbench hackbench_groups $copies 20" ;;
	*) return 1 ;;
	esac
}

# The agent takes longer to see who talks to whom than to see demand.
row_warm_up_ms() {
	case $1.${agent:+steered} in
	split.steered | chain.steered | messages.steered) echo 5300 ;;
	*) echo 1300 ;;
	esac
}

# Real programs switch tasks ten times as often, so a shorter window shows as much of them.
row_window_ms() {
	case $1 in
	programs | split | chain | messages | hackbench) echo 500 ;;
	*) echo 1500 ;;
	esac
}
