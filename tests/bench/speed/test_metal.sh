# shellcheck shell=dash
# SPDX-License-Identifier: GPL-2.0
# The bare-metal mode, with a simulated machine for its host.
# shellcheck source=tests/guest/lib.sh
. /lib.sh

export MODULE=/affinity_tailor.ko REPEATS=1 STRETCH=1
unset CACHE_KIB DATA IN_RUNS MISS STALL_PERCENT STOPWATCH
METAL=/tests/bench/speed/metal.sh
RESULTS=/tmp/bench/metal/results

nothing_is_left() {
	local path
	for path in $CG/at-bench /sys/module/affinity_tailor; do
		[ ! -e "$path" ] || fail "$path is left"
	done
	! pidof affinity-tailord service redis-server nginx || fail "programs are left"
}

every_service_is_measured() {
	ROWS="chain job-beside" ARMS=cpuset $METAL /tmp | sed 's/^/# /'
	expect "services with all four figures" "$(jq '[.runs[].services[]
		| select([.requests_per_s, .cpu_us, .p50_us, .p99_us] | min > 0)] | length' $RESULTS.json)" == 15
	! grep -q simulated $RESULTS.md || fail "it cannot know that"
	nothing_is_left
}

an_interrupt_leaves_nothing() {
	DATA=/data ROWS=job setsid $METAL /tmp >/dev/null &
	wait_for 120 pidof service >/dev/null
	kill -TERM -$!
	wait_for 120 test ! -e /sys/module/affinity_tailor
	nothing_is_left
}

a_machine_in_use_is_refused() {
	refused "*no row 'mix'*" env ROWS=mix $METAL /tmp
	load_module
	refused '*the module is in use*' $METAL /tmp
	state_is steering
}

run_cases every_service_is_measured an_interrupt_leaves_nothing a_machine_in_use_is_refused
