# shellcheck shell=dash
# SPDX-License-Identifier: GPL-2.0
# vm: --machine llc2 --file tests/bench:/tests/bench --file tests/guest/lib.sh:/tests/guest/lib.sh
# vm: --program build/bench/bin/analyse --program build/bench/bin/record
# vm: --program build/bench/bin/synthetic --program jq --program lstopo-no-graphics
# vm: --program hackbench --program build/bench/bin/nginx --program redis-benchmark
# vm: --program build/bench/bin/redis-server
# vm: --program sysbench --program wrk --timeout 1800
# The bare-metal mode, with a guest for its machine. The scores mean nothing, but must all be there.
# shellcheck source=tests/guest/lib.sh
. /lib.sh

export MODULE=/affinity_tailor.ko REPEATS=1 SCORE_SECONDS=1 TRACE_KIB=4096
RESULTS=/tmp/bench/metal/results

nothing_is_left() {
	local path
	for path in $CG/at-bench /sys/module/affinity_tailor /sys/kernel/tracing/instances/at-bench; do
		[ ! -e "$path" ] || fail "$path is left"
	done
	! pidof affinity-tailord synthetic redis-server nginx || fail "programs are left"
}

every_program_is_scored() {
	ROWS="mix-30 programs" ARMS=cpuset /tests/bench/metal.sh /tmp | sed -n '/Throughput/,/Residency/s/^/# /p'
	expect "scores with a throughput" \
		"$(jq '[.runs[].scores[] | select(.operations_per_s > 0)] | length' $RESULTS.json)" == 27
	expect "scores with a latency" \
		"$(jq '[.runs[].scores[] | select(.p99_us > 0)] | length' $RESULTS.json)" == 24
	! grep -q Modelled $RESULTS.md || fail "there is no model here"
	nothing_is_left
}

an_interrupt_leaves_nothing() {
	ROWS=mix-30 setsid /tests/bench/metal.sh /tmp >/dev/null &
	wait_for 120 pidof synthetic >/dev/null
	kill -TERM -$!
	wait_for 120 test ! -e /sys/module/affinity_tailor
	nothing_is_left
}

a_machine_in_use_is_refused() {
	refused "*no row 'mix'*" env ROWS=mix /tests/bench/metal.sh /tmp
	load_module
	refused '*the module is in use*' /tests/bench/metal.sh /tmp
	state_is steering
}

echo 'nobody:x:65534:65534::/:/bin/false' >/etc/passwd # for nginx
echo 'nogroup:x:65534:' >/etc/group
run_cases every_program_is_scored an_interrupt_leaves_nothing a_machine_in_use_is_refused
