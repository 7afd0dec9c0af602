#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Usage: crowd.sh BUILD-DIRECTORY KERNEL CPUS
# The cost of selecting a CPU on a machine that is all busy, or all but its last CPU. Fails if a
# figure is past its target.
set -euo pipefail
here=$(dirname "$(realpath "$0")")
build=$(realpath "$1") kernel=$2 cpus=$3
out=$build/crowd-$kernel-$cpus

# A 256th CPU needs x2APIC, with which QEMU 10 aborts under -icount.
if ! [[ $cpus =~ ^[1-9][0-9]*$ ]] || ((cpus % 8 || cpus < 24 || cpus > 248)); then
	echo "crowd.sh: CPUS must be a multiple of 8 from 24 to 248, not '$cpus'" >&2
	exit 2
fi

# The default firmware starts every CPU, which takes minutes under -icount.
"$here/../../vm/run.sh" --kernel "$kernel" --machine "wide$cpus" --append maxcpus=1 --timeout 7200 \
	--qemu "-icount shift=0,sleep=off -bios qboot.rom -plugin $build/cost/lines.so,out=$out.lines" \
	--file "$here/lib.sh:/cost.sh" --program "$build/guest/nlcheck" \
	--log "$out.console" "$here/crowd_guest.sh" >"$out.txt"

# The plugin wrote a line for each call.
calls=$(($(wc -l <"$out.lines") / $(wc -l <"$out.txt")))
split -l $calls --filter="sort -n | sed -n $((calls / 2 + 1))p" "$out.lines" | paste "$out.txt" - |
	awk -v title="$kernel, $cpus CPUs" -v calls=$calls '
	function row(name, ours, stock, met) {
		printf "%-40s %6d %6d %6.2f %6d %6d %s\n", name, cost[stock], cost[ours],
			cost[ours] / cost[stock], lines[stock], lines[ours], met ? "met" : "MISSED"
		missed += !met
	}
	function busy_row(name, ours) {
		row("all busy, " name, ours, "stock busy", cost[ours] <= 2 * cost["stock busy"])
	}
	function rows(mask, suffix, lone) {
		lone = "ours lone" suffix
		busy_row("a mask of " mask, "ours busy" suffix)
		row("one idle, found " found[lone] " times of " calls, lone, "stock lone",
			found[lone] == calls && cost[lone] <= 1500)
	}
	{ cost[$1 " " $2] = $3; found[$1 " " $2] = $4; lines[$1 " " $2] = $5 }
	END {
		printf "%-40s %20s %13s\n", title, "instructions", "remote lines"
		printf "%-40s %6s %6s %6s %6s %6s\n", "", "stock", "ours", "ratio", "stock", "ours"
		rows(3, "")
		rows(8, "-llc")
		busy_row("last run away from its mask", "ours busy-away")
		exit missed > 0
	}'
