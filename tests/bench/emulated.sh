#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Usage: [ROWS=...] [ARMS=...] [REPEATS=N] [TUNABLES=...] [KERNEL=NAME] [JOBS=N]
#        emulated.sh BUILD-DIRECTORY
# `make bench`: runs the benchmark in QEMU guests, under the cache model. See docs/benchmark.md.
set -euo pipefail
shopt -s inherit_errexit
here=$(dirname "$(realpath "$0")")
# shellcheck source=tests/bench/common.sh
. "$here/common.sh"

L2_KIB=128
L3_KIB_PER_CORE=512
TURN_INSTRUCTIONS=2000
ROWS_PER_BOOT=6

build=$(realpath "$1") jobs=${JOBS:-1}
out=$build/bench/emulated
PATH=$build:$build/bench/bin:$PATH:/usr/sbin

# An instruction, on whichever CPU, takes 2^icount_shift ns, so a CPU is as fast on both machines.
# choose_machine ROW
choose_machine() {
	if [[ $1 == surf ]]; then
		cpus=64 cores=8 threads=1 icount_shift=0
		machine=(--machine smp64 --qemu '-smp 64,sockets=2,dies=4,cores=8,threads=1'
			--qemu '-object memory-backend-ram,id=m0,size=1G -numa node,memdev=m0,cpus=0-31'
			--qemu '-object memory-backend-ram,id=m1,size=1G -numa node,memdev=m1,cpus=32-63')
	else
		cpus=16 cores=2 threads=2 icount_shift=2
		machine=(--machine llc4)
	fi
	l3_kib=$((cores * L3_KIB_PER_CORE))
}

# Time counts instructions, so neither the host's load nor the model's cost affects the guest.
# boot DIR REPEAT ROW...
boot() {
	local dir=$1 repeat=$2 program plugin options=()
	shift 2
	for program in affinity-tailord probe record synthetic lstopo-no-graphics hackbench nginx \
		redis-benchmark redis-server sysbench webdis wrk; do
		options+=(--program "$program")
	done
	choose_machine "$1"
	plugin=$build/bench/cache.so,out=$dir/model.json,turn=$TURN_INSTRUCTIONS
	plugin+=,cpus=$cpus,threads=$threads,cores=$cores,l2=$L2_KIB,l3=$l3_kib
	mkdir -p "$dir"
	"$here/../vm/run.sh" --kernel "${KERNEL:-debian13-newest}" --counted "${machine[@]}" \
		--qemu "-icount shift=$icount_shift -plugin $plugin" \
		--append "mitigations=off l2_kib=$L2_KIB l3_kib=$l3_kib threads=$threads cores=$cores" \
		--append "repeat=$repeat rows=$(tr ' ' , <<<"$*") arms=${ARMS// /,}" \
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
	jq -sc -L "$here" --slurpfile expected "$1/expected.json" --slurpfile model "$1/model.json" '
		include "model";
		[., $model[$expected | length:]] | transpose[] | .[0] + (.[1] | modelled)'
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

# A line of rows for each boot. The last row has a machine of its own.
batches() {
	xargs -rn $ROWS_PER_BOOT <<<"${ROWS/surf/}"
	[[ $ROWS != *surf* ]] || echo surf
}

# describe DIR: the guests, as that boot saw them.
describe() {
	local emulator
	# shellcheck source=tests/vm/common.sh
	emulator=$(. "$here/../vm/common.sh" && emulator)
	jq -n -L "$here" --arg kernel "$(<"$1/kernel")" --slurpfile probe "$1/probe.json" \
		--arg qemu "$("$emulator" --version | head -n 1)" "include \"model\"; {
		mode: \"emulated\", \$kernel, \$qemu, turn_instructions: $TURN_INSTRUCTIONS,
		model: {l2_kib: $L2_KIB, l3_kib_per_core: $L3_KIB_PER_CORE, cycles: cycles,
			known_patterns: \$probe[0]}}"
}

# Guests keep their own time, so several can run at once. Each gets a process group to be ended by.
check_choices
rm -rf "$out"
trap stop_boots EXIT
results=() boots=()
for ((repeat = 1; repeat <= REPEATS; repeat++)); do
	while read -ra rows; do
		((${#boots[@]} < jobs)) || wait "${boots[-jobs]}"
		dir=$out/boot-$repeat-${rows[0]}
		results+=("$dir/runs.json")
		set -m
		run_boot "$dir" "$repeat" "${rows[@]}" </dev/null &
		boots+=($!)
		set +m
	done < <(batches)
done
for pid in "${boots[@]}"; do
	wait "$pid"
done
cat "${results[@]}" >"$out/runs.json"
report "$(describe "$dir")"
