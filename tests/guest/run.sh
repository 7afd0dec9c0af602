#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Usage: run.sh KERNEL TEST TAP [vm/run.sh OPTION]...
# Runs one guest test, with atctl, the agent and tools/ in its /bin. The test's "# vm:" lines hold
# its options for vm/run.sh. CASES=a,b runs only those cases, and CORE=1 those on its "# core:" lines.
# BOOT is a command that stands in for vm/run.sh.
set -uo pipefail

kernel=$1 test=$2 tap=$3
shift 3
name="${kernel##*/} $(basename "$test" .sh)"
log=${tap%.tap}.log
mkdir -p "${tap%/*}"

[[ ! ${CORE-} ]] || CASES=${CASES:-$(sed -n 's/^# core: //p' "$test" | xargs | tr ' ' ,)}
read -ra options -d '' < <(sed -n 's/^# vm: //p' "$test")
built=$(tests/vm/programs.sh "$kernel") || exit
for program in "$built"/{atctl,affinity-tailord,guest/*}; do
	[[ ! -x $program ]] || options+=(--program "$program")
done

read -ra boot <<<"${BOOT:-tests/vm/run.sh}"
"${boot[@]}" --kernel "$kernel" --counted --log "${tap%.tap}.console" \
	${CASES:+--append "cases=$CASES"} "${options[@]}" "$@" "$test" >"$log" 2>&1
status=$?

# A failure carries its case's last complaint, so that the summary alone tells the cause. The shell's
# "Killed" is none: it comes from clearing up afterwards.
awk -v name="$name" '
	/^ok / { print "ok " name ":" substr($0, 3); why = ""; next }
	/^not ok / { print "not ok " name ":" substr($0, 7) why; why = ""; next }
	sub(/^# FAILED: /, "") || !/^(#|Killed$)/ { why = ": " $0 }' "$log" >"$tap"
if ((status)) || [[ ! -s $tap ]]; then
	grep -q '^not ok' "$tap" ||
		echo "not ok $name: $(grep -am1 -E 'WARNING:|BUG:' "$log" || tail -n 1 "$log")" >>"$tap"
	sed "s/^/$name | /" "$log"
else
	cat "$tap"
fi
