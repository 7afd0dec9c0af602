#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Usage: [ROWS=...] [ARMS=...] [REPEATS=N] [TUNABLES=...] [KERNEL=6.12] [JOBS=N]
#        emulated.sh BUILD-DIRECTORY
# `make bench`: runs the benchmark in QEMU guests, under the cache model. See docs/benchmark.md.
set -euo pipefail
shopt -s inherit_errexit
here=$(dirname "$(realpath "$0")")
# shellcheck source=tests/bench/common.sh
. "$here/common.sh"

L2_KIB=128
L3_KIB=1024
TURN_INSTRUCTIONS=2000
ICOUNT_SHIFT=2 # an instruction, on whichever CPU, takes 2^shift ns
ROWS_PER_BOOT=5

build=$(realpath "$1") jobs=${JOBS:-1}
out=$build/bench/emulated
PATH=$build:$build/bench/bin:$PATH:/usr/sbin

# Time counts instructions, so neither the host's load nor the model's cost affects the guest.
# Page-table isolation, which this CPU model would get, is slow to emulate. QEMU 7.2's cmpxchg16b
# corrupts the flags if a turn begins just before it and ends just after.
# boot DIR REPEAT ROW...
boot() {
	local dir=$1 repeat=$2 program options=()
	shift 2
	for program in affinity-tailord probe record tenant lstopo-no-graphics hackbench nginx \
		redis-benchmark redis-server sysbench wrk; do
		options+=(--program "$program")
	done
	mkdir -p "$dir"
	"$here/../vm/run.sh" --kernel "${KERNEL:-6.12}" --machine llc4 \
		--qemu "-cpu Nehalem,-cx16 -icount shift=$ICOUNT_SHIFT,sleep=off" \
		--qemu "-plugin $build/bench/cache.so,out=$dir/model.json,threads=2,cores=2,l2=$L2_KIB,l3=$L3_KIB,turn=$TURN_INSTRUCTIONS" \
		--append "mitigations=off l2_kib=$L2_KIB l3_kib=$L3_KIB repeat=$repeat" \
		--append "rows=$(tr ' ' , <<<"$*") arms=${ARMS// /,}" \
		--append "tunables=$(tr ' ' , <<<"${TUNABLES:-}")" \
		--file "$here:/tests/bench" --file "$here/../guest/lib.sh:/tests/guest/lib.sh" \
		--out "$dir" --log "$dir/console" --timeout 3600 "${options[@]}" "$here/guest.sh"
}

# The plugin's first lines answer probe.c. The kernel's own accesses come on top of a pattern's, so
# the quietest try of each is the one to judge.
check_model() {
	jq -n --slurpfile expected "$1/expected.json" --slurpfile model "$1/model.json" '
		[$expected, $model[:$expected | length]] | transpose | map(add)
		| group_by(.pattern) | map(min_by(.llc_references))' >"$1/probe.json"
	jq -e 'length > 0 and all(.[]; (256 + .accesses / 100) as $slack
		| (.llc_references - .references | fabs) <= $slack
		and (.llc_misses - .misses | fabs) <= $slack)' "$1/probe.json" >/dev/null ||
		refuse "the cache model got a known pattern wrong; see $1/probe.json"
}

# The rest answer the runs, in order.
add_model() {
	jq -sc --slurpfile expected "$1/expected.json" --slurpfile model "$1/model.json" '
		[., $model[$expected | length:]] | transpose[] | .[1] as $counts | .[0] + {
			modelled_llc_rpki: ($counts.llc_references * 1000 / $counts.instructions),
			modelled_llc_mpki: ($counts.llc_misses * 1000 / $counts.instructions)}'
}

# run_boot DIR REPEAT ROW...
run_boot() {
	boot "$@"
	check_model "$1"
	analyse_runs "$1" | add_model "$1" >"$1/runs.json"
}

stop_boots() {
	local job
	for job in $(jobs -p); do
		kill -- "-$job" 2>/dev/null || true
	done
}

# Guests keep their own time, so several can run at once. Each gets a process group to be ended by.
check_choices
read -ra rows <<<"$ROWS"
rm -rf "$out"
trap stop_boots EXIT
results=() boots=()
for ((repeat = 1; repeat <= REPEATS; repeat++)); do
	for ((first = 0; first < ${#rows[@]}; first += ROWS_PER_BOOT)); do
		((${#boots[@]} < jobs)) || wait "${boots[-jobs]}"
		dir=$out/boot-$repeat-${rows[first]}
		results+=("$dir/runs.json")
		set -m
		run_boot "$dir" "$repeat" "${rows[@]:first:ROWS_PER_BOOT}" </dev/null &
		boots+=($!)
		set +m
	done
done
for pid in "${boots[@]}"; do
	wait "$pid"
done
cat "${results[@]}" >"$out/runs.json"

report "$(jq -n --arg kernel "$(cat "$dir/kernel")" \
	--arg qemu "$(qemu-system-x86_64 --version | head -n 1)" --slurpfile probe "$dir/probe.json" "{
		mode: \"emulated\", \$kernel, \$qemu, cpus: 16, icount_shift: $ICOUNT_SHIFT,
		turn_instructions: $TURN_INSTRUCTIONS,
		model: {l2_kib: $L2_KIB, l3_kib: $L3_KIB, known_patterns: \$probe[0]}}")"
