# shellcheck shell=dash
# SPDX-License-Identifier: GPL-2.0
# What simulated.sh and metal.sh share: the choice of runs, and the report. They set $here to this
# directory and $out to the results'.
# shellcheck disable=SC2154

ALL_ROWS="postgres mixed chain hackbench stream services-20 services-50 services-80 capacity
	private-50 private-80 long surge job job-beside weights surf"
USUAL_ARMS="unified stock cpuset cas cas-eager"
ALL_ARMS="$USUAL_ARMS chiplet core disabled"
ARMS=${ARMS:-$USUAL_ARMS} REPEATS=${REPEATS:-3} FIRST_SEED=${FIRST_SEED:-1}

refuse() {
	echo "bench: $*" >&2
	exit 1
}

# among WHAT ACCEPTED WORD...
among() {
	local what="$1" accepted word
	accepted=$(echo "$2" | xargs)
	shift 2
	for word; do
		case " $accepted " in
		*" $word "*) ;;
		*) refuse "there is no $what '$word'; choose from: $accepted" ;;
		esac
	done
}

# whole_number NAME VALUE
whole_number() {
	case $2 in '' | 0* | *[!0-9]* | ??????*) refuse "$1 is '$2'; give 1 to 99999" ;; esac
}

# in_order ALL CHOSEN: the chosen words, once each, in the order of ALL.
in_order() {
	local word
	for word in $1; do
		case " $(echo "$2" | xargs) " in *" $word "*) printf '%s ' "$word" ;; esac
	done
}

# Every comparison needs stock, and cpuset needs the masks of unified.
# shellcheck disable=SC2086
check_choices() {
	local waits
	waits=$(printf '%s\n' $ARMS | sed -n '/^wait-[1-9][0-9]\{0,4\}$/p' | sort -t- -k2n -u | xargs)
	among row "$ALL_ROWS" ${ROWS-}
	among arm "$ALL_ARMS ${waits:-wait-MICROSECONDS}" $ARMS
	whole_number REPEATS "$REPEATS"
	whole_number FIRST_SEED "$FIRST_SEED"
	ARMS=$(in_order "$ALL_ARMS $waits" "unified stock $ARMS")
}

seeds() {
	seq "$FIRST_SEED" $((FIRST_SEED + REPEATS - 1))
}

# report ABOUT-JSON: from $out/runs.json to the results.
report() {
	jq -s --argjson about "$1" -f "$here/summary.jq" "$out/runs.json" >"$out/results.json"
	jq -r --arg part all -f "$here/tables.jq" "$out/results.json" >"$out/results.md"
	jq -r --arg part overview -f "$here/tables.jq" "$out/results.json"
	echo "Each service's figures are in $out/results.md and results.json"
}
