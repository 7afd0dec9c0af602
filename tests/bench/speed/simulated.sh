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

build=$(realpath "$1")
out=$build/bench/simulated
MISSES=${MISSES:-200 90}

# A machine gets a row that is not usual for it if both were asked for.
rows_of() {
	local rows=${ROWS:-${usual_rows[$1]}}
	[[ ${MACHINES-} ]] || rows=$(in_order "${usual_rows[$1]}" "$rows")
	in_order "$ALL_ROWS" "$rows"
}

# A line for each boot: MACHINE MISS SEED ROW...
list_boots() {
	local seed machine miss rows
	for seed in $(seeds); do
		for machine in $(in_order "$ALL_MACHINES" "${MACHINES:-$ALL_MACHINES}"); do
			rows=$(rows_of "$machine")
			for miss in $(xargs -n 1 <<<"$MISSES" | sort -rnu); do
				[[ ! $rows ]] || echo "$machine $miss $seed ${rows% }"
			done
		done
	done
}

# run_boot MACHINE MISS SEED ROW...: the plugin writes a line of counts for each run.
run_boot() {
	local dir=$out/$1-$2-$3
	"$here/boot.sh" "$build" "$1" "$2" "$dir" "/tests/bench/speed/measure.sh /out ${*:3}" \
		--append "ARMS=\"$ARMS\" TUNABLES=\"${TUNABLES-}\" SETTLE_TICKS=${SETTLE_TICKS-}" |
		sed -u "s/^/$1, a miss at $2, seed $3: /" || return
	jq -sc --slurpfile counts "$dir/counts.json" --arg machine "$1" --argjson miss "$2" '
		if length != ($counts | length) then error("the runs and their counts differ in number")
		else [., $counts] | transpose[] | {$machine, $miss} + add end' "$dir/runs.json" >"$dir/counted.json"
}

check_choices
# shellcheck disable=SC2086
among machine "$ALL_MACHINES" ${MACHINES-}
whole_number SETTLE_TICKS "${SETTLE_TICKS:-1}"
for miss in $MISSES; do
	whole_number MISSES "$miss"
done

# Guests keep their own time, so several can run at once. Status 255 makes xargs start no more.
rm -rf "$out"
export ARMS build here out
export -f run_boot
list_boots | xargs -L 1 -P "${JOBS:-1}" bash -o pipefail -c 'run_boot "$@" || exit 255' run_boot

mapfile -t dirs < <(list_boots | awk -v out="$out" '{ print out "/" $1 "-" $2 "-" $3 }')
cat "${dirs[@]/%//counted.json}" >"$out/runs.json"
report "$(jq -n --arg kernel "$(<"${dirs[0]}/kernel")" '{simulated: true, $kernel}')"
