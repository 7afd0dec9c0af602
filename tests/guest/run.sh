#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Usage: run.sh KERNEL TEST TAP [vm/run.sh OPTION]...
# Runs one guest test, with atctl, the agent and tools/ in its /bin. The test's "# vm:" lines hold
# its options for vm/run.sh. CASES=a,b runs only those cases.
set -uo pipefail

kernel=$1 test=$2 tap=$3
shift 3
name="${kernel##*/} $(basename "$test" .sh)"
log=${tap%.tap}.log
mkdir -p "${tap%/*}"

read -ra options -d '' < <(sed -n 's/^# vm: //p' "$test")
for program in build/atctl build/affinity-tailord build/guest/*; do
	[[ ! -x $program ]] || options+=(--program "$program")
done

tests/vm/run.sh --kernel "$kernel" --log "${tap%.tap}.console" ${CASES:+--append "cases=$CASES"} \
	"${options[@]}" "$@" "$test" >"$log" 2>&1
status=$?

sed -nE "s/^(ok|not ok) /\1 $name: /p" "$log" >"$tap"
if ((status)) || [[ ! -s $tap ]]; then
	grep -q '^not ok' "$tap" || echo "not ok $name: the guest did not finish cleanly" >>"$tap"
	sed "s/^/$name | /" "$log"
else
	cat "$tap"
fi
