# shellcheck shell=dash
# SPDX-License-Identifier: GPL-2.0
# The benchmark's rows, sized for 16 CPUs. A row prints one line for each program:
#
#	WORKLOAD PROGRAM ARGUMENT...
#
# A workload is a cgroup, and its name up to a dot is its service. programs.sh says what the arguments
# are, except for "weight", which sets cpu.weight. A larger machine gets a copy of the row for each 16
# of its $cpus, and $copy is then its number. Data is sized in percent of $CACHE_KIB, the LLC that falls
# to four CPUs. $STALL_PERCENT is what misses add to a request under the stock scheduler.
# shellcheck disable=SC2154

# The p99 within which `capacity` must serve.
# shellcheck disable=SC2034
LIMIT_US=3000

cpus=$(nproc) copies=$(((cpus + 15) / 16))

# server WORKLOAD PATTERN THREADS DATA REQUEST-US HUNDREDTHS-OF-A-CPU [SURGES]
# Its rate of requests is what the stock scheduler needs about that much CPU time for, on a machine
# that is $load percent busy: the busier, the more often a sibling slows a request down.
server() {
	local percent=$((105 + load * 72 / 100)) wanted=$(($6 * cpus / (16 * copies)))
	[ "$4" = 0 ] || percent=$((percent + STALL_PERCENT))
	echo "$1$copy synthetic $2 $3 $((CACHE_KIB * $4 / 100)) $5" \
		"$((wanted * 1000000 / ($5 * percent))) ${7-}"
}

# job WORKLOAD THREADS [DATA]: it never sleeps, and only reads its data.
job() {
	echo "$1$copy synthetic read $2 $((CACHE_KIB * ${3:-0} / 100)) 500 0"
}

# bursty WORKLOAD PATTERN THREADS DATA REQUEST-US HUNDREDTHS-OF-A-CPU PERIOD-MS
# It gets half as much again as its mean for a quarter of each period.
bursty() {
	server "$1" "$2" "$3" "$4" "$5" "$6" "83 150 $(($7 / 4)) $7"
}

# services LOAD SHARED: five of unequal sizes, which share their data if SHARED is 1.
services() {
	local load="$1"
	server a random 8 $((50 * $2)) 200 $((load * 16 * 28 / 100))
	server b random 8 $((40 * $2)) 100 $((load * 16 * 24 / 100))
	server c random 8 $((40 * $2)) 500 $((load * 16 * 22 / 100))
	server d random 8 $((25 * $2)) 50 $((load * 16 * 14 / 100))
	server e random 8 $((25 * $2)) 150 $((load * 16 * 12 / 100))
}

row_long() {
	local load=60
	bursty a random 8 60 3000 $((load * 16 * 28 / 100)) 170
	bursty b random 6 50 3000 $((load * 16 * 24 / 100)) 190
	bursty c random 6 50 3000 $((load * 16 * 22 / 100)) 230
	bursty d random 4 35 3000 $((load * 16 * 14 / 100)) 130
	bursty e random 4 30 3000 $((load * 16 * 12 / 100)) 110
}

# The agent sees 1.5 CPUs. From the start of the window to its end, four times as many requests come.
row_surge() {
	local load=50
	server surging random 12 50 200 150 '100 400 86400000 86400000'
	server a random 8 40 200 150
	server b random 8 40 200 150
}

# Every access misses, whatever the scheduler does. That costs $MISS cycles, unless hardware prefetches.
row_stream() {
	local load=40 STALL_PERCENT="${MISS:-0}"
	bursty stream stream 8 1600 3000 600 170
}

row_job() {
	job job 6
}

row_job_beside() {
	local load=30
	job job 6
	server a random 8 40 200 100
	server b random 8 40 200 100
}

row_weights() {
	local load=100
	server service random 8 50 200 500
	echo "service$copy weight 1000"
	job job 16
}

# Many small workloads and a few large ones, as in the SURF trace. Made for 64 CPUs or more.
row_surf() {
	local load=60
	[ $((${copy:-1} % 2)) = 0 ] || bursty large random 16 120 500 1000 $((210 + ${copy:-1} * 10))
	bursty medium random 4 40 500 250 $((170 + ${copy:-1} * 10))
	bursty small-a random 2 15 200 80 $((130 + ${copy:-1} * 10))
	bursty small-b random 2 15 200 60 $((110 + ${copy:-1} * 10))
	bursty small-c random 1 10 100 40 $((150 + ${copy:-1} * 10))
	bursty small-d random 1 10 100 30 $((190 + ${copy:-1} * 10))
}

row_postgres() {
	echo "postgres$copy.server postgres_server $port"
	echo "postgres$copy.client pgbench_client $port 6 3"
}

row_mixed() {
	row_postgres
	echo "redis$copy.server full_redis_server $((port + 1))"
	echo "redis$copy.client redis_client $((port + 1)) 8"
	echo "nginx$copy.server nginx_server $((port + 2)) 2 16"
	echo "nginx$copy.client wrk_client $((port + 2)) 2 16"
}

# A client, a proxy, an application and its store, beside a batch job.
row_chain() {
	echo "chain$copy.store redis_server $port"
	echo "chain$copy.application webdis_server $((port + 1)) 1 $port"
	echo "chain$copy.proxy proxy_server $((port + 2)) 1 $((port + 1))"
	echo "chain$copy.client wrk_client $((port + 2)) 1 8"
	job batch 4 50
}

row_hackbench() {
	[ "${copy:-1}" -gt 1 ] || echo "hackbench hackbench_groups $copies 20"
}

# row_lines ROW
row_lines() {
	local number copy='' port
	for number in $(seq $copies); do
		[ $copies = 1 ] || copy=$number
		port=$((7000 + number * 3))
		case $1 in
		services-*) services "${1#*-}" 1 ;;
		private-*) services "${1#*-}" 0 ;;
		capacity) services 80 1 ;;
		*) "row_$(echo "$1" | tr - _)" ;;
		esac
	done
}

# time_row ROW: sets for how many ticks of 20 ms the agent settles, for how many an arm without it
# runs before it is measured, and the window. Groups take 7 ticks, the first remedy for a mask that
# does not hold 12, and its withdrawal 28. Real programs and large machines are slow to simulate.
time_row() {
	settle_ticks=28 lead_ticks=6 window_ms=160
	case $1 in
	postgres | mixed | chain | hackbench) settle_ticks=7 lead_ticks=3 window_ms=40 ;;
	capacity) window_ms=60 ;;
	services-20 | long | stream) window_ms=320 ;;
	esac
	[ $copies = 1 ] || [ "$STRETCH" -gt 1 ] || settle_ticks=12 lead_ticks=4 window_ms=48
	settle_ticks=${SETTLE_TICKS:-$settle_ticks} lead_ticks=${SETTLE_TICKS:-$lead_ticks}
}
