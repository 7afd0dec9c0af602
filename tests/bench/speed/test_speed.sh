# shellcheck shell=dash
# SPDX-License-Identifier: GPL-2.0
# vm: --file tests/bench/speed:/tests/bench/speed --file tests/guest/lib.sh:/tests/guest/lib.sh
# vm: --program jq --timeout 600
# The simulated machine and the benchmark's instruments, on loads whose figures can be worked out.
# shellcheck disable=SC2154,SC2086
here=/tests/bench/speed SEED=1 STRETCH=1 STALL_PERCENT=0 LOAD_MODULE=insert_module
# shellcheck source=tests/bench/speed/run.sh
. $here/run.sh

# start_lines LINE...
start_lines() {
	set_up
	cd "$(mktemp -d)" || exit
	printf '%s\n' "$@" >/tmp/lines
	make_row given
	start_row
}

row_given() {
	cat /tmp/lines
}

# expect_near FIGURE VALUE PERCENT: of the first service.
expect_near() {
	local value
	value=$(jq ".services[0] + . | .$1" figures)
	expect "$1" "$value" '>=' "$(calc "$2 * (1 - $3 / 100)")"
	expect "$1" "$value" '<=' "$(calc "$2 * (1 + $3 / 100)")"
}

the_model_passes_its_checks() {
	probe $shape >/tmp/checks
	expect checks "$(wc -l </tmp/checks)" == 9
}

a_wrong_price_fails_them() {
	refused '*takes 20* cycles, not 181*' probe ${shape% *} 180
}

a_request_takes_its_stated_time() {
	start_lines 'job synthetic read 1 0 500 0'
	window $WORKLOADS measure 4 200 >figures
	expect_near requests_per_s 2000 2
	expect_near cpu_us 500 2
	expect_near p50_us 500 2
}

# It gets ten times what it can serve, so each request ends late by nine tenths of the time so far.
latency_counts_from_the_due_time() {
	start_lines 'late synthetic read 1 0 500 20000'
	window $WORKLOADS measure 0 200 >figures
	expect_near p50_us 90000 5
	expect_near p99_us 178200 5
}

# One thread serves 2,000 a second, or 1,250 beside a busy sibling, and queues well before that.
the_search_finds_the_capacity() {
	start_lines 'server synthetic read 1 0 500 1000'
	window $WORKLOADS search 4 400 5000 >figures
	expect_near capacity_per_s 1650 25
	expect "p99 at that rate" "$(jq '.services[0].p99_us' figures)" '<=' 5000
}

talk_server() {
	exec talk -b 100 -l "tcp:127.0.0.1:$1"
}

# The kernel counts the client's writes too.
the_stopwatch_counts_each_request() {
	local io writes
	STOPWATCH=/bin/stopwatch.so
	start_lines 'talk.server talk_server 7000' 'talk.client timed talk -b 100 -c tcp:127.0.0.1:7000'
	io=/proc/${programs##* }/io
	writes=$(figure "$io" syscw:)
	window $WORKLOADS measure 0 40 >figures
	expect_near requests_per_s $((($(figure "$io" syscw:) - writes) * 25)) 10
	expect_near p50_us 220 15
}

# The agent takes two periods to believe in load that is no workload's.
the_agents_period_follows_its_interval() {
	local mask
	start_module
	start_lines 'job synthetic read 2 0 500 0'
	affinity-tailord --interval-ms 20 2>agent.log &
	sleep 0.2
	mask=$(shown at-bench/job cpus)
	expect_text 'the first mask' "$mask" '*-*'
	SERVICE=foreign taskset -c "$mask" service 1 read 4 0 500 0 &
	sleep 0.2
	expect_text 'the last change' "$(tail -n 1 agent.log)" "*/at-bench/job: $mask -> *"
	killall affinity-tailord service
	unload_module
}

run_cases the_model_passes_its_checks a_wrong_price_fails_them a_request_takes_its_stated_time \
	latency_counts_from_the_due_time the_search_finds_the_capacity the_stopwatch_counts_each_request \
	the_agents_period_follows_its_interval
