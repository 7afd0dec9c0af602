#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Usage: [ROWS=...] [ARMS=...] [MACHINES=...] [MISSES=...] [REPEATS=N] [FIRST_SEED=N] [TUNABLES=...]
#        [SETTLE_TICKS=N] [KERNEL=NAME] [JOBS=N] simulated.sh BUILD-DIRECTORY
# `make bench`: runs the benchmark on simulated machines. See docs/benchmark.md.
set -euo pipefail
shopt -s inherit_errexit
here=$(dirname "$(realpath "$0")")
# shellcheck source=tests/bench/speed/common.sh
. "$here/common.sh"

ALL_MACHINES='small single large'
declare -A usual_rows=([small]=${ALL_ROWS/surf/} [large]='services-80 surf')
usual_rows[single]=${usual_rows[small]/capacity/}

build=$(realpath "$1") jobs=${JOBS:-1}
out=$build/bench/simulated
MISSES=${MISSES:-200 90}

# A machine gets a row that is not usual for it if both were asked for.
rows_of() {
	local rows=${ROWS:-${usual_rows[$1]}}
	[[ ${MACHINES-} ]] || rows=$(in_order "${usual_rows[$1]}" "$rows")
	in_order "$ALL_ROWS" "$rows"
}

# run_boot DIR MACHINE MISS SEED: the plugin wrote a line of counts for each run.
run_boot() {
	"$here/boot.sh" "$build" "$2" "$3" "$1" "/tests/bench/speed/measure.sh /out $4 $(rows_of "$2")" \
		--append "ARMS=\"$ARMS\" TUNABLES=\"${TUNABLES-}\" SETTLE_TICKS=${SETTLE_TICKS-}" |
		sed -u "s/^/$2, a miss at $3, seed $4: /"
	jq -sc --slurpfile counts "$1/counts.json" --arg machine "$2" --argjson miss "$3" '
		if length != ($counts | length) then error("the runs and their counts differ in number")
		else [., $counts] | transpose[] | {$machine, $miss} + add end' "$1/runs.json" >"$1/counted.json"
}

stop_boots() {
	local job
	for job in $(jobs -p); do
		kill -- "-$job" 2>/dev/null || true
	done
}

# Guests keep their own time, so several can run at once. Each gets a process group to be ended by.
# start_boot MACHINE MISS SEED
start_boot() {
	((${#dirs[@]} < jobs)) || wait -n
	dirs+=("$out/$1-$2-$3")
	set -m
	run_boot "${dirs[-1]}" "$@" </dev/null &
	set +m
}

check_choices
# shellcheck disable=SC2086
among machine "$ALL_MACHINES" ${MACHINES-}
whole_number SETTLE_TICKS "${SETTLE_TICKS:-1}"
for miss in $MISSES; do
	whole_number MISSES "$miss"
done

rm -rf "$out"
trap stop_boots EXIT
dirs=()
for seed in $(seeds); do
	for machine in $(in_order "$ALL_MACHINES" "${MACHINES:-$ALL_MACHINES}"); do
		[[ $(rows_of "$machine") ]] || continue
		for miss in $(xargs -n 1 <<<"$MISSES" | sort -rnu); do
			start_boot "$machine" "$miss" "$seed"
		done
	done
done
for _ in "${dirs[@]:0:jobs}"; do
	wait -n
done
cat "${dirs[@]/%//counted.json}" >"$out/runs.json"
report "$(jq -n --arg kernel "$(<"${dirs[0]}/kernel")" '{simulated: true, $kernel}')"
