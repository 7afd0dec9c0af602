# shellcheck shell=dash
# SPDX-License-Identifier: GPL-2.0
# What emulated.sh and metal.sh share: the choice of runs, and the way from traces to the report.
# They set $here to this directory and $out to the results', and put `analyse` on the PATH.
# shellcheck disable=SC2154

ALL_ROWS="mix-30 mix-60 mix-90 burst overcommit stream programs split chain messages hackbench surf"
ALL_ARMS="unified wait chiplet core stock cpuset cas cas-eager"
ROWS=${ROWS:-$ALL_ROWS} ARMS=${ARMS:-$ALL_ARMS} REPEATS=${REPEATS:-3}

refuse() {
	echo "bench: $*" >&2
	exit 1
}

# among WHAT ACCEPTED WORD...
among() {
	local what="$1" accepted="$2" word
	shift 2
	for word; do
		case " $accepted " in
		*" $word "*) ;;
		*) refuse "there is no $what '$word'; choose from: $accepted" ;;
		esac
	done
}

# in_order ALL CHOSEN: the chosen words, once each, in the order of ALL.
in_order() {
	local word
	for word in $1; do
		case " $2 " in *" $word "*) printf '%s ' "$word" ;; esac
	done
}

# Every comparison needs stock, and stock needs the masks of unified.
# shellcheck disable=SC2086
check_choices() {
	local waits
	waits=$(printf '%s\n' $ARMS | sed -n '/^wait-[1-9][0-9]\{0,4\}$/p' | sort -t- -k2n -u | xargs)
	among row "$ALL_ROWS" $ROWS
	among arm "$ALL_ARMS ${waits:-wait-MICROSECONDS}" $ARMS
	case $REPEATS in '' | 0* | *[!0-9]*) refuse "REPEATS is '$REPEATS'; give 1 or more" ;; esac
	ROWS=$(in_order "$ALL_ROWS" "$ROWS")
	ARMS=$(in_order "$ALL_ARMS $waits" "unified stock $ARMS")
}

# The programs' own scores in a run's directory, as JSON.
scores() {
	local file operations p99
	for file in "$1"/score.*; do
		[ -e "$file" ] || continue
		read -r operations p99 <"$file" || refuse "$file is empty: the program failed"
		echo "{\"workload\": \"${file##*.}\", \"operations_per_s\": $operations, \"p99_us\": $p99}"
	done
}

# analyse_runs DIR: a line of JSON for each run that measure.sh left in DIR.
analyse_runs() {
	local run masks figures scored
	while read -r run; do
		case $run in *.cpuset.*) masks=hard ;; *) masks=soft ;; esac
		figures=$(analyse "$1/topology.xml" "$1/$run" $masks)
		scored=$(scores "$1/$run")
		echo "$figures $scored" | jq -sc --arg run "$run" '
			($run | split(".")) as [$row, $arm, $repeat]
			| {$row, $arm, repeat: ($repeat | tonumber)} + .[0] + {scores: .[1:]}'
	done <"$1/order"
}

# report MACHINE-JSON: from $out/runs.json to the three results.
report() {
	jq -s --argjson machine "$1" -f "$here/summary.jq" "$out/runs.json" >"$out/results.json"
	jq -r -L "$here" -f "$here/tables.jq" "$out/results.json" >"$out/results.md"
	jq -r -L "$here" -f "$here/chart.jq" "$out/results.json" >"$out/results.svg"
	cat "$out/results.md"
	echo "Wrote results.json, results.md and results.svg in $out"
}
